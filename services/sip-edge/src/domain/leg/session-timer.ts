import { ackInDialog, answerSessionTimer, cseqOf, offerAfter422, offerSessionTimer } from '@wilco/sip';
import { receiveResponseInDialog, requestInDialog, sessionDeadlines, sessionTimerOf } from '@wilco/sip';
import type { SessionTimer, SessionTimerOffer, SipRequest, SipResponse } from '@wilco/sip';
import { ALLOW, contactHeader, destinationOf, type Edge } from '../edge';
import type { Reply } from '../reply';
import { answerIn, passAnswer, streamsOf } from './client-media';
import { renewedOffer, sdpPart } from './description';
import { giveUp } from './release';
import { isEstablished, type EstablishedLeg, type LegStep, type PendingOffer } from './sip-leg';

const RETRY_MS = 3000;
/** RFC 3261 14.1: after 491 the owner of the Call-ID waits 2.1 to 4 s, and the other side less than 2 s. */
const glareWaitMs = ({ ownsCallId }: EstablishedLeg): number => (ownsCallId ? RETRY_MS : 1000);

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

/** RFC 4028 7.4: by UPDATE if the client allows it, else by re-INVITE. */
export function refreshSession(step: LegStep, edge: Edge, leg: EstablishedLeg): void {
  const timer = refreshOffer(leg);
  if (!timer) return;
  if (leg.exchange || leg.unacknowledged !== undefined) return step.setTimer('refresh', step.now + RETRY_MS);
  const description = leg.allowsUpdate ? leg.description : renewedOffer(leg.description);
  const { dialog, request } = requestInDialog(leg.dialog, leg.allowsUpdate ? 'UPDATE' : 'INVITE', {
    headers: [contactHeader(edge, leg.client, leg.session), ...offerSessionTimer(timer), ALLOW],
    parts: leg.allowsUpdate ? [] : [sdpPart(description)],
  });
  step.state = { ...leg, dialog, description, exchange: leg.allowsUpdate ? undefined : 'refresh' };
  step.perform({ type: 'request', request, destination: destinationOf(edge, leg.client, dialog) });
}

/** RFC 4028 10. After any other failure the session runs until it expires. False if the leg has ended. */
export function refreshAnswered(step: LegStep, edge: Edge, response: SipResponse): boolean {
  if (!isEstablished(step.state)) return false;
  const { status } = response;
  const { exchange } = step.state;
  const offered = refreshOffer(step.state);
  const dialog = receiveResponseInDialog(step.state.dialog, response);
  const leg = (step.state = {
    ...step.state,
    dialog,
    exchange: exchange === 'refresh' ? undefined : exchange,
  });
  step.callId = leg.callId;
  const longer = status === 422 && offered ? offerAfter422(response, offered) : undefined;
  if (status < 300) {
    const { method, number } = cseqOf(response);
    const destination = destinationOf(edge, leg.client, dialog);
    if (method === 'INVITE') step.perform({ type: 'ack', request: ackInDialog(dialog, number), destination });
    const answer = method === 'INVITE' ? answerIn(step, response) : {};
    // Streams that stay where they were must keep the addresses that the media plane has learnt.
    const refreshed = streamsOf(answer) === leg.streams ? leg : passAnswer(step, leg, answer);
    step.state = { ...refreshed, timer: sessionTimerOf(response, offered) };
    startSessionTimer(step, step.state.timer);
  } else if (status === 408 || status === 481) {
    giveUp(step, edge, leg, 'session refresh failed');
  } else if (longer) {
    step.state = { ...leg, minSeconds: longer.minSeconds };
    refreshSession(step, edge, step.state);
  } else if (status === 491) {
    step.setTimer('refresh', step.now + glareWaitMs(leg));
  } else if (status === 500 || status === 503) {
    step.setTimer('refresh', step.now + RETRY_MS);
  }
  return true;
}
