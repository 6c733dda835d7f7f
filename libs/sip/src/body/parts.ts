import { header } from '../header/access';
import { parseContentType } from '../header/content-type';
import { unquote } from '../header/grammar';
import { longName } from '../header/names';
import { SipLimits } from '../limits';
import { CR, endOfHeaders, LF, linesOf, parseHeaderBlock } from '../message/header-block';
import type { SipHeaders, SipRequest } from '../message/message';
import { SipParseError } from '../message/parse-error';
import { splitMultipart } from './multipart';

export interface BodyPart {
  /** In lower case, with no parameters. */
  readonly contentType: string;
  /** The part's own headers; for a plain body, the message's Content-* headers. */
  readonly headers: SipHeaders;
  readonly body: Buffer;
}

type Entity = Pick<BodyPart, 'headers' | 'body'>;

/** RFC 2046 allows 70. The bound keeps the search for it linear. */
const LONGEST_BOUNDARY = 200;

/** The parts of a body in order, with nested multiparts flattened. Throws a SipParseError if malformed. */
export function bodyParts(message: Entity, limits: SipLimits = SipLimits): BodyPart[] {
  if (message.body.length === 0) return [];
  if (header(message, 'Content-Type') === undefined) throw new SipParseError('Body without Content-Type');
  const parts: BodyPart[] = [];
  let seen = 0;

  const collect = (entity: Entity): void => {
    const type = parseContentType(header(entity, 'Content-Type') ?? 'text/plain'); // RFC 2046 5.1
    if (type === undefined) throw new SipParseError('Malformed Content-Type header');
    if (!type.mediaType.startsWith('multipart/')) {
      parts.push({ contentType: type.mediaType, ...entity });
      return;
    }
    const boundary = unquote(type.parameters.boundary ?? '');
    if (boundary === '' || boundary.length > LONGEST_BOUNDARY) {
      throw new SipParseError('Multipart body without a usable boundary');
    }
    for (const bytes of splitMultipart(entity.body, boundary)) {
      // Containers count too, which bounds the depth.
      if (++seen > limits.bodyParts)
        throw new SipParseError('Too many body parts', 400, undefined, 'bodyParts');
      collect(readPart(bytes, limits));
    }
  };

  const headers = message.headers.filter(([name]) => /^content-/i.test(longName(name)));
  collect({ headers, body: message.body });
  return parts;
}

/** The error for a request whose body passes a limit. Other faults of a body are for whoever reads it to find. */
export function bodyPastLimit(request: SipRequest, limits: SipLimits): SipParseError | undefined {
  if (!/^multipart/i.test(header(request, 'Content-Type') ?? '')) return undefined;
  try {
    bodyParts(request, limits);
    return undefined;
  } catch (error) {
    if (!(error instanceof SipParseError)) throw error;
    const answerable = request.method === 'ACK' ? undefined : request;
    return error.limit && new SipParseError(error.cause, error.status, answerable, error.limit);
  }
}

function readPart(bytes: Buffer, limits: SipLimits): Entity {
  const start = bodyStart(bytes);
  const { headers, fault } = parseHeaderBlock(linesOf(bytes.subarray(0, start)));
  if (fault !== undefined) throw new SipParseError(`${fault} of a body part`);
  if (headers.length > limits.headers)
    throw new SipParseError('Too many headers in a body part', 400, undefined, 'headers');
  return { headers, body: bytes.subarray(start) };
}

/** A part may lack headers, or a body. */
function bodyStart(bytes: Buffer): number {
  if (bytes[0] === LF) return 1;
  if (bytes[0] === CR && bytes[1] === LF) return 2;
  const end = endOfHeaders(bytes);
  return end < 0 ? bytes.length : end;
}
