// The caller's provisional responses, which never hold SDP. A 180 is reliable (RFC 3262 3) only if its INVITE requires that.

import { hasToken, header, type SipRequest } from '@wilco/sip';
import { contactHeader, type Edge } from '../edge';
import type { Reply } from '../reply';
import { reply, TRANSACTION_MS, type LegStep, type OfferedLeg, type Ringing } from './sip-leg';

/** T1. */
const FIRST_WAIT_MS = 500;

export const ringingFor = (request: SipRequest): Ringing | undefined =>
  hasToken(request, 'Require', '100rel') ? { phase: 'unsent' } : undefined;

function sendReliably(
  step: LegStep,
  edge: Edge,
  leg: OfferedLeg,
  ringing: Ringing & { phase: 'unacknowledged' },
): void {
  step.state = { ...leg, ringing };
  step.setTimer('ringing', Math.min(step.now + ringing.waitMs, ringing.giveUpAt));
  reply(step, {
    status: ringing.opensDialog ? 183 : 180,
    headers: [contactHeader(edge, leg.client), ['Require', '100rel'], ['RSeq', String(ringing.rseq)]],
  });
}

function startReliably(step: LegStep, edge: Edge, leg: OfferedLeg, opensDialog?: boolean): void {
  const previous = leg.ringing?.phase === 'acknowledged' ? leg.ringing.rseq : undefined;
  sendReliably(step, edge, leg, {
    phase: 'unacknowledged',
    opensDialog,
    rseq: (previous ?? parseInt(step.newId().slice(0, 7), 16)) + 1,
    cseq: leg.offer.cseq,
    waitMs: FIRST_WAIT_MS,
    giveUpAt: step.now + TRANSACTION_MS,
  });
}

export function ring(step: LegStep, edge: Edge, leg: OfferedLeg): void {
  const { ringing } = leg;
  if (!ringing || leg.supportsReliable)
    return reply(step, { status: 180, headers: [contactHeader(edge, leg.client)] });
  if (ringing.phase !== 'unsent' && !ringing.opensDialog) return;
  if (ringing.phase === 'unacknowledged') step.state = { ...leg, ringing: { ...ringing, ringsNext: true } };
  else startReliably(step, edge, leg);
}

/** True once the caller is known to have the early dialog. Until then, asks for its PRACK if it can send one. */
export function openEarlyDialog(step: LegStep, edge: Edge, leg: OfferedLeg): boolean {
  const { ringing } = leg;
  if (ringing ? ringing.phase === 'unsent' : leg.supportsReliable) startReliably(step, edge, leg, true);
  return ringing?.phase === 'acknowledged';
}

/** False once the caller has had its time to send PRACK. A call does not fail for a 183 that its caller never asked for. */
export function ringAgain(step: LegStep, edge: Edge, leg: OfferedLeg): boolean {
  const { ringing } = leg;
  if (ringing?.phase !== 'unacknowledged') return true;
  if (step.now >= ringing.giveUpAt) return leg.supportsReliable === true;
  sendReliably(step, edge, leg, { ...ringing, waitMs: ringing.waitMs * 2 });
  return true;
}

/** It may come after our final response. */
export function receivePrack(step: LegStep, edge: Edge, request: SipRequest): Reply {
  const { state: leg } = step;
  if (leg?.ringing?.phase !== 'unacknowledged') return { status: 481 };
  const [rseq, cseq, method] = (header(request, 'RAck') ?? '').split(/\s+/);
  if (Number(rseq) !== leg.ringing.rseq || Number(cseq) !== leg.ringing.cseq || method !== 'INVITE') {
    return { status: 481 };
  }
  const { opensDialog, ringsNext } = leg.ringing;
  step.state = { ...leg, ringing: { phase: 'acknowledged', opensDialog, rseq: leg.ringing.rseq } };
  step.setTimer('ringing', undefined);
  if (ringsNext && step.state.phase === 'offered') ring(step, edge, step.state);
  return { status: 200 };
}
