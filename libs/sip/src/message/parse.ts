import { SipLimits } from '../limits';
import { declaredLength, readHead, refuse, toMessage, type Head } from './head';
import { CR, endOfHeaders, LF } from './header-block';
import { EMPTY_BODY, type SipMessage } from './message';
import { SipParseError } from './parse-error';

/** Reads a datagram. Bytes past Content-Length are dropped; too few are an error (RFC 3261 18.3). */
export function parseMessage(datagram: Buffer, limits: SipLimits = SipLimits): SipMessage {
  const { head, rest } = divide(datagram.subarray(0, limits.messageBytes));
  if (datagram.length > limits.messageBytes) throw refuse(head, 'Message too large', 413, 'messageBytes');
  const length = declaredLength(head);
  const body = rest?.subarray(0, typeof length === 'number' ? length : undefined) ?? EMPTY_BODY;
  const message = toMessage(head, body, limits);
  if (message instanceof SipParseError) throw message;
  if (rest === undefined) throw refuse(head, 'No empty line after the headers');
  if (length === 'malformed') throw refuse(head, 'Malformed Content-Length header');
  if (length !== 'absent' && length > rest.length) throw refuse(head, 'Body shorter than Content-Length');
  return message;
}

/**
 * Reads a `message/sip` or `message/sipfrag` body. Cores trim and rewrite what they embed, so only the
 * start line must be right: unreadable lines are skipped, and the body is whatever is there.
 */
export function parseEmbeddedMessage(bytes: Buffer, limits: SipLimits = SipLimits): SipMessage {
  const { head, rest = EMPTY_BODY } = divide(bytes);
  const { start, headers } = head;
  if (start === undefined || ('uri' in start && start.uri === '')) {
    throw new SipParseError('Malformed start line in the embedded message');
  }
  if (headers.length > limits.headers) throw new SipParseError('Too many headers in the embedded message');
  return { ...start, headers, body: declaredLength(head) === 0 ? EMPTY_BODY : rest };
}

function divide(bytes: Buffer): { head: Head; rest: Buffer | undefined } {
  let start = 0;
  while (bytes[start] === CR || bytes[start] === LF) start++;
  const end = endOfHeaders(bytes, start);
  if (end < 0) return { head: readHead(bytes.subarray(start)), rest: undefined };
  return { head: readHead(bytes.subarray(start, end)), rest: bytes.subarray(end) };
}
