import type { ClientId, GroupMember } from '@wilco/mcptt';
import type { Attempt } from './admission';

export interface Invitee {
  readonly member: GroupMember;
  readonly clientId: ClientId;
}

/**
 * TS 24.379 6.3.5.5: every affiliated client of the affiliated members, as far as the participant limit allows.
 * Required members come first, then the order of the group document. The limit counts users, the caller too.
 */
export function membersToInvite({ group, affiliated, caller, clientId: calling }: Attempt): {
  invitees: Invitee[];
  cutShort: boolean;
} {
  const clients = new Map(affiliated.map(({ user, clients }) => [user, clients]));
  const present = group.members.filter(({ id }) => clients.has(id));
  const others = present
    .filter(({ id }) => id !== caller)
    .sort((a, b) => Number(b.required) - Number(a.required));
  const invited = others.slice(0, Math.max((group.maxParticipants ?? Infinity) - 1, 0));
  const invitees = [...invited, ...present.filter(({ id }) => id === caller)].flatMap((member) =>
    (clients.get(member.id) ?? [])
      .filter((clientId) => member.id !== caller || clientId !== calling)
      .map((clientId) => ({ member, clientId })),
  );
  return { invitees, cutShort: invited.length < others.length };
}
