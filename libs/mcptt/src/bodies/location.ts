import { z } from 'zod';

const threeBytes = z.int().min(0).max(0xffffff);

/** A location-info body that holds a Report (TS 24.379 F.3). */
export const locationSchema = z.object({
  /** As it came, since the procedures copy it whole. */
  body: z.string(),
  /** Coded as in TS 23.032. Absent where the report has cells only, or is encrypted. */
  position: z.object({ latitude: threeBytes, longitude: threeBytes }).optional(),
});

export type Location = z.infer<typeof locationSchema>;
