// How members are told of alerts, and of the group's emergency and imminent peril states.

import type { AffiliatedMember } from '@wilco/contracts';
import type { ClientId, Location, McpttId, McpttInfo } from '@wilco/mcptt';
import { groupOf, serverOf, type CallStep, type Leg } from './group-call';
import { allLegs, isInCall, legAt } from './legs';
import { partOf, type Originator } from './parts';

export interface News {
  readonly info: McpttInfo;
  readonly location?: Location | undefined;
}

/** The client that caused the news, and so needs no telling. */
type Source = Pick<Originator, 'user' | 'clientId'> | undefined;

const isSource = (source: Source, user: McpttId, clientId: ClientId): boolean =>
  source?.user === user && source.clientId === clientId;

/** TS 24.379 6.3.3.1.12. */
export const alertNews = ({ user, functionalAlias, organisation, location }: Originator): News => ({
  info: { callingUserId: user, functionalAlias, alert: true, organisation },
  location,
});

/** The group's state in one user's name, with that user's alert if it has one. */
export function stateToldBy(
  step: CallStep,
  { user, functionalAlias, location }: Omit<Originator, 'clientId'>,
): News {
  const level = partOf(step, 'priority')?.level;
  const told = { callingUserId: user, functionalAlias };
  if (level !== 'emergency') return { info: { ...told, imminentPeril: level && true }, location };
  const alert = partOf(step, 'alert', user);
  return {
    info: { ...told, emergency: true, alert: alert !== undefined, organisation: alert?.organisation },
    location: location ?? alert?.location,
  };
}

/** 6.3.3.1.11. */
export function notify(step: CallStep, user: McpttId, clientId: ClientId, { info, location }: News): void {
  const addressed = { ...info, requestUri: user, callingGroupId: groupOf(step) };
  step.send(serverOf(user), { type: 'notice', clientId, info: addressed, location });
}

export function notifyAffiliated(
  step: CallStep,
  affiliated: readonly AffiliatedMember[],
  news: News,
  source: Source,
): void {
  for (const { user, clients } of affiliated) {
    for (const clientId of clients) if (!isSource(source, user, clientId)) notify(step, user, clientId, news);
  }
}

/** Adds the client of an alert, which must learn of its end even if it is not affiliated. */
export function includingOwner(
  affiliated: readonly AffiliatedMember[],
  owner: Source,
): readonly AffiliatedMember[] {
  const isAmong = affiliated.some(({ user, clients }) => clients.some((id) => isSource(owner, user, id)));
  return !owner || isAmong ? affiliated : [...affiliated, { user: owner.user, clients: [owner.clientId] }];
}

/** In whose name members are invited: the latest user to raise the group's state in this call, else the initiator. */
export const inviterOf = (step: CallStep): Originator | undefined =>
  partOf(step, 'inviter', 'priority') ?? partOf(step, 'inviter', 'call');

/** A member whose invitation has come to nothing may never have seen it. */
export function tellAbsentMember(step: CallStep, { user, clientId, role }: Leg): void {
  const inviter = inviterOf(step);
  if (role === 'member' && inviter && partOf(step, 'priority'))
    notify(step, user, clientId, stateToldBy(step, inviter));
}

/** Its invitation has not left yet, and will tell it the group's state. */
const isUninvited = (leg: Leg | undefined): boolean => leg?.role === 'member' && leg.phase === 'reserving';

const clientsWhoseLeg =
  (fits: (leg: Leg | undefined) => boolean) =>
  (step: CallStep, affiliated: readonly AffiliatedMember[]): AffiliatedMember[] =>
    affiliated.map(({ user, clients }) => ({
      user,
      clients: clients.filter((id) => fits(legAt(step, user, id))),
    }));

/** One that is being rung may never answer, and so never get a re-INVITE. */
export const outsideCall = clientsWhoseLeg((leg) => !leg || !isInCall(leg));

export const outsideAndNotBeingInvited = clientsWhoseLeg((leg) => !leg || leg.phase === 'invited');

export const notBeingInvited = clientsWhoseLeg((leg) => !isUninvited(leg));

/** 6.3.3.1.6, 6.3.3.1.8, 6.3.3.1.10 and 6.3.3.1.15. */
export function changePriority(
  step: CallStep,
  leg: Leg,
  { info, location }: News,
  change: { readonly resourcePriority: string; readonly dispensable?: boolean },
): void {
  const addressed = {
    ...info,
    sessionType: step.state?.kind,
    requestUri: leg.user,
    callingGroupId: groupOf(step),
  };
  step.send(leg.peer, { type: 'inform', leg: leg.id, info: addressed, location, ...change });
}

export function informParticipants(
  step: CallStep,
  news: News,
  resourcePriority: string,
  source: Source,
): void {
  for (const leg of allLegs(step)) {
    if (!isUninvited(leg) && !isSource(source, leg.user, leg.clientId))
      changePriority(step, leg, news, { resourcePriority });
  }
}
