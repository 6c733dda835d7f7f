// Tells a client that its session's priority has changed (TS 24.379 6.3.3.1.6, .8 and .15).

import type { McpttInfo } from '@wilco/mcptt';
import { cseqOf, header, parseExpires, requestInDialog, type SipResponse } from '@wilco/sip';
import { contactHeader, destinationOf, type Edge } from '../edge';
import { mcpttParts, priorityHeaders } from '../mcptt-parts';
import { giveUp } from './release';
import { openEarlyDialog } from './ringing';
import { glareWaitMs, refreshAnswered, reinvite, RETRY_MS, takeLongerInterval } from './session-timer';
import { isEstablished, TRANSACTION_MS } from './sip-leg';
import type { EstablishedLeg, LegStep, OfferedLeg, PriorityChange, SipLeg } from './sip-leg';

/** After that a change is sent again only to a new flow. */
const MOST_TRIES = 8;
const LONGEST_WAIT_MS = 10_000;
/** Only if the replica that sent a request has died is there no outcome by then. */
const STALLED_MS = TRANSACTION_MS + 8000;
/** The client is busy or out of reach, and has not refused. */
const PASSING = new Set([408, 480, 491, 500, 503, 504]);

/** It replaces one that the client does not have yet, and so inherits the need to arrive. */
export function queuePriorityChange(step: LegStep, leg: SipLeg, change: Omit<PriorityChange, 'tries'>): void {
  const dispensable = change.dispensable && (!leg.priorityChange || leg.priorityChange.dispensable);
  step.state = { ...leg, priorityChange: { ...change, dispensable, tries: 0 } };
}

/** The client's own request has been granted since this change was made, and has undone it. */
export function isOvertaken({ info }: PriorityChange, granted: McpttInfo): boolean {
  if (granted.emergency) return !info.emergency;
  // Beside a request for an imminent peril, a false `emergency-ind` cancels nothing.
  if (info.emergency) return granted.emergency === false && !granted.imminentPeril;
  return granted.imminentPeril !== undefined && granted.imminentPeril !== (info.imminentPeril === true);
}

function noteSent(step: LegStep, leg: SipLeg, change: PriorityChange, cseq: number): void {
  step.state = { ...leg, changing: cseq, priorityChange: { ...change, tries: change.tries + 1, cseq } };
  step.setTimer('priority', step.now + STALLED_MS);
}

function update(step: LegStep, edge: Edge, leg: OfferedLeg | EstablishedLeg, change: PriorityChange): void {
  const { dialog, request } = requestInDialog(leg.dialog, 'UPDATE', {
    headers: [contactHeader(edge, leg.client, leg.session), ...priorityHeaders([change.resourcePriority])],
    parts: mcpttParts(change),
  });
  noteSent(step, { ...leg, dialog }, change, dialog.localSeq);
  step.perform({ type: 'request', request, destination: destinationOf(edge, leg.client, dialog) });
}

/** 6.3.3.1.8: one try, which the caller's 200 does not wait for. */
function updateEarly(step: LegStep, edge: Edge, leg: OfferedLeg, change: PriorityChange): void {
  if (change.tries === 0 && !edge.withholdsReliable && openEarlyDialog(step, edge, leg))
    update(step, edge, leg, change);
}

export function sendPriorityChange(step: LegStep, edge: Edge): void {
  const { state: leg } = step;
  const change = leg?.priorityChange;
  if (!change || leg.changing !== undefined || leg.phase === 'inviting') return;
  if (leg.phase === 'offered') return updateEarly(step, edge, leg, change);
  if (change.dispensable) return void (step.state = { ...leg, priorityChange: undefined });
  const isBusy = leg.phase !== 'connected' || leg.exchange || leg.unacknowledged !== undefined;
  if (isBusy || change.tries >= MOST_TRIES) return;
  if (leg.updatesOnly) return update(step, edge, leg, change);
  const content = { headers: priorityHeaders([change.resourcePriority]), parts: mcpttParts(change) };
  const sent = reinvite(step, edge, leg, content);
  noteSent(step, sent, change, sent.dialog.localSeq);
}

/** The wait is over, or what was sent will have no outcome. */
export function resumePriorityChange(step: LegStep, leg: SipLeg): void {
  const isOpen = isEstablished(leg) && leg.exchange === 'refresh' && leg.changing === leg.offeredIn;
  step.state = { ...leg, changing: undefined, ...(isOpen && { exchange: undefined, offeredIn: undefined }) };
  step.setTimer('priority', undefined);
}

function waitAfter(leg: EstablishedLeg, response: SipResponse): number {
  if (response.status === 491) return glareWaitMs(leg);
  const seconds = parseExpires(/^\d+/.exec(header(response, 'Retry-After') ?? '')?.[0] ?? '');
  return seconds === undefined ? RETRY_MS : Math.min(seconds * 1000, LONGEST_WAIT_MS);
}

/** A client that refuses the change keeps its call. */
export function priorityChangeAnswered(
  step: LegStep,
  edge: Edge,
  leg: SipLeg,
  response: SipResponse,
  isLocal: boolean,
): void {
  const { status } = response;
  const { method, number } = cseqOf(response);
  const newer = leg.priorityChange?.cseq === number ? undefined : leg.priorityChange;
  resumePriorityChange(step, status < 300 ? { ...leg, priorityChange: newer } : leg);
  const { state: idle } = step;
  // After an UPDATE in the early dialog has failed, there is still the re-INVITE.
  if (!isEstablished(idle) || (method === 'UPDATE' && !idle.updatesOnly)) return;
  if (status < 300) return void (method === 'INVITE' && refreshAnswered(step, edge, response));
  if (status === 481 && isLocal && method === 'INVITE')
    return void (step.state = { ...idle, updatesOnly: true });
  if (status === 481) return giveUp(step, edge, idle, 'the client has lost the dialog'); // RFC 3261 12.2.1.2
  if (takeLongerInterval(step, idle, response)) return;
  step.log('info', 'a change of priority failed', { user: leg.user, status });
  if (!PASSING.has(status)) return void (step.state = { ...idle, priorityChange: newer });
  step.state = { ...idle, changing: 'waiting' };
  step.setTimer('priority', step.now + waitAfter(idle, response));
}
