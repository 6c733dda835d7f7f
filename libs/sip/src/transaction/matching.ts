// The keys under which a message finds its transaction. Line feeds divide their fields, as no header has one.

import { callIdOf, cseqOf, fromTagOf, topViaOf, toTagOf } from '../header/mandatory';
import { MAGIC_COOKIE } from '../message/identifiers';
import type { SipMessage, SipRequest } from '../message/message';

/** RFC 3261 17.1.3: a CANCEL shares the branch of its INVITE. */
export function clientKey(branch: string, method: string): string {
  return `${branch}\n${method}`;
}

/**
 * RFC 3261 17.2.3. `method` is that of the transaction sought. Call-ID and the CSeq number count even with a
 * magic cookie, so that a peer that reuses a branch is not sent the answer to another request.
 */
export function serverKey(request: SipRequest, method: string): string {
  const { host, port, parameters } = topViaOf(request);
  const branch = parameters.branch ?? '';
  const fields = [method, branch, host, port, callIdOf(request), cseqOf(request).number];
  if (!branch.startsWith(MAGIC_COOKIE)) {
    fields.push(request.uri, fromTagOf(request));
    // The ACK has the To tag of the response, which its INVITE may have lacked.
    if (method !== 'INVITE') fields.push(toTagOf(request));
  }
  return fields.join('\n');
}

/** RFC 3261 8.2.2.2: what the copies of a request that forked have in common. Not for those in a dialog. */
export function mergeKey(request: SipRequest): string | undefined {
  if (request.method === 'CANCEL' || toTagOf(request) !== undefined) return undefined;
  return [request.method, callIdOf(request), fromTagOf(request), cseqOf(request).number].join('\n');
}

/** What a 2xx and its ACK have in common; their branches differ (RFC 3261 13.2.2.4). */
export function ackKey(message: SipMessage): string {
  return [callIdOf(message), fromTagOf(message), toTagOf(message), cseqOf(message).number].join('\n');
}
