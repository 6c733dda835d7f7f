import { withBody, type OutgoingPart } from '../body/build';
import { formatCSeq } from '../header/cseq';
import { formatNameAddress } from '../header/name-address';
import { newCallId, newTag } from './identifiers';
import { EMPTY_BODY, type SipHeaders, type SipRequest } from './message';

/** What the user adds to the headers that this library writes. */
export interface MessageContent {
  readonly headers?: SipHeaders;
  readonly parts?: readonly OutgoingPart[];
}

export interface RequestOptions extends MessageContent {
  /** A URI. */
  readonly from: string;
  /** A URI; by default the Request-URI. */
  readonly to?: string;
  /** By default a new one. */
  readonly fromTag?: string;
  readonly toTag?: string;
  /** By default a new one. */
  readonly callId?: string;
  /** By default 1. */
  readonly cseq?: number;
}

/** RFC 3261 8.1.1, all but the Via, which the stack adds. */
export function createRequest(method: string, uri: string, options: RequestOptions): SipRequest {
  const headers: SipHeaders = [
    ['Max-Forwards', '70'],
    ['From', party(options.from, options.fromTag ?? newTag())],
    ['To', party(options.to ?? uri, options.toTag)],
    ['Call-ID', options.callId ?? newCallId()],
    ['CSeq', formatCSeq({ number: options.cseq ?? 1, method })],
    ...(options.headers ?? []),
  ];
  const request = { method, uri, headers, body: EMPTY_BODY };
  return options.parts ? withBody(request, options.parts) : request;
}

function party(uri: string, tag: string | undefined): string {
  return formatNameAddress({ uri, parameters: tag ? { tag } : {} });
}
