import { z } from 'zod';
import { groupIdSchema, mcpttIdSchema } from '../identity';

/** TS 24.379 6.3.3.4: the users who are connected to a group's call. */
export const conferenceInfoSchema = z.object({
  group: groupIdSchema,
  users: z.array(z.object({ id: mcpttIdSchema, functionalAlias: z.string().optional() })),
});

export type ConferenceInfo = z.infer<typeof conferenceInfoSchema>;
