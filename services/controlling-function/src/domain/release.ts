import { refusal, type Refusal } from '@wilco/contracts';
import { callOf, updateCall, type CallStep, type EndCause, type Leg } from './group-call';
import { allLegs, forgetLeg, legsOf } from './legs';

/** Ends a leg in the way that its phase calls for. `refused` is for a caller that has had no answer yet. */
function sayGoodbye(step: CallStep, { id: leg, role, phase, peer }: Leg, refused: Refusal): void {
  if (phase === 'connected') step.send(peer, { type: 'release', leg, by: 'server' });
  else if (phase === 'invited') step.send(peer, { type: 'cancel', leg });
  else if (role !== 'member') step.send(peer, { type: 'reject', leg, refusal: refused });
}

/** For a leg that the other end has ended. */
export function dropLeg(step: CallStep, leg: Leg): void {
  forgetLeg(step, leg);
  step.send(callOf(step).media, { type: 'drop', leg: leg.id });
}

export function dismiss(step: CallStep, leg: Leg, refused: Refusal = refusal(480)): void {
  sayGoodbye(step, leg, refused);
  dropLeg(step, leg);
}

export function endCall(step: CallStep, cause: EndCause, refused: Refusal = refusal(480)): void {
  for (const leg of allLegs(step)) sayGoodbye(step, leg, refused);
  step.send(callOf(step).media, { type: 'close' });
  step.end();
  step.perform({ type: 'ended', cause });
  step.log('info', 'call ended', { group: step.id, cause });
}

/** As RFC 3261 16.7 step 6: a 6xx, else the lowest class. Within a class, one that says why. */
const rank = ({ status, warnings = [] }: Refusal): number =>
  (status >= 600 ? 0 : Math.floor(status / 100)) * 2 + Number(warnings.length === 0);

/** Keeps the refusal that the caller gets if nobody accepts. */
export function noteRefusal(step: CallStep, refused: Refusal): void {
  const { phase } = callOf(step);
  if (phase.name === 'setting-up' && (!phase.refusal || rank(refused) < rank(phase.refusal))) {
    updateCall(step, { phase: { ...phase, refusal: refused } });
  }
}

/** After a leg has gone: TS 24.379 6.3.8.1, and the last paragraph of 10.1.1.4.2. */
export function reviewCall(step: CallStep): void {
  const { phase, initiator, seats, participants } = callOf(step);
  if (phase.name === 'active') {
    if (participants <= 1) endCall(step, 'last-participant');
  } else if (legsOf(step, initiator).every(({ role }) => role === 'member')) {
    endCall(step, 'abandoned');
  } else if (seats <= 1) {
    endCall(step, 'unanswered', phase.refusal);
  }
}

/** Members who have not answered in time are no longer rung. */
export function stopRinging(step: CallStep): void {
  if (callOf(step).phase.name === 'setting-up')
    return endCall(step, 'unanswered', refusal(480, 'nobody answered'));
  for (const leg of allLegs(step)) if (leg.role === 'member' && leg.phase !== 'connected') dismiss(step, leg);
}
