// The provisional responses to our INVITE: PRACK (RFC 3262 4), and an answer that comes before the 200.

import type { MediaDescription } from '@wilco/mcptt';
import { createUacDialog, cseqOf, hasToken, header, requestInDialog, toTagOf } from '@wilco/sip';
import type { Dialog, SipRequest, SipResponse } from '@wilco/sip';
import { destinationOf, type Edge } from '../edge';
import { answerIn } from './client-media';
import type { EarlyDialog, InvitingLeg, LegStep } from './sip-leg';

/** What the forks of one invitation can make us store and send. */
const MOST_FORKS = 8;
export const MOST_PRACKS = 32;

export const earlyDialogOf = (leg: InvitingLeg, remoteTag: string | undefined): EarlyDialog | undefined =>
  leg.early?.find(({ dialog }) => dialog.remoteTag === remoteTag);

function rseqOf(response: SipResponse): number | undefined {
  const text = header(response, 'RSeq') ?? '';
  return hasToken(response, 'Require', '100rel') && /^\d{1,10}$/.test(text) ? Number(text) : undefined;
}

/** The response gives the target and the route set afresh, and the early dialog the CSeq number. */
export function dialogAfter(leg: InvitingLeg, request: SipRequest, response: SipResponse): Dialog {
  const dialog = createUacDialog(request, response);
  return { ...dialog, localSeq: earlyDialogOf(leg, dialog.remoteTag)?.dialog.localSeq ?? dialog.localSeq };
}

/** A 200 need not repeat an answer that came before it (RFC 3261 13.2.1). If it differs, the client means the later. */
export function finalAnswer(step: LegStep, leg: InvitingLeg, response: SipResponse): MediaDescription {
  const early = earlyDialogOf(leg, toTagOf(response))?.answer;
  const final = early && response.body.length === 0 ? early : answerIn(step, response);
  return final.speech ? final : (early ?? final);
}

/** False for a reliable response that is a repeat or out of order, and so must be passed over. */
export function receiveProvisional(
  step: LegStep,
  edge: Edge,
  leg: InvitingLeg,
  request: SipRequest,
  response: SipResponse,
): boolean {
  const known = earlyDialogOf(leg, toTagOf(response));
  const others = leg.early?.filter((early) => early !== known) ?? [];
  if (toTagOf(response) === undefined || others.length >= MOST_FORKS) return true;

  const invite = cseqOf(request).number;
  const rseq = rseqOf(response);
  let dialog = dialogAfter(leg, request, response);
  if (rseq !== undefined) {
    const isNext = known?.rseq === undefined || rseq === known.rseq + 1;
    if (!isNext || dialog.localSeq >= invite + MOST_PRACKS) return false;
    const prack = requestInDialog(dialog, 'PRACK', { headers: [['RAck', `${rseq} ${invite} INVITE`]] });
    dialog = prack.dialog;
    step.perform({
      type: 'request',
      request: prack.request,
      destination: destinationOf(edge, leg.client, dialog),
    });
  }
  const answer = response.body.length > 0 ? answerIn(step, response) : undefined;
  const early = { dialog, rseq: rseq ?? known?.rseq, answer: known?.answer ?? (answer?.speech && answer) };
  step.state = { ...leg, early: [...others, early] };
  return true;
}
