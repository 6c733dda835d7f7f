import { isToken } from '../header/grammar';
import { sameName } from '../header/names';
import { formatHeaderLine, onOneLine } from './header-block';
import { isRequest, type SipMessage } from './message';

/**
 * Sets Content-Length. Text from a user cannot break out of a header value, a reason or a URI. A method,
 * status or header name outside the grammar is the caller's mistake, and throws a TypeError.
 */
export function serialiseMessage(message: SipMessage): Buffer {
  let head = `${startLine(message)}\r\n`;
  for (const line of message.headers) {
    if (!sameName(line[0], 'Content-Length')) head += formatHeaderLine(line);
  }
  head += `Content-Length: ${message.body.length}\r\n\r\n`;
  const bytes = Buffer.allocUnsafe(Buffer.byteLength(head) + message.body.length);
  message.body.copy(bytes, bytes.write(head));
  return bytes;
}

function startLine(message: SipMessage): string {
  if (isRequest(message)) {
    if (!isToken(message.method)) throw new TypeError(`Not a method: ${JSON.stringify(message.method)}`);
    return `${message.method} ${message.uri.replace(/[\s\0]/g, encodeURIComponent)} SIP/2.0`;
  }
  const { status, reason } = message;
  if (!Number.isInteger(status) || status < 100 || status > 699)
    throw new TypeError(`Not a status: ${status}`);
  return `SIP/2.0 ${status} ${onOneLine(reason)}`;
}
