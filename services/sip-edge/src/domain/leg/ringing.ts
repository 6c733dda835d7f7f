// The caller's 180, sent reliably (RFC 3262 3) only if its INVITE requires that. It never holds SDP.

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
    status: 180,
    headers: [contactHeader(edge, leg.client), ['Require', '100rel'], ['RSeq', String(ringing.rseq)]],
  });
}

export function ring(step: LegStep, edge: Edge, leg: OfferedLeg): void {
  if (!leg.ringing) return reply(step, { status: 180, headers: [contactHeader(edge, leg.client)] });
  if (leg.ringing.phase !== 'unsent') return;
  sendReliably(step, edge, leg, {
    phase: 'unacknowledged',
    rseq: parseInt(step.newId().slice(0, 7), 16) + 1,
    cseq: leg.offer.cseq,
    waitMs: FIRST_WAIT_MS,
    giveUpAt: step.now + TRANSACTION_MS,
  });
}

/** False once the caller has had its time to send PRACK. */
export function ringAgain(step: LegStep, edge: Edge, leg: OfferedLeg): boolean {
  const { ringing } = leg;
  if (ringing?.phase !== 'unacknowledged') return true;
  if (step.now >= ringing.giveUpAt) return false;
  sendReliably(step, edge, leg, { ...ringing, waitMs: ringing.waitMs * 2 });
  return true;
}

/** It may come after our final response. */
export function receivePrack(step: LegStep, request: SipRequest): Reply {
  const { state: leg } = step;
  if (leg?.ringing?.phase !== 'unacknowledged') return { status: 481 };
  const [rseq, cseq, method] = (header(request, 'RAck') ?? '').split(/\s+/);
  if (Number(rseq) !== leg.ringing.rseq || Number(cseq) !== leg.ringing.cseq || method !== 'INVITE') {
    return { status: 481 };
  }
  step.state = { ...leg, ringing: { phase: 'acknowledged' } };
  step.setTimer('ringing', undefined);
  return { status: 200 };
}
