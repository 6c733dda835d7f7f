import type { Invite, MessageTo } from '@wilco/contracts';
import { answerCaller, memberAccepts, memberProgresses, modifyLeg, usePorts } from './connection';
import { callOf, type CallStep, type Leg } from './group-call';
import { legWithId } from './legs';
import { floorIsInactive, loseMedia, probeMedia } from './media-watch';
import { dismiss, dropLeg, noteRefusal, reviewCall, stopRinging } from './release';

type CallEvent = Exclude<MessageTo<'group-call'>, Invite>;

function receiveOnLeg(step: CallStep, leg: Leg, event: Extract<CallEvent, { leg: string }>): void {
  switch (event.type) {
    case 'progress':
      return memberProgresses(step, event);
    case 'accept':
      return memberAccepts(step, leg, event);
    case 'media-connected':
      return answerCaller(step, leg, event.floorGranted ? event : undefined);
    case 'ack':
      return step.send(callOf(step).media, { type: 'confirm', leg: leg.id });
    case 'modify':
      return modifyLeg(step, leg, event);
    case 'revoke-ignored':
      step.log('warn', 'dropped a client that talks without the floor', { user: leg.user });
      dismiss(step, leg);
      return reviewCall(step);
    case 'reject':
      // What the caller's own other devices say is no answer to its call.
      if (leg.user !== callOf(step).initiator) noteRefusal(step, event.refusal);
      dropLeg(step, leg);
      return reviewCall(step);
    case 'cancel':
    case 'release':
      dropLeg(step, leg);
      return reviewCall(step);
  }
}

/** News of a leg or a call that has ended crossed our own last word on it, and is dropped. */
export function receive(step: CallStep, event: CallEvent): void {
  const call = step.state;
  if (!call || ('call' in event && event.call !== call.id)) return;
  step.callId = call.id;
  if (event.type === 'ports-reserved') return usePorts(step, event);
  if (event.type === 'floor-inactive') return floorIsInactive(step, event);
  if (event.type === 'media-lost') return loseMedia(step);
  const leg = legWithId(step, event.leg);
  if (leg) receiveOnLeg(step, leg, event);
}

export function wake(step: CallStep, timer: string, isGone: (replica: string) => boolean): void {
  step.callId = callOf(step).id;
  if (timer === 'ring') stopRinging(step);
  else probeMedia(step, isGone);
}
