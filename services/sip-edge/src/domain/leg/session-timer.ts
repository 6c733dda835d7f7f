import { ackInDialog, answerSessionTimer, cseqOf, offerAfter422, offerSessionTimer } from '@wilco/sip';
import { receiveResponseInDialog, requestInDialog, sessionDeadlines, sessionTimerOf } from '@wilco/sip';
import type { MessageContent, SessionTimer, SessionTimerOffer, SipRequest, SipResponse } from '@wilco/sip';
import { ALLOW, contactHeader, destinationOf, type Edge } from '../edge';
import type { Reply } from '../reply';
import { answerIn, passAnswer, streamsOf } from './client-media';
import { renewedOffer, sdpPart } from './description';
import { giveUp } from './release';
import { isEstablished, type EstablishedLeg, type LegStep, type PendingOffer } from './sip-leg';

export const RETRY_MS = 3000;
/** RFC 3261 14.1: after 491 the owner of the Call-ID waits 2.1 to 4 s, and the other side less than 2 s. */
export const glareWaitMs = ({ ownsCallId }: EstablishedLeg): number => (ownsCallId ? RETRY_MS : 1000);

/** RFC 4028 9: an INVITE or UPDATE with the timer that we agree to, or 422. */
export function readOffer(
  { settings: { sip } }: Edge,
  request: SipRequest,
  sdp: string,
): PendingOffer | Reply {
  const policy = { seconds: sip.sessionExpiresSeconds, minSeconds: sip.minSessionExpiresSeconds };
  const answer = answerSessionTimer(request, policy);
  if (!answer.accepted) return { status: answer.status, headers: answer.headers };
  return {
    method: request.method,
    cseq: cseqOf(request).number,
    sdp,
    timer: answer.timer,
    headers: answer.headers,
  };
}

export function startSessionTimer(step: LegStep, timer: SessionTimer | undefined): void {
  const deadlines = timer && sessionDeadlines(timer, step.now);
  step.setTimer('refresh', deadlines?.refreshAt);
  step.setTimer('expire', deadlines?.giveUpAt);
}

/** RFC 4028 7.4: the Min-SE of a 422 goes into every later refresh. */
const refreshOffer = ({ timer, minSeconds }: EstablishedLeg): SessionTimerOffer | undefined =>
  timer && { ...timer, seconds: Math.max(timer.seconds, minSeconds ?? 0), minSeconds };

/** Offers the session as it is. Like any re-INVITE, that refreshes it. */
export function reinvite(
  step: LegStep,
  edge: Edge,
  leg: EstablishedLeg,
  { headers = [], parts = [] }: MessageContent = {},
): EstablishedLeg {
  const timer = refreshOffer(leg);
  const description = renewedOffer(leg.description);
  const { dialog, request } = requestInDialog(leg.dialog, 'INVITE', {
    headers: [
      contactHeader(edge, leg.client, leg.session),
      ...(timer ? offerSessionTimer(timer) : []),
      ALLOW,
      ...headers,
    ],
    parts: [sdpPart(description), ...parts],
  });
  step.perform({ type: 'request', request, destination: destinationOf(edge, leg.client, dialog) });
  return (step.state = { ...leg, dialog, description, exchange: 'refresh', offeredIn: dialog.localSeq });
}

/** RFC 4028 7.3. False unless the response is a 422 that can be met. */
export function takeLongerInterval(step: LegStep, leg: EstablishedLeg, response: SipResponse): boolean {
  const offered = refreshOffer(leg);
  const longer = response.status === 422 && offered ? offerAfter422(response, offered) : undefined;
  if (longer) step.state = { ...leg, minSeconds: longer.minSeconds };
  return longer !== undefined;
}

/** RFC 4028 7.4: by UPDATE if the client allows it, else by re-INVITE. */
export function refreshSession(step: LegStep, edge: Edge, leg: EstablishedLeg): void {
  const timer = refreshOffer(leg);
  if (!timer) return;
  if (leg.exchange || leg.unacknowledged !== undefined) return step.setTimer('refresh', step.now + RETRY_MS);
  if (!leg.allowsUpdate) return void reinvite(step, edge, leg);
  const { dialog, request } = requestInDialog(leg.dialog, 'UPDATE', {
    headers: [contactHeader(edge, leg.client, leg.session), ...offerSessionTimer(timer), ALLOW],
  });
  step.state = { ...leg, dialog };
  step.perform({ type: 'request', request, destination: destinationOf(edge, leg.client, dialog) });
}

/** RFC 4028 10. After any other failure the session runs until it expires. False if the leg has ended. */
export function refreshAnswered(step: LegStep, edge: Edge, response: SipResponse): boolean {
  if (!isEstablished(step.state)) return false;
  const { status } = response;
  const { method, number } = cseqOf(response);
  const endsExchange = method === 'INVITE' && step.state.exchange === 'refresh';
  const offered = refreshOffer(step.state);
  const dialog = receiveResponseInDialog(step.state.dialog, response);
  const leg = (step.state = {
    ...step.state,
    dialog,
    ...(endsExchange && { exchange: undefined, offeredIn: undefined }),
  });
  step.callId = leg.callId;
  if (status < 300) {
    const destination = destinationOf(edge, leg.client, dialog);
    if (method === 'INVITE') step.perform({ type: 'ack', request: ackInDialog(dialog, number), destination });
    const answer = method === 'INVITE' ? answerIn(step, response) : {};
    // Streams that stay where they were must keep the addresses that the media plane has learnt.
    const refreshed = streamsOf(answer) === leg.streams ? leg : passAnswer(step, leg, answer);
    step.state = { ...refreshed, timer: sessionTimerOf(response, offered) };
    startSessionTimer(step, step.state.timer);
  } else if (status === 408 || status === 481) {
    giveUp(step, edge, leg, 'session refresh failed');
  } else if (takeLongerInterval(step, leg, response)) {
    refreshSession(step, edge, step.state);
  } else if (status === 491) {
    step.setTimer('refresh', step.now + glareWaitMs(leg));
  } else if (status === 500 || status === 503) {
    step.setTimer('refresh', step.now + RETRY_MS);
  }
  return true;
}
