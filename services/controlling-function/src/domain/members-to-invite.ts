import { memberOf, type ClientId, type GroupMember, type McpttId } from '@wilco/mcptt';
import type { GroupFacts } from './facts';
import type { FloorRights } from './group-call';
import type { Invitee } from './parts';

/** TS 24.380 14.3.3. */
export const floorRightsOf = ({ service }: GroupFacts, member: GroupMember | undefined): FloorRights => ({
  receiveOnly: member?.receiveOnly ?? false,
  maxPriority: member?.priority === undefined ? undefined : Math.min(member.priority, service.priorityLevels),
  multiTalker: member?.multiTalker ?? false,
});

export function inviteeOf(facts: GroupFacts, user: McpttId, clients: readonly ClientId[]): Invitee {
  const member = memberOf(facts.group, user);
  return { user, clients, required: member?.required ?? false, ...floorRightsOf(facts, member) };
}

/**
 * TS 24.379 6.3.5.5: the affiliated members in the order in which they get seats. Required members come first, then
 * the order of the group document.
 */
export function membersToInvite(facts: GroupFacts): Invitee[] {
  const clients = new Map(facts.affiliated.map(({ user, clients }) => [user, clients]));
  return facts.group.members
    .filter(({ id }) => clients.has(id))
    .map(({ id }) => inviteeOf(facts, id, clients.get(id) ?? []))
    .sort((a, b) => Number(b.required) - Number(a.required));
}
