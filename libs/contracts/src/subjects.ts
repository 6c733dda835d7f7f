import type { z } from 'zod';

export const SERVICE_NAMES = [
  'user-profile',
  'group-management-proxy',
  'affiliation',
  'media',
  'controlling-function',
  'participating-function',
  'sip-edge',
] as const;

export type ServiceName = (typeof SERVICE_NAMES)[number];

/** Within a version, a message only gains optional fields. Any other change needs a new subject. */
const PREFIX = 'wilco.v1';

/** A request that one replica of a service answers. */
export interface Operation<Request, Response> {
  readonly service: ServiceName;
  readonly subject: string;
  readonly request: z.ZodType<Request>;
  readonly response: z.ZodType<Response>;
  /** Doing it twice does no harm, so it is asked again if its replica dies before answering. */
  readonly repeatable?: true;
}

export type RequestOf<O> = O extends Operation<infer Request, unknown> ? Request : never;
export type ResponseOf<O> = O extends Operation<unknown, infer Response> ? Response : never;

/** An event that every process hears, at most once. */
export interface Broadcast<Event> {
  readonly subject: string;
  readonly event: z.ZodType<Event>;
}

export function operation<Request, Response>(
  service: ServiceName,
  name: string,
  request: z.ZodType<Request>,
  response: z.ZodType<Response>,
): Operation<Request, Response> {
  return { service, subject: `${PREFIX}.${service}.${name}`, request, response };
}

/** An operation that changes nothing, or nothing more when it is repeated. */
export const query: typeof operation = (...definition) => ({ ...operation(...definition), repeatable: true });

export function broadcast<Event>(name: string, event: z.ZodType<Event>): Broadcast<Event> {
  return { subject: `${PREFIX}.events.${name}`, event };
}

/** Beside its queue group, each replica listens here, for requests that it is best placed to serve. */
export const replicaSubject = (subject: string, replica: string): string => `${subject}.${replica}`;
