import { refusal, type Invite, type Refusal } from '@wilco/contracts';
import { memberOf, priorityCallIn, warningText } from '@wilco/mcptt';
import type { Attempt } from './admission';
import { raiseAlert } from './emergency-notification';
import { callOf, type CallStep, type Leg } from './group-call';
import { addLegs, legAt } from './legs';
import { floorRightsOf } from './members-to-invite';
import { changePriority, stateToldBy } from './notices';
import { partOf, putPart } from './parts';
import { hasResourcePriority, mayRaise } from './priority-admission';
import { partRefused, raiseAsAsked, raisesAlert } from './priority-request';
import { dismiss } from './release';

export function refuseInvite(step: CallStep, { leg, replyTo, info }: Invite, refused: Refusal): void {
  step.send(replyTo, { type: 'reject', leg, refusal: refused });
  step.log('info', 'call refused', { group: step.id, user: info.callingUserId, ...refused });
}

/** Whatever stops the call, an alert that came with it is raised if a MESSAGE could have raised it. */
export function refuseAttempt(step: CallStep, attempt: Attempt, refused: Refusal): void {
  const alerts = !refused.info && raisesAlert(attempt.info) && !raiseAlert(step, attempt);
  refuseInvite(step, attempt, alerts ? { ...refused, info: { alert: true } } : refused);
}

/** A client has one leg: this one replaces an invitation that crossed it, or a stale one. */
export function seatCaller(
  step: CallStep,
  attempt: Attempt,
  role: 'initiator' | 'joiner',
  warnings: readonly string[],
): Leg {
  const { caller: user, clientId, group } = attempt;
  const member = memberOf(group, user);
  const previous = legAt(step, user, clientId);
  if (previous) dismiss(step, previous, refusal(487));
  const followUp = partRefused(attempt);
  const leg: Leg = {
    id: attempt.leg,
    role,
    phase: 'reserving',
    user,
    clientId,
    peer: attempt.replyTo,
    required: member?.required === true && user !== callOf(step).initiator,
    ...floorRightsOf(attempt, member),
    talker: attempt.talker,
    remote: { description: attempt.media, signallingAddress: attempt.signallingAddress },
    warnings: followUp ? [warningText(149), ...warnings] : warnings,
    followUp,
    alerts: (raisesAlert(attempt.info) && mayRaise(attempt, 'emergencyAlert')) || undefined,
    floorSsrc: parseInt(step.newId().slice(0, 8), 16),
  };
  putPart(step, 'reserve', user, undefined);
  addLegs(step, [leg]);
  return leg;
}

/** Raises what the INVITE asks for. A caller whose Resource-Priority is not then the group's is told (6.3.3.1.8). */
export function applyPriority(step: CallStep, attempt: Attempt, leg: Leg): void {
  raiseAsAsked(step, attempt);
  const priority = partOf(step, 'priority');
  if (!priority) return;
  const { resourcePriority, level, users } = priority;
  const asked = priorityCallIn(attempt.info);
  const knowsState = asked !== undefined && (asked === 'emergencyCall') === (level === 'emergency');
  const sent = attempt.resourcePriority ?? [];
  if (hasResourcePriority(sent, resourcePriority)) return;
  const user = knowsState ? attempt.caller : (users[0] ?? attempt.caller);
  changePriority(step, leg, stateToldBy(step, { user }), {
    resourcePriority,
    dispensable: knowsState && sent.length === 0,
  });
}
