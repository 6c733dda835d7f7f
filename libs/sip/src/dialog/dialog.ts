import { headerValues } from '../header/access';
import { callIdOf, cseqOf, fromOf, fromTagOf, toOf, toTagOf } from '../header/mandatory';
import { addressesOf } from '../header/name-address';
import { parseUri } from '../header/uri';
import type { SipMessage, SipRequest, SipResponse } from '../message/message';

/** The state of RFC 3261 12, as plain JSON. */
export interface Dialog {
  readonly callId: string;
  readonly localTag: string;
  /** Empty for an RFC 2543 peer that sent none. */
  readonly remoteTag: string;
  readonly localUri: string;
  readonly remoteUri: string;
  /** Of the last request sent; 0 before the first. */
  readonly localSeq: number;
  readonly remoteSeq?: number;
  readonly remoteTarget: string;
  /** Route header values, nearest hop first. */
  readonly routeSet: readonly string[];
}

/** RFC 3261 12.1.1. Without a SIP URI in Contact there is no dialog, and the request deserves 400. */
export function createUasDialog(request: SipRequest, localTag: string): Dialog | undefined {
  const remoteTarget = contactOf(request);
  if (remoteTarget === undefined) return undefined;
  return {
    callId: callIdOf(request),
    localTag,
    remoteTag: fromTagOf(request) ?? '',
    localUri: toOf(request).uri,
    remoteUri: fromOf(request).uri,
    localSeq: 0,
    remoteSeq: cseqOf(request).number,
    remoteTarget,
    routeSet: headerValues(request, 'Record-Route'),
  };
}

/** RFC 3261 12.1.2. If Contact is missing the Request-URI stands in, since a 2xx needs its ACK regardless. */
export function createUacDialog(request: SipRequest, response: SipResponse): Dialog {
  return {
    callId: callIdOf(request),
    localTag: fromTagOf(request) ?? '',
    remoteTag: toTagOf(response) ?? '',
    localUri: fromOf(request).uri,
    remoteUri: toOf(request).uri,
    localSeq: cseqOf(request).number,
    remoteTarget: contactOf(response) ?? request.uri,
    routeSet: headerValues(response, 'Record-Route').reverse(),
  };
}

export function dialogId(dialog: Pick<Dialog, 'callId' | 'localTag' | 'remoteTag'>): string {
  return `${dialog.callId} ${dialog.localTag} ${dialog.remoteTag}`;
}

/** The `dialogId` that an incoming request names, or undefined if it is outside a dialog. */
export function dialogIdOf(request: SipRequest): string | undefined {
  const localTag = toTagOf(request);
  if (localTag === undefined) return undefined;
  return dialogId({ callId: callIdOf(request), localTag, remoteTag: fromTagOf(request) ?? '' });
}

export function contactOf(message: SipMessage): string | undefined {
  return addressesOf(message, 'Contact').find(({ uri }) => parseUri(uri)?.scheme.startsWith('sip'))?.uri;
}
