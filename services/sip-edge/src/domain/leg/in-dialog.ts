import type { Accept, Refusal } from '@wilco/contracts';
import { hasIndicator, readSdp, type Location, type McpttInfo, type MediaDescription } from '@wilco/mcptt';
import { cseqOf, headerValues, type IncomingRequest, type SipRequest } from '@wilco/sip';
import { ALLOW, contactHeader, RECV_INFO, SUPPORTED, type Edge } from '../edge';
import { refusing, warningHeaders, type Reply } from '../reply';
import { passAnswer, sendModify, streamsOf } from './client-media';
import { nextDescription, renewedOffer, sdpPart, type Description } from './description';
import { withdrawCall } from './incoming-call';
import { answerInfo } from './info-package';
import { isOvertaken } from './priority-change';
import { closeLeg, reportRelease, sendBye } from './release';
import { readOffer, startSessionTimer } from './session-timer';
import { isEstablished, peerOf, reply, TRANSACTION_MS } from './sip-leg';
import type { EstablishedLeg, LegStep, PendingOffer, SipLeg } from './sip-leg';

/** RFC 3261 14.2. */
const BUSY_WITH_OFFER: Reply = { status: 500, headers: [['Retry-After', '1']] };

/** The client has our 200. */
function confirm(step: LegStep, edge: Edge, leg: EstablishedLeg): void {
  if (leg.phase === 'releasing') return sendBye(step, edge, leg);
  if (leg.phase === 'answered') step.send(peerOf(leg), { type: 'ack', leg: step.id });
  step.state = { ...leg, phase: 'connected', unacknowledged: undefined };
  step.setTimer('ack', undefined);
}

/** An ACK holds SDP when our 200 held the offer. */
export function receiveAck(
  step: LegStep,
  edge: Edge,
  ack: SipRequest,
  answer: MediaDescription | undefined,
): void {
  const { state: leg } = step;
  if (!isEstablished(leg) || leg.unacknowledged !== cseqOf(ack).number) return;
  if (leg.exchange !== 'answer-in-ack') return confirm(step, edge, leg);
  confirm(step, edge, passAnswer(step, { ...leg, exchange: undefined }, answer ?? {}));
}

export function receiveBye(step: LegStep, edge: Edge): Reply {
  if (isEstablished(step.state)) {
    reportRelease(step, step.state, 'BYE');
    closeLeg(step, step.state);
  } else {
    withdrawCall(step, edge, 'caller');
  }
  return { status: 200 };
}

function agree(
  step: LegStep,
  edge: Edge,
  leg: EstablishedLeg,
  offer: PendingOffer,
  description?: Description,
): Reply {
  const isInvite = offer.method === 'INVITE';
  step.state = {
    ...leg,
    timer: offer.timer,
    description: description ?? leg.description,
    unacknowledged: isInvite ? offer.cseq : leg.unacknowledged,
  };
  if (isInvite) step.setTimer('ack', step.now + TRANSACTION_MS);
  startSessionTimer(step, offer.timer);
  return {
    status: 200,
    headers: [contactHeader(edge, leg.client, leg.session), ...offer.headers, ALLOW, SUPPORTED, RECV_INFO],
    parts: description ? [sdpPart(description)] : [],
  };
}

/** RFC 3311 5.2: before the call is answered, an UPDATE can change nothing. */
export function answerEarlyOffer(edge: Edge, leg: SipLeg, request: SipRequest): Reply {
  const { method, body } = request;
  if (method === 'INFO') return answerInfo(request);
  if (method !== 'UPDATE' && method !== 'INVITE') return { status: 481 };
  if (method === 'INVITE' || body.length > 0) return BUSY_WITH_OFFER;
  return { status: 200, headers: [contactHeader(edge, leg.client, leg.session)] };
}

/** A re-INVITE or UPDATE. With SDP or an indicator it is held for call control; else it only refreshes the session. */
export function receiveOffer(
  step: LegStep,
  edge: Edge,
  incoming: IncomingRequest,
  sdp: string | undefined,
  { info: given, location }: { info?: McpttInfo | undefined; location?: Location | undefined } = {},
): Reply | undefined {
  // It could not have been sent without our 200, so its ACK is lost or late.
  if (isEstablished(step.state) && step.state.phase !== 'connected') confirm(step, edge, step.state);
  const { state: leg } = step;
  if (!isEstablished(leg)) return leg ? answerEarlyOffer(edge, leg, incoming.request) : { status: 481 };

  const offer = readOffer(edge, incoming.request, sdp ?? '');
  if ('status' in offer) return offer;
  const isRefresh = sdp === undefined && !hasIndicator(given ?? {});
  if (isRefresh && offer.method === 'UPDATE') return agree(step, edge, leg, offer);
  if (leg.exchange) return typeof leg.exchange === 'object' ? BUSY_WITH_OFFER : { status: 491 }; // RFC 3311 5.2
  if (isRefresh)
    return agree(step, edge, { ...leg, exchange: 'answer-in-ack' }, offer, renewedOffer(leg.description));

  const info = given && { ...given, accessToken: undefined };
  const priorities = headerValues(incoming.request, 'Resource-Priority');
  step.state = { ...leg, exchange: { ...offer, info } };
  sendModify(step, leg, {
    media: sdp === undefined ? undefined : readSdp(sdp),
    resourcePriority: priorities.length > 0 ? priorities : undefined,
    info,
    location,
  });
  step.perform({ type: 'hold', incoming });
  return undefined;
}

function agreeTo(
  step: LegStep,
  edge: Edge,
  leg: EstablishedLeg,
  offer: PendingOffer,
  media: MediaDescription,
): Reply {
  if (offer.sdp !== '') {
    const changed = { ...leg, streams: streamsOf(readSdp(offer.sdp)) };
    return agree(step, edge, changed, offer, nextDescription(leg.description, media, offer.sdp));
  }
  return offer.method === 'INVITE'
    ? agree(step, edge, { ...leg, exchange: 'answer-in-ack' }, offer, renewedOffer(leg.description))
    : agree(step, edge, leg, offer);
}

export function answerOffer(
  step: LegStep,
  edge: Edge,
  { exchange: offer, ...leg }: EstablishedLeg,
  { media, warnings }: Accept,
): void {
  if (typeof offer !== 'object') return;
  const isStale = leg.priorityChange && isOvertaken(leg.priorityChange, offer.info ?? {});
  const agreed = agreeTo(step, edge, isStale ? { ...leg, priorityChange: undefined } : leg, offer, media);
  reply(step, { ...agreed, headers: [...(agreed.headers ?? []), ...warningHeaders(edge, warnings)] });
}

export function refuseOffer(
  step: LegStep,
  edge: Edge,
  { exchange, ...leg }: EstablishedLeg,
  refused: Refusal,
): void {
  if (typeof exchange !== 'object') return;
  step.state = leg;
  reply(step, refusing(edge, refused));
}
