import { locationSchema } from '@wilco/mcptt';
import { z } from 'zod';

/** What a user's profile allows towards one group (TS 24.379 6.3.3.1.13). The group has its own say. */
export const userRightSchema = z.enum([
  'emergencyCall',
  'imminentPerilCall',
  'emergencyAlert',
  'cancelEmergency',
  'cancelImminentPeril',
  'cancelAlert',
]);

/** What a participating function lets others know of its user as a talker. */
export const talkerSchema = z.object({
  /** The alias that the user takes part under. It is among `aliases`. */
  functionalAlias: z.string().optional(),
  /** All that are active. A Floor Request may name any of them. */
  aliases: z.array(z.string()).optional(),
  /** `allow-location-info-when-talking`. */
  sharesLocation: z.boolean().optional(),
  /** The latest known. Only with `sharesLocation`. */
  position: locationSchema.shape.position,
});

export type UserRight = z.infer<typeof userRightSchema>;
export type Talker = z.infer<typeof talkerSchema>;
