import { isToken } from '../header/grammar';
import { longName } from '../header/names';
import type { SipHeader } from './message';

export const CR = 0x0d;
export const LF = 0x0a;

export interface HeaderBlock {
  readonly headers: SipHeader[];
  /** The first thing wrong. The lines around it are still read, so that the message can be answered. */
  readonly fault: string | undefined;
  /** It has a CR that ends no line. A proxy may have taken that for the end of the headers. */
  readonly ambiguous: boolean;
}

/** The index just after the first empty line that follows a line end at or after `from`, or -1. */
export function endOfHeaders(bytes: Buffer, from = 0): number {
  for (let index = bytes.indexOf(LF, from); index >= 0; index = bytes.indexOf(LF, index + 1)) {
    if (bytes[index + 1] === LF) return index + 2;
    if (bytes[index + 1] === CR && bytes[index + 2] === LF) return index + 3;
  }
  return -1;
}

export function linesOf(bytes: Buffer): string[] {
  return bytes.toString('utf8').split(/\r?\n/);
}

/** RFC 3261 7.3.1: unfolds lines and spells out compact names. */
export function parseHeaderBlock(lines: readonly string[]): HeaderBlock {
  const headers: SipHeader[] = [];
  const ambiguous = lines.some((line) => line.includes('\r'));
  let fault = ambiguous ? 'Control character in a header' : undefined;
  for (const line of unfold(lines)) {
    const colon = line.indexOf(':');
    const name = withoutTrailingSpace(line.slice(0, colon));
    if (colon < 0 || !isToken(name)) fault ??= 'Malformed header line';
    else if (/[\r\0]/.test(line)) fault ??= 'Control character in a header';
    else headers.push([longName(name), line.slice(colon + 1).trim()]);
  }
  return { headers, fault, ambiguous };
}

/** No value can start a new line: CR, LF and NUL become a space. */
export function formatHeaderLine([name, value]: SipHeader): string {
  if (!isToken(name)) throw new TypeError(`Not a header name: ${JSON.stringify(name)}`);
  return `${name}: ${onOneLine(value)}\r\n`;
}

export function onOneLine(text: string): string {
  return text.replace(/[\r\n\0]+/g, ' ');
}

/** Only SP and HTAB: a name that a proxy does not know must not become one that we do. */
function withoutTrailingSpace(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--;
  return text.slice(0, end);
}

function unfold(lines: readonly string[]): string[] {
  const unfolded: string[] = [];
  // A header cannot be folded before its colon.
  let hasColon = false;
  lines.forEach((whole, index) => {
    const line = isContinuation(lines[index + 1]) ? withoutTrailingSpace(whole) : whole;
    if (hasColon && isContinuation(whole)) unfolded[unfolded.length - 1] += ` ${line.trimStart()}`;
    else if (line !== '') {
      unfolded.push(line);
      hasColon = line.includes(':');
    }
  });
  return unfolded;
}

function isContinuation(line = ''): boolean {
  return line.startsWith(' ') || line.startsWith('\t');
}
