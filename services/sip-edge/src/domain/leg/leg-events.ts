import type { MessageTo } from '@wilco/contracts';
import type { Edge } from '../edge';
import { answerOffer, refuseOffer } from './in-dialog';
import { answerCall, awaitAnswer, refuseCall, withdrawCall } from './incoming-call';
import { cancelInvitation, inviteClient } from './outgoing-call';
import { moveLeg, queueInform, sendWaiting } from './own-requests';
import { resumePriorityChange } from './priority-change';
import { giveUp, releaseLeg } from './release';
import { ring, ringAgain } from './ringing';
import { refreshSession } from './session-timer';
import { addressOf, isEstablished, type EstablishedLeg, type LegStep } from './sip-leg';

type LegEvent = MessageTo<'sip-leg'>;

function actOnTimer(step: LegStep, edge: Edge, timer: string): void {
  const { state: leg } = step;
  if (leg && timer === 'priority') return resumePriorityChange(step, leg);
  if (leg?.phase === 'offered' && timer === 'ringing' && !ringAgain(step, edge, leg))
    return withdrawCall(step, edge, 'no PRACK');
  if (!isEstablished(leg)) return timer === 'answer' ? withdrawCall(step, edge, 'timer') : undefined;
  if (timer === 'refresh') refreshSession(step, edge, leg);
  else if (timer === 'expire')
    giveUp(step, edge, leg, 'session expired'); // RFC 4028 10
  else if (timer === 'ack' && leg.unacknowledged !== undefined) giveUp(step, edge, leg, 'no ACK'); // RFC 3261 13.3.1.4
}

function receiveEstablished(step: LegStep, edge: Edge, leg: EstablishedLeg, event: LegEvent): void {
  const isReply = event.type === 'accept' || event.type === 'reject';
  if (event.type === 'moved') moveLeg(step, leg, event.client);
  else if (isReply && leg.passedAnswers) step.state = { ...leg, passedAnswers: leg.passedAnswers - 1 };
  else if (event.type === 'accept') answerOffer(step, edge, leg, event);
  else if (event.type === 'reject') refuseOffer(step, edge, leg, event.refusal);
  // A cancel here has crossed the client's 200.
  else if (event.type === 'release' || event.type === 'cancel') releaseLeg(step, edge, leg);
}

function actOn(step: LegStep, edge: Edge, event: LegEvent): void {
  const { state: leg } = step;
  if (event.type === 'invite') return inviteClient(step, edge, event);
  if (event.type === 'due') return actOnTimer(step, edge, event.timer);
  if (!leg) return;
  if (event.type === 'inform') return queueInform(step, leg, event);
  if (isEstablished(leg)) return receiveEstablished(step, edge, leg, event);
  if (leg.phase === 'inviting') return event.type === 'cancel' ? cancelInvitation(step) : undefined;
  if (event.type === 'progress') awaitAnswer(step, edge);
  if (event.type === 'progress' && event.ringing) ring(step, edge, leg);
  else if (event.type === 'accept') answerCall(step, edge, leg, event);
  else if (event.type === 'reject') refuseCall(step, edge, event.refusal);
}

export function receive(step: LegStep, edge: Edge, event: LegEvent): void {
  actOn(step, edge, event);
  sendWaiting(step, edge);
}

export function wake(step: LegStep, edge: Edge, timer: string): void {
  const { state: leg } = step;
  if (!leg) return;
  step.callId = leg.callId;
  if (leg.client.route.edge === edge.replica) receive(step, edge, { type: 'due', timer });
  else step.send(addressOf(step, leg), { type: 'due', timer });
}
