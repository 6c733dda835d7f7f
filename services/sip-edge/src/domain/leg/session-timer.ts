import { ackInDialog, answerSessionTimer, cseqOf, offerAfter422, offerSessionTimer } from '@wilco/sip';
import { receiveResponseInDialog, requestInDialog, sessionDeadlines, sessionTimerOf } from '@wilco/sip';
import type { SessionTimer, SessionTimerOffer, SipRequest, SipResponse } from '@wilco/sip';
import { ALLOW, contactHeader, destinationOf, type Edge } from '../edge';
import type { Reply } from '../reply';
import { renewedOffer, sdpPart } from './description';
import { giveUp } from './release';
import { isEstablished, type EstablishedLeg, type LegStep, type PendingOffer } from './sip-leg';

/** Within the range of RFC 3261 14.1 for trying again after 491. */
const RETRY_MS = 3000;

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

/** RFC 4028 7.4: by UPDATE if the client allows it, else by re-INVITE. */
export function refreshSession(
  step: LegStep,
  edge: Edge,
  leg: EstablishedLeg,
  timer: SessionTimerOffer | undefined = leg.timer,
): void {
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
  const { exchange, timer: offered } = step.state;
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
    step.state = { ...leg, timer: sessionTimerOf(response, offered) };
    startSessionTimer(step, step.state.timer);
  } else if (status === 408 || status === 481) {
    giveUp(step, edge, leg, 'session refresh failed');
  } else if (longer) {
    refreshSession(step, edge, leg, longer);
  } else if (status === 491 || status === 500 || status === 503) {
    step.setTimer('refresh', step.now + RETRY_MS);
  }
  return true;
}
