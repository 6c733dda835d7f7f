// INFO in a call's dialog (RFC 6086).

import { ContentType, type McpttInfo } from '@wilco/mcptt';
import { cseqOf, header, parseParameterised, requestInDialog } from '@wilco/sip';
import type { SipRequest, SipResponse } from '@wilco/sip';
import { destinationOf, INFO_PACKAGE, RECV_INFO, type Edge } from '../edge';
import { mcpttParts } from '../mcptt-parts';
import type { Reply } from '../reply';
import type { LegStep, SipLeg } from './sip-leg';

/** Each follows a request of the client's, so more wait only for a client that acknowledges nothing. */
const MOST_INFOS = 4;

export function queueInfo(step: LegStep, leg: SipLeg, info: McpttInfo): void {
  step.state = { ...leg, infos: [...(leg.infos ?? []), { info }].slice(-MOST_INFOS) };
}

/** TS 24.379 6.3.3.1.18: once the 200 that held warning 149 has its ACK. Release 13 clients send no Recv-Info. */
export function sendInfos(step: LegStep, edge: Edge): void {
  const { state: leg } = step;
  if (leg?.phase !== 'connected' || leg.unacknowledged !== undefined) return;
  if (!leg.infos?.some(({ cseq }) => cseq === undefined)) return;
  let { dialog } = leg;
  const infos = leg.infos.map((waiting) => {
    if (waiting.cseq !== undefined) return waiting;
    const sent = requestInDialog(dialog, 'INFO', {
      headers: [
        ['Info-Package', INFO_PACKAGE],
        ['Content-Disposition', 'Info-Package'],
      ],
      parts: mcpttParts(waiting),
    });
    dialog = sent.dialog;
    step.perform({
      type: 'request',
      request: sent.request,
      destination: destinationOf(edge, leg.client, dialog),
    });
    return { ...waiting, cseq: dialog.localSeq };
  });
  step.state = { ...leg, dialog, infos };
}

/** A client that refuses an INFO keeps its call. */
export function infoAnswered(step: LegStep, leg: SipLeg, response: SipResponse): void {
  const { status } = response;
  if (status >= 300) step.log('info', 'an INFO failed', { user: leg.user, status });
  step.state = { ...leg, infos: leg.infos?.filter(({ cseq }) => cseq !== cseqOf(response).number) };
}

/** RFC 6086 4.2.2. No procedure acts on a client's INFO. */
export function answerInfo(request: SipRequest): Reply {
  const named = header(request, 'Info-Package');
  if (named === undefined)
    return request.body.length === 0
      ? { status: 200 }
      : { status: 415, headers: [['Accept', ContentType.mcpttInfo]] };
  const isKnown = parseParameterised(named).value.toLowerCase() === INFO_PACKAGE;
  return isKnown ? { status: 200 } : { status: 469, headers: [RECV_INFO] };
}
