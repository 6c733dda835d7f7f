import { CR, LF } from '../message/header-block';
import { SipParseError } from '../message/parse-error';

const DASH = 0x2d;
const SPACE = 0x20;
const TAB = 0x09;

/**
 * The parts between the delimiters of RFC 2046 5.1.1, each with its headers. Only delimiters end a part:
 * a Content-Length inside one is often padded or wrong.
 */
export function* splitMultipart(body: Buffer, boundary: string): Generator<Buffer> {
  const marker = Buffer.from(`--${boundary}`);
  let partStart: number | undefined;
  for (let at = body.indexOf(marker); at >= 0; at = body.indexOf(marker, at + marker.length)) {
    if (at > 0 && body[at - 1] !== LF) continue;
    let next = at + marker.length;
    const closes = body[next] === DASH && body[next + 1] === DASH;
    if (closes) next += 2;
    while (body[next] === SPACE || body[next] === TAB || body[next] === CR) next++;
    if (next < body.length && body[next] !== LF) continue;

    // The line end before a delimiter belongs to the delimiter.
    if (partStart !== undefined) yield body.subarray(partStart, at - (body[at - 2] === CR ? 2 : 1));
    if (closes) return;
    partStart = next + 1;
  }
  throw new SipParseError(
    partStart === undefined ? 'Multipart boundary not found in the body' : 'Multipart body is not closed',
  );
}
