// A call follows who is affiliated to its group, and what the group document says.

import { refusal, type MessageTo } from '@wilco/contracts';
import { groupAllows, memberOf, type ClientId, type McpttId } from '@wilco/mcptt';
import { closeRoster } from './conference';
import { updateTalker } from './connection';
import { removeLegs } from './departure';
import { documentIn, type Facts, type GroupFacts } from './facts';
import { callOf, updateCall, type CallStep, type FloorRights } from './group-call';
import { inviteMembers } from './invitations';
import { allLegs, legAt, legsOf } from './legs';
import { floorRightsOf, inviteeOf } from './members-to-invite';
import { alertNews, notify, stateToldBy } from './notices';
import { partOf, partsOf, putPart } from './parts';
import { endCall } from './release';

export type AffiliationChange = Extract<MessageTo<'group-call'>, { type: 'affiliation-changed' }>;

/** TS 24.379 12.1.3.4. A client that is in the call, or invited to it, knows the group's state from that. */
function bringUpToDate(step: CallStep, user: McpttId, clientId: ClientId): void {
  for (const alert of partsOf(step, 'alert')) {
    if (alert.user !== user || alert.clientId !== clientId) notify(step, user, clientId, alertNews(alert));
  }
  const [first] = partOf(step, 'priority')?.users ?? [];
  if (first && !legAt(step, user, clientId)) notify(step, user, clientId, stateToldBy(step, { user: first }));
}

/** 10.1.1.4.6. */
function enterLate(step: CallStep, facts: GroupFacts, user: McpttId, clients: readonly ClientId[]): void {
  const waiting = partOf(step, 'reserve', user)?.clients ?? [];
  const invitee = inviteeOf(facts, user, [...new Set([...waiting, ...clients])]);
  if (groupAllows(facts.group, user, 'join')) inviteMembers(step, [invitee]);
}

function leave(step: CallStep, user: McpttId, clients: readonly ClientId[]): void {
  const reserve = partOf(step, 'reserve', user);
  const stay = reserve?.clients.filter((clientId) => !clients.includes(clientId)) ?? [];
  putPart(step, 'reserve', user, reserve && stay.length > 0 ? { ...reserve, clients: stay } : undefined);
  const legs = legsOf(step, user).filter(({ clientId }) => clients.includes(clientId));
  removeLegs(step, legs, refusal(403, 120), refusal(480));
}

/**
 * The letter may have waited, so it counts only as far as `facts` still agree. They hold everyone who is affiliated if
 * the letter says that those are too few.
 */
export function followAffiliation(step: CallStep, change: AffiliationChange, facts: Facts): void {
  const { user } = change;
  const group = documentIn(facts);
  const current = facts.affiliated.find((member) => member.user === user)?.clients ?? [];
  const joined = change.joined.filter((clientId) => current.includes(clientId));
  const left = change.left.filter((clientId) => !current.includes(clientId));
  if (step.state && left.length > 0) leave(step, user, left);
  const affiliated = Math.max(change.affiliated, facts.affiliated.length);
  if (left.length > 0 && affiliated < (step.state?.minimumAffiliated ?? 0))
    endCall(step, 'too-few-affiliated', refusal(480, 162)); // 6.3.8.1
  if (group && joined.length > 0 && step.state?.kind === 'prearranged')
    enterLate(step, { ...facts, group }, user, joined);
  for (const clientId of joined) bringUpToDate(step, user, clientId);
}

/** A client that logs on again may have restarted, or been out of coverage (10.1.1.4.6). */
export function welcomeBack(
  step: CallStep,
  { user, clientId, moved }: Extract<MessageTo<'group-call'>, { type: 'client-returned' }>,
  facts: Facts,
): void {
  const group = documentIn(facts);
  if (!facts.affiliated.some((member) => member.user === user && member.clients.includes(clientId))) return;
  // One that only repeats its log-on may have left the call on purpose.
  if (group && moved && step.state?.kind === 'prearranged')
    enterLate(step, { ...facts, group }, user, [clientId]);
  bringUpToDate(step, user, clientId);
}

/** Nobody could cancel the emergency or the alerts of a group that is gone. */
function forgetGroup(step: CallStep): void {
  if (step.state) endCall(step, 'group-withdrawn');
  if (step.parts.size > 0)
    step.log('warn', 'a removed group had an emergency or an alert', { group: step.id });
  step.end();
}

const sameRights = (a: FloorRights, b: FloorRights): boolean =>
  a.receiveOnly === b.receiveOnly && a.maxPriority === b.maxPriority && a.multiTalker === b.multiTalker;

/** Members and their rights change at once. The call's timers and floor policy stay as they were at its start. */
export function followDocument(step: CallStep, facts: Facts): void {
  const group = documentIn(facts);
  if (!group) return forgetGroup(step);
  if (!step.state) return;
  if (group.disabled || group.preconfiguredUseOnly || group.kind !== callOf(step).kind)
    return endCall(step, 'group-withdrawn');

  const groupFacts = { ...facts, group };
  updateCall(step, { maxParticipants: group.maxParticipants });
  closeRoster(step, group);
  for (const { user, clients, turn } of partsOf(step, 'reserve'))
    putPart(
      step,
      'reserve',
      user,
      memberOf(group, user) && { ...inviteeOf(groupFacts, user, clients), turn },
    );
  const legs = allLegs(step);
  for (const leg of legs) {
    const member = memberOf(group, leg.user);
    const rights = floorRightsOf(groupFacts, member);
    if (member && !sameRights(leg, rights)) updateTalker(step, { ...leg, ...rights });
  }
  const strangers = legs.filter(({ user }) => !memberOf(group, user));
  removeLegs(step, strangers, refusal(403, 116), refusal(480));
}
