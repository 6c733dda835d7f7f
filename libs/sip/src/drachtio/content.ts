// What can cross the control connection, which carries text, and in what form.

import { isUtf8 } from 'node:buffer';
import { longName } from '../header/names';
import { formatHeaderLine, onOneLine } from '../message/header-block';
import type { SipMessage } from '../message/message';
import { WINDOW_BYTES } from './pacer';
import type { SrfContent } from './srf';

/** The server cuts longer headers off without a word. */
const HEADER_BYTES = 8000;
/** A command's length and ids, its start line's fixed part, and Content-Length. */
const FRAMING_BYTES = 200;

/** The server writes these itself, and drops ours. */
const SERVERS_OWN = ['via', 'route', 'record-route', 'rseq', 'content-length'];
/** And these too, in a response or in one of its dialogs. */
export const IDENTIFYING_HEADERS = ['from', 'to', 'call-id', 'cseq'];

export interface Packed {
  readonly content: SrfContent;
  /** At most this much on the control connection. */
  readonly bytes: number;
}

export class UnsendableError extends Error {
  override readonly name = 'UnsendableError';

  constructor(
    readonly fault: 'size' | 'form',
    message: string,
  ) {
    super(message);
  }
}

/**
 * drachtio-srf takes each name once and would join its values with commas, which challenges do not allow (RFC 3261
 * 7.3.1), so further lines ride in the first one's value. `besides` is the text that goes along, such as a URI.
 */
export function pack(
  message: SipMessage,
  besides: string,
  omitted: readonly string[] = [],
): Packed | UnsendableError {
  const { body } = message;
  if (body.includes(0) || !isUtf8(body)) {
    return new UnsendableError('form', 'drachtio cannot send a body that is not UTF-8 text');
  }
  const headers = new Map<string, [name: string, value: string]>();
  let headerBytes = 0;
  for (const [written, value] of message.headers) {
    const name = longName(written);
    const key = name.toLowerCase();
    if (SERVERS_OWN.includes(key)) continue;
    headerBytes += Buffer.byteLength(formatHeaderLine([name, value]));
    if (omitted.includes(key)) continue;
    const earlier = headers.get(key);
    headers.set(key, [name, earlier ? `${earlier[1]}\r\n${name}: ${onOneLine(value)}` : onOneLine(value)]);
  }
  const bytes = FRAMING_BYTES + Buffer.byteLength(besides) + headerBytes + body.length;
  if (bytes > WINDOW_BYTES || headerBytes > HEADER_BYTES) {
    return new UnsendableError('size', `A message of ${bytes} bytes is too large for drachtio`);
  }
  return { content: { headers: Object.fromEntries(headers.values()), body: body.toString() }, bytes };
}

/** Bytes that were not UTF-8 have become replacement characters by the time we see them. */
export function hasLostBytes(text: string): boolean {
  return text.includes('\uFFFD', text.search(/\n\r?\n/));
}
