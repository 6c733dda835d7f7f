import { refusal, type Invite, type Origin, type Refusal } from '@wilco/contracts';
import { FormatError, MCPTT_ICSI } from '@wilco/mcptt';
import type { McpttId } from '@wilco/mcptt';
import {
  ackInDialog,
  createRequest,
  createUacDialog,
  cseqOf,
  formatCSeq,
  hasToken,
  headerValues,
} from '@wilco/sip';
import { offerAfter422, offerSessionTimer, parseWarning, requestInDialog, sessionTimerOf } from '@wilco/sip';
import { SipParseError, withHeader } from '@wilco/sip';
import type { SessionTimerOffer, SipHeader, SipRequest, SipResponse } from '@wilco/sip';
import { Bodies } from '../bodies';
import {
  ACCEPT_CONTACT,
  ALLOW,
  assertedIdentity,
  contactHeader,
  destinationOf,
  preloadedRoute,
  RECV_INFO,
  signallingAddressOf,
  SUPPORTED,
  type Edge,
} from '../edge';
import { mcpttParts, priorityHeaders } from '../mcptt-parts';
import { streamsOf } from './client-media';
import { firstDescription, sdpPart } from './description';
import { dialogAfter, finalAnswer, MOST_PRACKS, receiveProvisional } from './early-dialogs';
import { sendWaiting } from './own-requests';
import { startSessionTimer } from './session-timer';
import { peerOf, type InvitingLeg, type LegEffect, type LegStep } from './sip-leg';

const timerHeaders = (offer: SessionTimerOffer): SipHeader[] =>
  offerSessionTimer(offer).map((line) => (line[0] === 'Supported' ? SUPPORTED : line));

/** TS 24.379 6.3.2.2.3, 6.3.2.2.5.2 and 6.3.2.2.6.2. */
export function inviteClient(step: LegStep, edge: Edge, invite: Invite): void {
  const { client, session, info, answerMode } = invite;
  if (!client) throw new Error('an invite for the edge must say where the client is');
  const { psi, sip } = edge.settings;
  const description = firstDescription(step.now, invite.media);
  const timerOffer = { seconds: sip.sessionExpiresSeconds };
  step.state = {
    phase: 'inviting',
    user: invite.replyTo.id as McpttId,
    clientId: invite.invitedClient,
    client,
    callId: step.callId,
    session,
    allowsUpdate: false,
    description,
    timerOffer,
  };
  const request = createRequest('INVITE', client.route.contact ?? client.publicIdentity, {
    // Some clients take the group from here.
    from: info.callingGroupId ?? psi.terminating,
    fromTag: step.id,
    to: client.publicIdentity,
    headers: [
      ...preloadedRoute(edge, client),
      contactHeader(edge, client, session),
      ...ACCEPT_CONTACT,
      assertedIdentity(psi.terminating),
      ['P-Asserted-Service', MCPTT_ICSI],
      ['Answer-Mode', answerMode === 'automatic' ? 'Auto' : 'Manual'],
      ...priorityHeaders(invite.resourcePriority),
      ...timerHeaders(timerOffer),
      ALLOW,
      RECV_INFO,
    ],
    parts: [sdpPart(description), ...mcpttParts(invite)],
  });
  step.perform({ type: 'invite', request, destination: destinationOf(edge, client), client });
}

export function cancelInvitation(step: LegStep): void {
  step.perform({ type: 'cancel' });
  step.end();
}

/** RFC 3261 13.2.2.4: a 2xx that is not wanted, from a second fork or after our CANCEL, gets ACK and then BYE. */
export function dismissal(
  edge: Edge,
  client: Origin,
  request: SipRequest,
  response: SipResponse,
): LegEffect[] {
  const dialog = createUacDialog(request, response);
  const destination = destinationOf(edge, client, dialog);
  // The fork's record may be gone, so the BYE is numbered past any PRACK that it can have had.
  const bye = requestInDialog({ ...dialog, localSeq: dialog.localSeq + MOST_PRACKS }, 'BYE').request;
  return [
    { type: 'ack', request: ackInDialog(dialog, dialog.localSeq), destination },
    { type: 'request', request: bye, destination },
  ];
}

