import { lackOfResources, refusal, type Accept, type Origin, type Refusal } from '@wilco/contracts';
import { featureTagsIn, FormatError, readSdp, type ClientId, type McpttId } from '@wilco/mcptt';
import type { Location, McpttInfo, MediaDescription } from '@wilco/mcptt';
import { createUasDialog, hasToken, headerLines, headerValues, responseTag } from '@wilco/sip';
import type { Dialog, IncomingRequest, SipHeader, SipRequest } from '@wilco/sip';
import type { Bodies } from '../bodies';
import {
  ALLOW,
  assertedIdentity,
  contactHeader,
  RECV_INFO,
  signallingAddressOf,
  SUPPORTED,
  type Edge,
} from '../edge';
import { refusing, warningHeaders, type Reply } from '../reply';
import { streamsOf } from './client-media';
import { firstDescription, sdpPart } from './description';
import { ringingFor } from './ringing';
import { readOffer, startSessionTimer } from './session-timer';
import {
  addressOf,
  peerOf,
  reply,
  TRANSACTION_MS,
  type LegStep,
  type OfferedLeg,
  type PendingOffer,
} from './sip-leg';

export interface IncomingCall {
  readonly dialog: Dialog;
  readonly offer: PendingOffer;
  readonly info: McpttInfo;
  readonly media: MediaDescription;
  readonly location?: Location | undefined;
  /** The session identity in its Request-URI. */
  readonly rejoins?: string | undefined;
  /** This edge is overloaded. */
  readonly congested?: boolean;
}

export interface Caller {
  readonly user: McpttId;
  readonly clientId: ClientId;
  readonly origin: Origin;
}

/** All that can be wrong with an INVITE as a message, found before anything is stored. */
export function readInvite(edge: Edge, request: SipRequest, bodies: Bodies): IncomingCall | Reply {
  const dialog = createUasDialog(request, responseTag(request));
  if (!dialog) throw new FormatError('an INVITE needs a SIP URI in Contact');
  const { sdp, info: { accessToken, ...info } = {} } = bodies;
  const media = sdp === undefined ? {} : readSdp(sdp);
  const offer = readOffer(edge, request, sdp ?? '');
  return 'status' in offer ? offer : { dialog, offer, info, media, location: bodies.location };
}

/** Call control answers within the ring time, or says that it still waits, as it may for ever under TNG1. */
export function awaitAnswer(step: LegStep, edge: Edge): void {
  step.setTimer('answer', step.now + edge.settings.calls.ringSeconds * 1000 + TRANSACTION_MS);
}

export function offerCall(
  step: LegStep,
  edge: Edge,
  incoming: IncomingRequest,
  call: IncomingCall,
  caller: Caller,
): void {
  const { request } = incoming;
  const { dialog, offer, info, media } = call;
  const { user, clientId, origin: client } = caller;
  const callId = (step.callId = step.newId());
  const allowsUpdate = hasToken(request, 'Allow', 'UPDATE');
  const leg = (step.state = {
    phase: 'offered',
    user,
    clientId,
    client,
    callId,
    allowsUpdate,
    dialog,
    offer,
    ringing: ringingFor(request),
    supportsReliable: hasToken(request, 'Supported', '100rel') && !ringingFor(request),
  });
  const { mcptt, icsi } = featureTagsIn(headerLines(request, 'Accept-Contact'));
  step.send(peerOf(leg), {
    type: 'invite',
    leg: step.id,
    replyTo: addressOf(step, leg),
    info: { ...info, clientId },
    media,
    featureTags: { mcptt, icsi },
    resourcePriority: headerValues(request, 'Resource-Priority'),
    signallingAddress: signallingAddressOf(client),
    client,
    congested: call.congested,
    location: call.location,
    rejoins: call.rejoins,
  });
  awaitAnswer(step, edge);
  step.perform({ type: 'hold', incoming });
  step.log('info', 'call offered', { user, sipCallId: dialog.callId });
}

/** RFC 4964. */
const answerStateHeaders = ({ answerState }: Accept): SipHeader[] =>
  answerState ? [['P-Answer-State', answerState === 'confirmed' ? 'Confirmed' : 'Unconfirmed']] : [];

/** TS 24.379 10.1.1.3.1.1, on the 2xx; 6.3.2.1.5.2. */
export function answerCall(step: LegStep, edge: Edge, { offer, ...leg }: OfferedLeg, accept: Accept): void {
  const { session, warnings } = accept;
  const description = firstDescription(step.now, accept.media, offer.sdp);
  const { timer, cseq: unacknowledged } = offer;
  step.state = {
    ...leg,
    phase: 'answered',
    callId: step.callId,
    session,
    description,
    timer,
    unacknowledged,
    streams: streamsOf(readSdp(offer.sdp)),
    ownsCallId: false,
  };
  step.setTimer('answer', undefined);
  step.setTimer('ringing', undefined);
  step.setTimer('ack', step.now + TRANSACTION_MS);
  startSessionTimer(step, timer); // step 10
  reply(step, {
    status: 200,
    headers: [
      contactHeader(edge, leg.client, session), //       step 6
      assertedIdentity(edge.settings.psi.controlling), // step 5
      ...warningHeaders(edge, warnings), //               step 4
      ...answerStateHeaders(accept),
      ...offer.headers,
      ALLOW,
      SUPPORTED,
      RECV_INFO,
    ],
    parts: [sdpPart(description)], //                     step 3
  });
}

export function refuseCall(step: LegStep, edge: Edge, refused: Refusal): void {
  reply(step, refusing(edge, refused));
  step.end();
}

const WITHDRAWALS = {
  /** By CANCEL, or by a BYE in the early dialog. */
  caller: refusal(487),
  timer: lackOfResources('call control does not answer'),
  /** RFC 3262 3. */
  'no PRACK': refusal(504, 'the 180 got no PRACK'),
};

export function withdrawCall(step: LegStep, edge: Edge, by: keyof typeof WITHDRAWALS): void {
  if (step.state?.phase !== 'offered') return;
  step.callId = step.state.callId;
  step.send(peerOf(step.state), { type: 'cancel', leg: step.id });
  refuseCall(step, edge, WITHDRAWALS[by]);
}
