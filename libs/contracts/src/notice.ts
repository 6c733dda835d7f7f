import { affiliationCommandSchema, clientIdSchema, locationSchema, mcpttInfoSchema } from '@wilco/mcptt';
import { z } from 'zod';

/** What a client is told outside any call. The edge sends it as a MESSAGE. */
export const noticeSchema = z.object({
  type: z.literal('notice'),
  /** Absent: every client of the user. */
  clientId: clientIdSchema.optional(),
  info: mcpttInfoSchema,
  location: locationSchema.optional(),
  command: affiliationCommandSchema.optional(),
});

export type Notice = z.infer<typeof noticeSchema>;