/** An answer cannot be refused, so an info body that cannot be read names no alias. */
function aliasIn(response: SipResponse): string | undefined {
  try {
    return new Bodies(response).info?.functionalAlias;
  } catch (error) {
    if (error instanceof FormatError || error instanceof SipParseError) return undefined;
    throw error;
  }
}

function connect(
  step: LegStep,
  edge: Edge,
  inviting: InvitingLeg,
  request: SipRequest,
  response: SipResponse,
): void {
  const { timerOffer, early, ...leg } = inviting;
  const dialog = dialogAfter(inviting, request, response);
  const timer = sessionTimerOf(response, timerOffer);
  // The controlling function releases a leg without speech.
  const media = finalAnswer(step, inviting, response);
  step.state = {
    ...leg,
    phase: 'connected',
    dialog,
    timer,
    allowsUpdate: hasToken(response, 'Allow', 'UPDATE'),
    streams: streamsOf(media),
    ownsCallId: true,
  };
  startSessionTimer(step, timer);
  const destination = destinationOf(edge, leg.client, dialog);
  step.perform({ type: 'ack', request: ackInDialog(dialog, cseqOf(request).number), destination });
  step.send(peerOf(step.state), {
    type: 'accept',
    leg: step.id,
    media,
    answerState: 'confirmed',
    signallingAddress: signallingAddressOf(leg.client),
    functionalAlias: aliasIn(response),
  });
  sendWaiting(step, edge);
}

/** These are about the hop to the member, and would mislead the caller's client. */
const OF_THIS_HOP = new Set([401, 405, 407, 408, 415, 420, 421, 422, 423, 481, 487, 491, 503]);

function refusalIn(response: SipResponse): Refusal {
  const { status } = response;
  const warnings = headerValues(response, 'Warning').flatMap((value) => parseWarning(value)?.text ?? []);
  return {
    ...refusal(status < 400 || OF_THIS_HOP.has(status) ? 480 : status),
    warnings: warnings.slice(0, 4),
  };
}

/** RFC 4028 7.3. */
function inviteAgain(
  step: LegStep,
  edge: Edge,
  leg: InvitingLeg,
  request: SipRequest,
  response: SipResponse,
): boolean {
  const timerOffer = response.status === 422 ? offerAfter422(response, leg.timerOffer) : undefined;
  if (!timerOffer) return false;
  const cseq = formatCSeq({ number: cseqOf(request).number + 1, method: 'INVITE' });
  const changes: SipHeader[] = [['CSeq', cseq], ...timerHeaders(timerOffer)];
  const again = changes.reduce((changed, [name, value]) => withHeader(changed, name, value), request);
  step.state = { ...leg, timerOffer, early: undefined };
  step.perform({
    type: 'invite',
    request: again,
    destination: destinationOf(edge, leg.client),
    client: leg.client,
  });
  return true;
}

/** A response to our first INVITE. False for a 2xx that is not wanted. */
export function invitationAnswered(
  step: LegStep,
  edge: Edge,
  request: SipRequest,
  response: SipResponse,
): boolean {
  const { state: leg } = step;
  const { status } = response;
  if (leg?.phase !== 'inviting') return status < 200 || status >= 300;
  step.callId = leg.callId;
  if (status < 200) {
    if (receiveProvisional(step, edge, leg, request, response))
      step.send(peerOf(leg), { type: 'progress', leg: step.id, ringing: status === 180 });
  } else if (status < 300) {
    connect(step, edge, leg, request, response);
  } else if (!inviteAgain(step, edge, leg, request, response)) {
    step.log('info', 'a member did not accept', { user: leg.user, status });
    step.send(peerOf(leg), { type: 'reject', leg: step.id, refusal: refusalIn(response) });
    step.end();
  }
  return true;
}
