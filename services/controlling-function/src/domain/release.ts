import { refusal, type Refusal } from '@wilco/contracts';
import { hasAlert } from './alerts';
import { closeRoster } from './conference';
import { callOf, type CallStep, type EndCause, type Leg } from './group-call';
import { allLegs, forgetLeg } from './legs';
import { forgetCall } from './parts';

/** Ends a leg in the way that its phase calls for. `refused` is for a caller that has had no answer yet. */
function sayGoodbye(step: CallStep, leg: Leg, refused: Refusal): void {
  const { id, peer } = leg;
  if (leg.phase === 'connected') step.send(peer, { type: 'release', leg: id, by: 'server' });
  else if (leg.phase === 'invited') step.send(peer, { type: 'cancel', leg: id });
  else if (leg.role !== 'member') {
    const info = leg.alerts && hasAlert(step, leg.user) ? { alert: true } : undefined;
    step.send(peer, { type: 'reject', leg: id, refusal: { ...refused, info } });
  }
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
  const { id, media } = callOf(step);
  for (const leg of allLegs(step)) sayGoodbye(step, leg, refused);
  closeRoster(step);
  step.send(media, { type: 'close' });
  step.send({ kind: 'call-session', id }, { type: 'belongs-to' });
  forgetCall(step);
  step.perform({ type: 'ended', cause });
  step.log('info', 'call ended', { group: step.id, cause });
}
