import { z } from 'zod';
import { groupIdSchema, mcpttIdSchema } from '../identity';
import type { ProfileRight } from './profile-rights';
import { count, positiveCount } from './values';

export const MAX_PROFILE_INDEX = 255;

export const entryInfoSchema = z.enum([
  'UseCurrentlySelectedGroup',
  'DedicatedGroup',
  'UsePreConfigured',
  'LocallyDetermined',
]);

/** Where an emergency goes: `selection` says whether `id` binds the user or is only a fallback. */
const groupTargetSchema = z.object({ id: groupIdSchema.optional(), selection: entryInfoSchema.optional() });
const userTargetSchema = z.object({ id: mcpttIdSchema.optional(), selection: entryInfoSchema.optional() });

/** TS 24.484 8.3. */
export const userProfileSchema = z.object({
  user: mcpttIdSchema,
  index: z.int().min(0).max(MAX_PROFILE_INDEX),
  preselected: z.boolean().default(false),
  enabled: z.boolean().default(true),
  displayName: z.string().optional(),
  organisation: z.string().optional(),
  participantType: z.string().optional(),
  /** N6. */
  maxGroupCalls: positiveCount.optional(),
  /** N2. */
  maxAffiliations: count.optional(),
  maxAuthorisations: positiveCount.optional(),
  implicitAffiliations: z.array(groupIdSchema).default([]),
  /** What the client is told about. Membership is the group document's to say. */
  groups: z.array(groupIdSchema).default([]),
  /** The names of the actions that are true. */
  rights: z.array(z.string()).default([]),
  emergencyGroup: groupTargetSchema.optional(),
  imminentPerilGroup: groupTargetSchema.optional(),
  emergencyAlertGroup: groupTargetSchema.optional(),
  emergencyPrivateRecipient: userTargetSchema.optional(),
  /** Absent is anyone. */
  privateCallees: z.array(mcpttIdSchema).optional(),
  /** Absent is anyone. */
  privateCallers: z.array(mcpttIdSchema).optional(),
  remoteGroupSelectionUsers: z.array(mcpttIdSchema).default([]),
  functionalAliases: z.array(z.string()).default([]),
});

export const userSchema = z.object({
  id: mcpttIdSchema,
  profiles: z.tuple([userProfileSchema], userProfileSchema),
  /** Local policy behind warning 109. */
  prearrangedCalls: z.boolean().default(true),
  /** Local policy behind warning 108. */
  chatCalls: z.boolean().default(true),
});

export type EntryInfo = z.infer<typeof entryInfoSchema>;
export type UserProfile = z.infer<typeof userProfileSchema>;
export type User = z.infer<typeof userSchema>;

export const profileAllows = (profile: UserProfile, right: ProfileRight): boolean =>
  profile.rights.includes(right);

/** TS 24.379 7.3.3 step 6: the client's selection, else the pre-selected profile, else the first. */
export const activeProfile = ({ profiles }: User, selectedIndex?: number): UserProfile =>
  profiles.find(({ index }) => index === selectedIndex) ??
  profiles.find(({ preselected }) => preselected) ??
  profiles[0];
