import { publicIdentitySchema } from '@wilco/mcptt';
import { z } from 'zod';

/** How a client is reached. */
export const routeSchema = z.object({
  /** `core`: a trusted peer vouched for the identity. `flow`: only a token on this very flow can. */
  via: z.enum(['core', 'flow']),
  /** The edge replica that heard from the client. */
  edge: z.string(),
  flow: z.object({
    transport: z.string(),
    address: z.string(),
    port: z.number(),
    connection: z.string().optional(),
  }),
  /** A direct client's registered contact. */
  contact: z.string().optional(),
});

/** Who sent a request, as far as the edge can tell. */
export const originSchema = z.object({ publicIdentity: publicIdentitySchema, route: routeSchema });

export type Route = z.infer<typeof routeSchema>;
export type Origin = z.infer<typeof originSchema>;

/** Whether a request from `origin` may speak for what `bound` was authorised to do. */
export function sameOrigin(origin: Origin, bound: Origin): boolean {
  if (origin.publicIdentity !== bound.publicIdentity || origin.route.via !== bound.route.via) return false;
  if (origin.route.via === 'core') return true;
  const [one, other] = [origin.route.flow, bound.route.flow];
  return (
    one.transport === other.transport &&
    one.address === other.address &&
    one.port === other.port &&
    one.connection === other.connection
  );
}
