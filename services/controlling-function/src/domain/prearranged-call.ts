import { refusal, type Invite, type Refusal } from '@wilco/contracts';
import { memberOf, warningText, type GroupMember } from '@wilco/mcptt';
import { admitJoiner, admitNewCall, admitRequest, type Attempt, type CallFacts } from './admission';
import { callOf, controllerOf, type CallStep, type Leg } from './group-call';
import { legsOf, storeLeg } from './legs';
import { watchMedia } from './media-watch';
import { membersToInvite } from './members-to-invite';
import { dismiss } from './release';
import { formatsToOffer } from './speech-formats';

/** T4, where the group document has none (TS 24.380 11.1.3). */
const DEFAULT_HANG_TIMER_MS = 30_000;

export function refuseInvite(step: CallStep, { leg, replyTo, info }: Invite, refused: Refusal): void {
  step.send(replyTo, { type: 'reject', leg, refusal: refused });
  step.log('info', 'call refused', { group: step.id, user: info.callingUserId, ...refused });
}

/** TS 24.380 14.3.3. */
const floorRightsOf = (
  { service }: Attempt,
  member: GroupMember | undefined,
): Pick<Leg, 'receiveOnly' | 'maxPriority'> => ({
  receiveOnly: member?.receiveOnly ?? false,
  maxPriority: member?.priority === undefined ? undefined : Math.min(member.priority, service.priorityLevels),
});

function callerLeg(step: CallStep, attempt: Attempt, role: 'initiator' | 'joiner', warnings: string[]): Leg {
  const { invite, caller: user, clientId, group } = attempt;
  return {
    id: invite.leg,
    role,
    phase: 'reserving',
    user,
    clientId,
    peer: invite.replyTo,
    ...floorRightsOf(attempt, memberOf(group, user)),
    remote: { description: invite.media, signallingAddress: invite.signallingAddress },
    warnings,
    floorSsrc: parseInt(step.newId().slice(0, 8), 16),
  };
}

/** Nothing is sent to a leg until the media service has given it ports. */
function addLegs(step: CallStep, legs: readonly Leg[]): void {
  for (const leg of legs) storeLeg(step, leg);
  step.send(callOf(step).media, {
    type: 'reserve-ports',
    controller: controllerOf(step),
    legs: legs.map(({ id }) => id),
  });
}

/** 10.1.1.4.2 steps 8d and 8f. */
function startCall(step: CallStep, attempt: Attempt): void {
  const { invite, caller, group, service, mediaReplica } = attempt;
  const { invitees, cutShort } = membersToInvite(attempt);
  if (invitees.every(({ member }) => member.id === caller)) {
    const refused = cutShort ? refusal(486, 122) : refusal(480, 'no other member is affiliated');
    return refuseInvite(step, invite, { ...refused, check: 'someoneToInvite' });
  }

  const id = (step.callId ??= step.newId());
  const media = { kind: 'media-session', id, replica: mediaReplica } as const;
  const phase = { name: 'setting-up', since: step.now, waiting: [], ringing: false } as const;
  step.state = {
    id,
    initiator: caller,
    phase,
    media,
    formats: formatsToOffer(invite.media, group.protectMedia),
    seats: 0,
    participants: 0,
  };
  const hangTimerMs = group.hangTimerMs ?? DEFAULT_HANG_TIMER_MS;
  step.send(media, { type: 'open', controller: controllerOf(step), timers: service.floor, hangTimerMs });
  addLegs(step, [
    callerLeg(step, attempt, 'initiator', cutShort ? [warningText(122)] : []),
    ...invitees.map(({ member, clientId }): Leg => ({
      id: step.newId(),
      role: 'member',
      phase: 'reserving',
      user: member.id,
      clientId,
      peer: { kind: 'served-user', id: member.id },
      ...floorRightsOf(attempt, member),
    })),
  ]);
  step.setTimer('ring', step.now + attempt.ringMs);
  watchMedia(step);
  step.perform({ type: 'started' });
  step.log('info', 'call started', { group: step.id, user: caller, invited: invitees.length });
}

/** 10.1.1.4.2 steps 9e to 9i. A client has one leg: this one replaces an invitation that crossed it, or a stale one. */
function joinCall(step: CallStep, attempt: Attempt): void {
  const { caller, clientId } = attempt;
  const { id, phase } = callOf(step);
  step.log('info', 'joins the running call', { group: step.id, user: caller, joinedCallId: id });
  step.callId = id;

  const previous = legsOf(step, caller).find((leg) => leg.clientId === clientId);
  const callsAgain = previous?.role === 'initiator' && phase.name === 'setting-up';
  if (previous) dismiss(step, previous, refusal(487));
  addLegs(step, [
    callsAgain
      ? callerLeg(step, attempt, 'initiator', [...previous.warnings])
      : callerLeg(step, attempt, 'joiner', [warningText(123)]),
  ]);
}

/** TS 24.379 10.1.1.4.2: an INVITE for a prearranged group starts its call, or joins it. */
export function answerInvite(step: CallStep, invite: Invite, facts: CallFacts): void {
  const { callingUserId: caller, clientId } = invite.info;
  const { group } = facts;
  const unfit = admitRequest({ ...facts, invite });
  if (unfit || typeof group === 'string' || !caller || !clientId) {
    return refuseInvite(step, invite, unfit ?? refusal(403, 'the caller is not named'));
  }

  const call = step.state; // step 7
  const seatsTaken = (call?.seats ?? 0) - Number(legsOf(step, caller).length > 0);
  const attempt = { ...facts, invite, group, caller, clientId, seatsTaken };
  const refused = call ? admitJoiner(attempt) : admitNewCall(attempt);
  if (refused) refuseInvite(step, invite, refused);
  else if (call) joinCall(step, attempt);
  else startCall(step, attempt);
}
