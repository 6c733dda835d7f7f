import { z } from 'zod';
import { groupIdSchema } from '../identity';

/** TS 24.379 F.4: what one user asks another to do, in negotiated mode. */
export const affiliationCommandSchema = z.object({
  affiliate: z.array(groupIdSchema),
  deaffiliate: z.array(groupIdSchema),
});

export type AffiliationCommand = z.infer<typeof affiliationCommandSchema>;
