// The headers of RFC 3261 8.1.1. The parser has checked them, so these never throw for a message that a
// stack delivered; for any other they throw a SipParseError.

import type { HasHeaders } from '../message/message';
import { SipParseError } from '../message/parse-error';
import { header } from './access';
import { parseCSeq, type CSeq } from './cseq';
import { isBalanced, splitOn } from './grammar';
import { parseNameAddress, type NameAddress } from './name-address';
import { parseVia, type Via } from './via';

const readCSeq = rememberingLast(parseCSeq);
const readFrom = rememberingLast(parseNameAddress);
// An open quote would swallow the tag that a response adds.
const readTo = rememberingLast((text) => (isBalanced(text) ? parseNameAddress(text) : undefined));
const readTopVia = rememberingLast((line) => parseVia(splitOn(line, ',')[0] ?? ''));

export function callIdOf(message: HasHeaders): string {
  return mandatory(message, 'Call-ID', (value) => (/^\S+$/.test(value) ? value : undefined));
}

export function cseqOf(message: HasHeaders): CSeq {
  return mandatory(message, 'CSeq', readCSeq);
}

export function fromOf(message: HasHeaders): NameAddress {
  return mandatory(message, 'From', readFrom);
}

export function toOf(message: HasHeaders): NameAddress {
  return mandatory(message, 'To', readTo);
}

export function topViaOf(message: HasHeaders): Via {
  return mandatory(message, 'Via', readTopVia);
}

export function fromTagOf(message: HasHeaders): string | undefined {
  return fromOf(message).parameters.tag;
}

export function toTagOf(message: HasHeaders): string | undefined {
  return toOf(message).parameters.tag;
}

export function parseFirstVia(line: string | undefined): Via | undefined {
  return readTopVia(line ?? '');
}

function mandatory<Value>(
  message: HasHeaders,
  name: string,
  parse: (text: string) => Value | undefined,
): Value {
  const text = header(message, name);
  if (text === undefined) throw new SipParseError(`Missing ${name} header`);
  const value = parse(text);
  if (value === undefined) throw new SipParseError(`Malformed ${name} header`);
  return value;
}

/** Each layer asks for these headers of the message in hand, and plain messages have nowhere to keep them. */
function rememberingLast<Value>(parse: (text: string) => Value): (text: string) => Value {
  let last: { text: string; value: Value } | undefined;
  return (text) => {
    if (last?.text !== text) last = { text, value: parse(text) };
    return last.value;
  };
}
