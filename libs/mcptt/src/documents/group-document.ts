import { z } from 'zod';
import { groupIdSchema, mcpttIdSchema, type McpttId } from '../identity';
import { count, milliseconds, priority } from './values';

export const groupRightSchema = z.enum([
  'initiate',
  'join',
  'emergencyCall',
  'emergencyAlert',
  'imminentPerilCall',
  'conferenceState',
  'affiliationList',
  'memberList',
]);

export const groupMemberSchema = z.object({
  id: mcpttIdSchema,
  displayName: z.string().optional(),
  /** The ceiling on the member's floor priority. Absent is lowest. */
  priority: priority.optional(),
  participantType: z.string().optional(),
  /** Must answer before the call goes ahead (TNG1). */
  required: z.boolean().default(false),
  /** Must be affiliated for a call to start. */
  affiliationRequired: z.boolean().default(false),
  receiveOnly: z.boolean().default(false),
  multiTalker: z.boolean().default(false),
});

/** Grants `rights` to every member if `allMembers`, and to the `users` that it names. */
export const groupRuleSchema = z.object({
  allMembers: z.boolean().default(false),
  users: z.array(mcpttIdSchema).default([]),
  rights: z.array(groupRightSchema),
});

/** TS 24.481 7.2. */
export const groupDocumentSchema = z.object({
  id: groupIdSchema,
  displayName: z.string().optional(),
  kind: z.enum(['prearranged', 'chat']),
  disabled: z.boolean().default(false),
  preconfiguredUseOnly: z.boolean().default(false),
  supportsSpeech: z.boolean(),
  members: z.array(groupMemberSchema),
  rules: z.array(groupRuleSchema),
  maxParticipants: count.optional(),
  minimumToStart: count.optional(),
  minimumAffiliated: count.optional(),
  /** T4. */
  hangTimerMs: milliseconds.optional(),
  /** TNG1. */
  requiredMembersTimeoutMs: milliseconds.optional(),
  onRequiredMembersTimeout: z.enum(['proceed', 'abandon']).optional(),
  /** TNG3. */
  maxDurationMs: milliseconds.optional(),
  emergencyTimeoutMs: milliseconds.optional(),
  imminentPerilTimeoutMs: milliseconds.optional(),
  priority: priority.optional(),
  /** rtpmap names, best first. */
  voiceEncodings: z.array(z.string()).default([]),
  protectMedia: z.boolean().default(false),
  protectFloorControl: z.boolean().default(false),
  audioCutIn: z.boolean().default(false),
  multiTalker: z.boolean().default(false),
  maxTalkers: count.optional(),
  /** Local policy, which no XML document holds. Absent, the site's setting decides. */
  dualFloor: z.boolean().optional(),
  /** Present when this is a temporary group. */
  temporary: z.object({ constituents: z.array(groupIdSchema) }).optional(),
  /** Present while this group is part of a temporary group. */
  regrouped: z
    .object({
      temporaryGroup: groupIdSchema,
      requestor: mcpttIdSchema.optional(),
      constituents: z.array(groupIdSchema),
    })
    .optional(),
  aliasesForbiddenToDeaffiliate: z.array(z.string()).default([]),
  aliasesForbiddenToDeaffiliateLast: z.array(z.string()).default([]),
});

export type GroupRight = z.infer<typeof groupRightSchema>;
export type GroupMember = z.infer<typeof groupMemberSchema>;
export type GroupRule = z.infer<typeof groupRuleSchema>;
export type GroupDocument = z.infer<typeof groupDocumentSchema>;

const memberIndexes = new WeakMap<readonly GroupMember[], ReadonlyMap<McpttId, GroupMember>>();

/** Indexed on first use, so a member list must not be changed in place afterwards. */
export function memberOf({ members }: GroupDocument, user: McpttId): GroupMember | undefined {
  let index = memberIndexes.get(members);
  if (!index) {
    index = new Map(members.map((member) => [member.id, member]));
    memberIndexes.set(members, index);
  }
  return index.get(user);
}

/** TS 24.379 6.3.5.3, 6.3.5.4: one rule that applies is enough, but only members initiate or join. */
export function groupAllows(group: GroupDocument, user: McpttId, right: GroupRight): boolean {
  const isMember = memberOf(group, user) !== undefined;
  if ((right === 'initiate' || right === 'join') && !(isMember && group.supportsSpeech)) return false;
  return group.rules.some(
    (rule) => rule.rights.includes(right) && ((rule.allMembers && isMember) || rule.users.includes(user)),
  );
}
