import { createHash } from 'node:crypto';
import { withBody } from '../body/build';
import { header, headerLines } from '../header/access';
import { parseCSeq } from '../header/cseq';
import { parseFirstVia } from '../header/mandatory';
import { parameter } from '../header/parameters';
import { randomToken } from './identifiers';
import { EMPTY_BODY, type SipHeader, type SipRequest, type SipResponse } from './message';
import { reasonPhrase } from './reason-phrases';
import type { MessageContent } from './request';

export interface ResponseOptions extends MessageContent {
  readonly reason?: string;
  /** Used if the request's To has no tag. By default `responseTag(request)`. */
  readonly toTag?: string;
}

const CREATES_DIALOG = new Set(['INVITE', 'SUBSCRIBE', 'REFER', 'NOTIFY']);
const TAG_SECRET = randomToken(16);

/** RFC 3261 8.2.6. A response that can create a dialog also echoes Record-Route (12.1.1). */
export function responseTo(request: SipRequest, status: number, options: ResponseOptions = {}): SipResponse {
  const echo = (name: string): SipHeader[] => headerLines(request, name).map((value) => [name, value]);
  const tagged = ([name, value]: SipHeader): SipHeader =>
    status === 100 || parameter(value, 'tag') !== undefined
      ? [name, value]
      : [name, `${value};tag=${options.toTag ?? responseTag(request)}`];
  const createsDialog = status > 100 && status < 300 && CREATES_DIALOG.has(request.method);
  const headers = [
    ...echo('Via'),
    ...(createsDialog ? echo('Record-Route') : []),
    ...echo('From').slice(0, 1),
    ...echo('To').slice(0, 1).map(tagged),
    ...echo('Call-ID').slice(0, 1),
    ...echo('CSeq').slice(0, 1),
    ...(status === 100 ? echo('Timestamp') : []),
    ...(options.headers ?? []),
  ];
  const response = { status, reason: options.reason ?? reasonPhrase(status), headers, body: EMPTY_BODY };
  return options.parts ? withBody(response, options.parts) : response;
}

/**
 * A tag that a peer cannot guess, and that within this process is the same for every response to a
 * request, to its repeats and to its CANCEL (RFC 3261 8.2.6.2, 8.2.7, 9.2).
 */
export function responseTag(request: SipRequest): string {
  const branch = parseFirstVia(header(request, 'Via'))?.parameters.branch;
  const sequence = parseCSeq(header(request, 'CSeq') ?? '')?.number;
  const identity = [TAG_SECRET, header(request, 'Call-ID'), header(request, 'From'), sequence, branch];
  return createHash('sha256').update(identity.join('\n')).digest('hex').slice(0, 16);
}
