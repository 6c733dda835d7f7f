// The headers of RFC 3261 8.1.1. The parser has checked them, so these never throw for a message that a
// stack delivered; for any other they throw a SipParseError.

import type { HasHeaders } from '../message/message';
import { SipParseError } from '../message/parse-error';
import { header } from './access';
import { parseCSeq, type CSeq } from './cseq';
import { isBalanced, splitOn } from './grammar';
import { parseNameAddress, type NameAddress } from './name-address';
import { parseVia, type Via } from './via';

export function callIdOf(message: HasHeaders): string {
  return mandatory(message, 'Call-ID', (value) => (/^\S+$/.test(value) ? value : undefined));
}

export function cseqOf(message: HasHeaders): CSeq {
  return mandatory(message, 'CSeq', parseCSeq);
}

export function fromOf(message: HasHeaders): NameAddress {
  return mandatory(message, 'From', parseNameAddress);
}

export function toOf(message: HasHeaders): NameAddress {
  // An open quote would swallow the tag that a response adds.
  return mandatory(message, 'To', (value) => (isBalanced(value) ? parseNameAddress(value) : undefined));
}

export function topViaOf(message: HasHeaders): Via {
  return mandatory(message, 'Via', parseFirstVia);
}

export function fromTagOf(message: HasHeaders): string | undefined {
  return fromOf(message).parameters.tag;
}

export function toTagOf(message: HasHeaders): string | undefined {
  return toOf(message).parameters.tag;
}

export function parseFirstVia(line: string | undefined): Via | undefined {
  return parseVia(splitOn(line ?? '', ',')[0] ?? '');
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
