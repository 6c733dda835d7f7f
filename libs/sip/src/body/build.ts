import { parseContentType } from '../header/content-type';
import { sameName } from '../header/names';
import { formatHeaderLine } from '../message/header-block';
import { randomToken } from '../message/identifiers';
import { EMPTY_BODY, type SipHeader, type SipHeaders, type SipMessage } from '../message/message';

export interface OutgoingPart {
  readonly contentType: string;
  /** Such as Content-Disposition and Content-ID. */
  readonly headers?: SipHeaders;
  readonly body: Buffer | string;
}

export interface EncodedBody {
  /** Content-Type, and for a single part its own headers. */
  readonly headers: SipHeaders;
  readonly body: Buffer;
}

/**
 * One part is a plain body; several are multipart/mixed. Deployed clients read neither a quoted boundary
 * nor a part's Content-Type with parameters, so neither is written.
 */
export function encodeBody(parts: readonly OutgoingPart[]): EncodedBody {
  const [first] = parts;
  if (first === undefined) return { headers: [], body: EMPTY_BODY };
  if (parts.length === 1) return { headers: headersOf(first, first.contentType), body: bytesOf(first) };

  // Random, so that no part can hold it, by chance or by design.
  const boundary = `part-${randomToken(12)}`;
  const chunks = parts.flatMap((part, index) => {
    const mediaType = parseContentType(part.contentType)?.mediaType;
    if (mediaType === undefined) throw new TypeError(`Not a media type: ${JSON.stringify(part.contentType)}`);
    const headers = headersOf(part, mediaType).map(formatHeaderLine).join('');
    return [Buffer.from(`${index === 0 ? '' : '\r\n'}--${boundary}\r\n${headers}\r\n`), bytesOf(part)];
  });
  return {
    headers: [['Content-Type', `multipart/mixed;boundary=${boundary}`]],
    body: Buffer.concat([...chunks, Buffer.from(`\r\n--${boundary}--\r\n`)]),
  };
}

/** A copy of the message with these parts in place of its body. */
export function withBody<Message extends SipMessage>(
  message: Message,
  parts: readonly OutgoingPart[],
): Message {
  const { headers, body } = encodeBody(parts);
  const kept = message.headers.filter(
    (line) => !isFraming(line) && !headers.some(([name]) => sameName(name, line[0])),
  );
  return { ...message, headers: [...kept, ...headers], body };
}

function headersOf(part: OutgoingPart, contentType: string): SipHeaders {
  return [['Content-Type', contentType], ...(part.headers ?? []).filter((line) => !isFraming(line))];
}

function isFraming([name]: SipHeader): boolean {
  return sameName(name, 'Content-Type') || sameName(name, 'Content-Length');
}

function bytesOf({ body }: OutgoingPart): Buffer {
  return typeof body === 'string' ? Buffer.from(body) : body;
}
