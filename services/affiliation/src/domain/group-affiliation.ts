import type { AffiliatedMember, MessageTo } from '@wilco/contracts';
import { memberOf, type ClientId, type GroupDocument, type GroupId, type McpttId } from '@wilco/mcptt';
import type { Step } from '@wilco/platform';

/** TS 24.379 9.2.2.3.2: a group's record has one part for each affiliated user. */
export interface GroupEntry {
  readonly clients: ClientId[];
}

type GroupStep = Step<never, GroupEntry>;

/** 9.2.2.3.3: only a member of an existing group may affiliate, and its list of clients is replaced whole. */
export function recordInterest(
  step: GroupStep,
  { user, clients, revision }: MessageTo<'group-affiliation'>,
  group: GroupDocument | undefined,
): void {
  const accepted = clients.length > 0 && group !== undefined && memberOf(group, user) !== undefined;
  if (accepted) step.parts.set(user, { clients });
  else step.parts.delete(user);
  if (!accepted && clients.length > 0) {
    step.log('info', 'affiliation refused', {
      user,
      group: step.id,
      cause: group ? 'not a member' : 'no such group',
    });
  }
  step.send(
    { kind: 'user-affiliation', id: user },
    { type: 'decided', group: step.id as GroupId, revision, accepted },
  );
}

/** 6.3.6. */
export function affiliatedMembers(step: GroupStep, only: McpttId | undefined): AffiliatedMember[] {
  if (only === undefined)
    return [...step.parts].map(([user, { clients }]) => ({ user: user as McpttId, clients }));
  const entry = step.parts.get(only);
  return entry ? [{ user: only, clients: entry.clients }] : [];
}
