import { header, headerLines } from '../header/access';
import { isToken } from '../header/grammar';
import { callIdOf, cseqOf, fromOf, parseFirstVia, toOf, topViaOf } from '../header/mandatory';
import type { LimitName, SipLimits } from '../limits';
import { linesOf, parseHeaderBlock } from './header-block';
import { EMPTY_BODY, isRequest, type SipHeaders, type SipMessage } from './message';
import { SipParseError, type ParseErrorStatus } from './parse-error';

type StartLine = { method: string; uri: string } | { status: number; reason: string };

/** A start line and headers, read as far as they can be and not yet judged. */
export interface Head {
  readonly start: StartLine | undefined;
  readonly headers: SipHeaders;
  readonly ambiguous: boolean;
  readonly fault: readonly [cause: string, status?: ParseErrorStatus] | undefined;
}

const STATUS_LINE = /^SIP\/2\.0 +([1-6]\d\d)(?: ([^\r\0]*))?$/i;
const REQUEST_LINE = /^\S+ +([a-z][a-z\d+.-]*:[^\s\0]+) +SIP\/(\d+\.\d+) *$/i;

export function readHead(bytes: Buffer): Head {
  const lines = linesOf(bytes);
  const startLine = lines.shift() ?? '';
  const { headers, fault: headerFault, ambiguous } = parseHeaderBlock(lines);
  const { start, fault } = readStartLine(startLine);
  return {
    start,
    headers,
    ambiguous,
    fault: fault ?? (headerFault === undefined ? undefined : [headerFault]),
  };
}

/** Two lengths that differ, or one in ambiguous headers, are malformed: another parser might end the message elsewhere. */
export function declaredLength(head: Head): number | 'absent' | 'malformed' {
  if (head.ambiguous) return 'malformed';
  const values = headerLines(head, 'Content-Length');
  if (values.length === 0) return 'absent';
  const length = Number(values[0]);
  return values.every((value) => /^\d+$/.test(value) && Number(value) === length) ? length : 'malformed';
}

/** An answer needs a Via to follow, and an ACK never gets one. */
export function refuse(
  head: Head,
  cause: string,
  status?: ParseErrorStatus,
  limit?: LimitName,
): SipParseError {
  const { start, headers } = head;
  const answerable =
    start && 'method' in start && start.method !== 'ACK' && parseFirstVia(header(head, 'Via'));
  return new SipParseError(
    cause,
    status,
    answerable ? { ...start, headers, body: EMPTY_BODY } : undefined,
    limit,
  );
}

export function toMessage(head: Head, body: Buffer, limits: SipLimits): SipMessage | SipParseError {
  if (head.start === undefined || head.fault)
    return refuse(head, ...(head.fault ?? ['Malformed start line']));
  if (head.headers.length > limits.headers) return refuse(head, 'Too many headers', 400, 'headers');
  const message = { ...head.start, headers: head.headers, body };
  try {
    checkMandatoryHeaders(message);
    return message;
  } catch (error) {
    if (error instanceof SipParseError) return refuse(head, error.cause);
    throw error;
  }
}

function readStartLine(line: string): Pick<Head, 'start' | 'fault'> {
  const [, status, reason = ''] = STATUS_LINE.exec(line) ?? [];
  if (status !== undefined) return { start: { status: Number(status), reason }, fault: undefined };
  const method = line.slice(0, Math.max(line.indexOf(' '), 0));
  if (!isToken(method)) return { start: undefined, fault: ['Malformed start line'] };
  const [, uri = '', version] = REQUEST_LINE.exec(line) ?? [];
  const start = { method, uri };
  if (version === undefined) return { start, fault: ['Malformed request line'] };
  return { start, fault: version === '2.0' ? undefined : ['Unsupported SIP version', 505] };
}

/** RFC 3261 8.1.1. Max-Forwards is not demanded: RFC 2543 peers omit it, and only proxies read it. */
function checkMandatoryHeaders(message: SipMessage): void {
  for (const read of [topViaOf, fromOf, toOf, callIdOf]) read(message);
  const { method } = cseqOf(message);
  if (isRequest(message) && method !== message.method) throw new SipParseError('CSeq names another method');
  for (const name of ['From', 'To', 'Call-ID', 'CSeq']) {
    if (headerLines(message, name).length > 1) throw new SipParseError(`Repeated ${name} header`);
  }
}
