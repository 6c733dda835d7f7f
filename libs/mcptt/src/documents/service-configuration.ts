import { z } from 'zod';
import { mcpttIdSchema } from '../identity';
import { count, milliseconds, positiveCount } from './values';

export const PRIORITY_LEVELS = { min: 4, max: 256 } as const;

/** TS 24.380 11.1.3, 11.2.3. A counter includes the first transmission. T4 belongs to the call. */
export const floorTimersSchema = z.object({
  /** Silence from the talker. */
  t1Ms: milliseconds.default(4_000),
  /** Talk time. */
  t2Ms: milliseconds.default(30_000),
  /** Grace after Floor Revoke. */
  t3Ms: count.default(3_000),
  /** Floor Idle repeat. Absent, it is sent once. */
  t7Ms: milliseconds.optional(),
  /** Floor Revoke repeat. */
  t8Ms: milliseconds.default(1_000),
  /** T1 of an overriding talker. */
  t11Ms: milliseconds.default(4_000),
  /** T2 of an overriding talker. */
  t12Ms: milliseconds.default(30_000),
  /** Floor Granted repeat. */
  t20Ms: milliseconds.default(1_000),
  /** Connect repeat. */
  t55Ms: milliseconds.default(2_000),
  /** Disconnect repeat. */
  t56Ms: milliseconds.default(2_000),
  c7: count.default(10),
  c20: count.default(3),
  c55: count.default(3),
  c56: count.default(3),
});

export const functionalAliasSchema = z.object({
  id: z.string(),
  maxActivations: positiveCount.optional(),
  allowTakeover: z.boolean(),
  users: z.array(mcpttIdSchema),
});

/** TS 24.484 8.4. The defaults are those of a site that has no such document. */
export const serviceConfigurationSchema = z.object({
  maxAuthorisations: positiveCount.optional(),
  priorityLevels: z.int().min(PRIORITY_LEVELS.min).max(PRIORITY_LEVELS.max).default(PRIORITY_LEVELS.min),
  floor: floorTimersSchema.prefault({}),
  floorQueue: z.object({ depth: count.optional(), maxWaitMs: milliseconds.optional() }).prefault({}),
  /** TNG2. */
  emergencyGroupTimeLimitMs: milliseconds.optional(),
  emergencyPrivateTimeLimitMs: milliseconds.optional(),
  privateCall: z
    .object({
      hangTimerMs: milliseconds.default(30_000),
      maxDurationWithFloorControlMs: milliseconds.optional(),
      maxDurationWithoutFloorControlMs: milliseconds.optional(),
    })
    .prefault({}),
  protection: z
    .object({
      confidentiality: z.boolean().default(false),
      integrity: z.boolean().default(false),
      signallingBetweenServers: z.boolean().default(false),
      floorControlBetweenServers: z.boolean().default(false),
    })
    .prefault({}),
  /** Values of the Resource-Priority header. */
  resourcePriority: z
    .object({
      emergency: z.string().default('mcpttp.15'),
      imminentPeril: z.string().default('mcpttp.10'),
      normal: z.string().default('mcpttp.0'),
    })
    .prefault({}),
  functionalAliases: z.array(functionalAliasSchema).default([]),
});

export type FloorTimers = z.infer<typeof floorTimersSchema>;
export type FunctionalAlias = z.infer<typeof functionalAliasSchema>;
export type ServiceConfiguration = z.infer<typeof serviceConfigurationSchema>;

export const DEFAULT_SERVICE_CONFIGURATION: ServiceConfiguration = serviceConfigurationSchema.parse({});
