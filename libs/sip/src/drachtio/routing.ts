// How a request is put to the server, so that it goes where the user means it to.

import { header, headerValues, withHeader } from '../header/access';
import { formatCSeq } from '../header/cseq';
import { formatHostPort } from '../header/host-port';
import { cseqOf, toTagOf } from '../header/mandatory';
import { formatUri, parseUri } from '../header/uri';
import type { SipRequest } from '../message/message';
import type { Flow } from '../transport/flow';
import { IDENTIFYING_HEADERS, pack, UnsendableError } from './content';
import type { SidecarDialog } from './dialogs';
import type { PinnedContacts } from './pinned-contacts';
import type { SrfRequestOptions } from './srf';

export interface Submission {
  readonly uri: string;
  readonly options: SrfRequestOptions;
  readonly bytes: number;
}

/** The server copies a Request-URI into a buffer of 255 bytes. */
const URI_BYTES = 254;
/**
 * In a dialog that the peer began, the server counts on from the peer's CSeq, and takes that count with it
 * when it goes. So a request that bypasses its dialog jumps ahead, as RFC 3261 12.2.2 lets a receiver expect.
 */
const BYPASS_CSEQ = 2 ** 31 - 2 ** 20;

/** The server fills in the target, the route and the dialog's identifiers. */
export function insideDialog(request: SipRequest, { id }: SidecarDialog): Submission | UnsendableError {
  const uri = 'sip:dialog.invalid';
  const packed = pack(refreshedByPeer(request), uri + id, IDENTIFYING_HEADERS);
  if (packed instanceof Error) return packed;
  const options = { ...packed.content, method: request.method, stackDialogId: id };
  return { uri, options, bytes: packed.bytes };
}

/** The flow is given as the outbound proxy. */
export function outsideDialog(
  request: SipRequest,
  flow: Flow,
  pinned: PinnedContacts,
): Submission | UnsendableError {
  const proxy = `sip:${formatHostPort({ host: flow.address, port: flow.port })};transport=${flow.transport}`;
  const target = asSipUri(request.uri, flow);
  if (target === undefined) return new UnsendableError('form', 'The Request-URI is neither SIP nor tel');
  const uri = withRoute(pinned.undiverted(withPlainUser(target), flow), headerValues(request, 'Route'));
  if (Buffer.byteLength(uri) > URI_BYTES) {
    return new UnsendableError('size', 'The Request-URI and Route are too long for drachtio');
  }
  const packed = pack(renumbered(refreshedByPeer(request)), uri + proxy);
  if (packed instanceof Error) return packed;
  return { uri, options: { ...packed.content, method: request.method, proxy }, bytes: packed.bytes };
}

/** Without its headers. A tel URI would abort the server, so it goes in the form of RFC 3261 19.1.6. */
function asSipUri(text: string, { address }: Flow): string | undefined {
  const uri = parseUri(text);
  if (uri?.scheme === 'tel')
    return `sip:${text.trim().slice(4)}@${formatHostPort({ host: address })};user=phone`;
  return uri && (uri.headers === undefined ? text.trim() : formatUri({ ...uri, headers: undefined }));
}

/** The server takes the first semicolon for the end of the host. */
function withPlainUser(uri: string): string {
  return uri.replace(/^[^@]*@/, (user) => user.replaceAll(';', '%3B'));
}

/** The server drops a Route header, but makes one from the headers of a URI. */
function withRoute(uri: string, routes: readonly string[]): string {
  return routes.length === 0 ? uri : `${uri}?Route=${encodeURIComponent(routes.join(','))}`;
}

/**
 * RFC 4028 7.1. Where we are the refresher the server refreshes too, the two disagree on whose turn is next, and it
 * ends the call. A peer's refresh is seen by both.
 */
function refreshedByPeer(request: SipRequest): SipRequest {
  const interval = header(request, 'Session-Expires')?.split(';')[0];
  return interval === undefined
    ? request
    : withHeader(request, 'Session-Expires', `${interval};refresher=uas`);
}

function renumbered(request: SipRequest): SipRequest {
  const { method, number } = cseqOf(request);
  if (method === 'ACK' || toTagOf(request) === undefined || number >= 2 ** 20) return request;
  return withHeader(request, 'CSeq', formatCSeq({ method, number: BYPASS_CSEQ + number }));
}
