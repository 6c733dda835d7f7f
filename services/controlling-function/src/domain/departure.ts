// What follows when legs go, for whatever reason.

import { refusal, type Refusal } from '@wilco/contracts';
import { isAcknowledging, noteRefusal, reportProgress, reviewSetUp } from './acknowledged-setup';
import { callOf, updateCall, type CallStep, type Leg } from './group-call';
import { inviteFurtherMember } from './invitations';
import { allLegs, legsOf } from './legs';
import { tellAbsentMember } from './notices';
import { dismiss, endCall } from './release';

/** TS 24.379 6.3.8.1. The rule of the last participant waits until a second one has been in. */
function reviewCall(step: CallStep, refused: Refusal): void {
  const { phase, kind, initiator, endsWithInitiator, seats, participants } = callOf(step);
  if (phase.name === 'setting-up') return reviewSetUp(step);
  const initiatorLeft = legsOf(step, initiator).every(({ role }) => role === 'member');
  if (phase.name === 'active') {
    if (participants <= 1) endCall(step, 'last-participant');
    else if (endsWithInitiator && initiatorLeft) endCall(step, 'initiator-left');
  } else if (participants === 0) {
    endCall(step, kind === 'chat' ? 'last-participant' : 'abandoned');
  } else if (kind === 'prearranged') {
    if (seats <= 1) endCall(step, 'unanswered', refused);
    else if (initiatorLeft && (participants <= 1 || endsWithInitiator)) endCall(step, 'abandoned');
  }
}

/** These legs have been dropped. `refused` is what their going means to an initiator who still waits. */
export function afterDeparture(step: CallStep, legs: readonly Leg[], refused: Refusal = refusal(480)): void {
  for (const leg of legs) {
    noteRefusal(step, leg, refused);
    if (!step.state) return;
    const neverCame = leg.role === 'member' && leg.phase !== 'connected';
    if (neverCame && legsOf(step, leg.user).length === 0) inviteFurtherMember(step);
  }
  if (legs.length > 0) reviewCall(step, refused);
}

/** `refused` is for those of them that have called in and have no answer yet. */
export function removeLegs(step: CallStep, legs: readonly Leg[], refused: Refusal, meaning = refused): void {
  for (const leg of legs) dismiss(step, leg, refused);
  afterDeparture(step, legs, meaning);
}

/** Members who have not answered in time are no longer rung. A required one is, for as long as TNG1 runs. */
export function stopRinging(step: CallStep): void {
  const ringing = (): (Leg & { role: 'member' })[] =>
    allLegs(step).filter(
      (leg): leg is Leg & { role: 'member' } => leg.role === 'member' && leg.phase !== 'connected',
    );
  const spared = isAcknowledging(step);
  const overdue = ringing().filter(
    ({ ringsUntil, required }) => ringsUntil <= step.now && !(required && spared),
  );
  for (const leg of overdue) tellAbsentMember(step, leg);
  removeLegs(step, overdue, refusal(480, 'nobody answered'));
  if (!step.state) return;

  reportProgress(step);
  const { ringMs } = step.state;
  const deadlines = ringing().map(({ ringsUntil }) =>
    ringsUntil > step.now ? ringsUntil : step.now + ringMs,
  );
  updateCall(step, { rings: deadlines.length > 0 });
  if (deadlines.length > 0)
    step.setTimer(
      'ring',
      deadlines.reduce((a, b) => Math.min(a, b)),
    );
}
