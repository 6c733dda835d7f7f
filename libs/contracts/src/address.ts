import { z } from 'zod';

/** Names one record. `replica` is the process that holds its sockets, for as long as that process lives. */
export interface Address<Kind extends string = string> {
  readonly kind: Kind;
  readonly id: string;
  readonly replica?: string | undefined;
}

export const addressSchema = <const Kind extends string>(...kinds: Kind[]): z.ZodType<Address<Kind>> =>
  z.object({ kind: z.literal(kinds), id: z.string(), replica: z.string().optional() });
