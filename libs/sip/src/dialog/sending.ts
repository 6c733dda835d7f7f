import { formatNameAddress, parseNameAddress } from '../header/name-address';
import { formatUri, parseUri } from '../header/uri';
import type { SipHeader, SipRequest } from '../message/message';
import { createRequest, type MessageContent } from '../message/request';
import type { Dialog } from './dialog';

/** RFC 3261 12.2.1.1. The caller adds Contact where the method needs one, and keeps the new dialog. */
export function requestInDialog(
  dialog: Dialog,
  method: string,
  content: MessageContent = {},
): { dialog: Dialog; request: SipRequest } {
  const localSeq = dialog.localSeq + 1;
  return { dialog: { ...dialog, localSeq }, request: build(dialog, method, localSeq, content) };
}

/** The ACK for a 2xx to the INVITE that had this CSeq number (RFC 3261 13.2.2.4). */
export function ackInDialog(dialog: Dialog, cseq: number, content: MessageContent = {}): SipRequest {
  return build(dialog, 'ACK', cseq, content);
}

/** The URI to send the dialog's requests to (RFC 3261 8.1.2). */
export function nextHop(dialog: Dialog): string {
  return firstRoute(dialog) ?? dialog.remoteTarget;
}

function build(dialog: Dialog, method: string, cseq: number, content: MessageContent): SipRequest {
  const { uri, routes } = routing(dialog);
  return createRequest(method, uri, {
    from: dialog.localUri,
    fromTag: dialog.localTag,
    to: dialog.remoteUri,
    toTag: dialog.remoteTag,
    callId: dialog.callId,
    cseq,
    headers: [...routes.map((route): SipHeader => ['Route', route]), ...(content.headers ?? [])],
    parts: content.parts,
  });
}

function routing(dialog: Dialog): { uri: string; routes: readonly string[] } {
  const first = firstRoute(dialog);
  if (first === undefined || parseUri(first)?.parameters.lr !== undefined) {
    return { uri: asRequestUri(dialog.remoteTarget), routes: dialog.routeSet };
  }
  // A strict router expects its own URI in the request line, and the target as the last route.
  return {
    uri: asRequestUri(first),
    routes: [...dialog.routeSet.slice(1), formatNameAddress({ uri: dialog.remoteTarget })],
  };
}

function firstRoute(dialog: Dialog): string | undefined {
  return parseNameAddress(dialog.routeSet[0] ?? '')?.uri;
}

/** A Request-URI has no headers and no method parameter (RFC 3261 19.1.1). Any other is kept to the letter. */
function asRequestUri(text: string): string {
  const uri = parseUri(text);
  if (uri === undefined || uri.scheme === 'tel') return text;
  const { method, ...parameters } = uri.parameters;
  if (method === undefined && uri.headers === undefined) return text;
  return formatUri({ ...uri, parameters, headers: undefined });
}
