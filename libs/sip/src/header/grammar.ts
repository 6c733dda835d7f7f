// The basic rules of RFC 3261 25.1.

const TOKEN = /^[\w.!%*+`'~-]+$/;

export function isToken(text: string): boolean {
  return TOKEN.test(text);
}

export function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** Text that is not a quoted string is returned as it is. */
export function unquote(text: string): string {
  const quoted = text.length >= 2 && text.startsWith('"') && text.endsWith('"');
  return quoted ? text.slice(1, -1).replace(/\\(.)/gs, '$1') : text;
}

/** The index of the first `wanted` that is outside quotes and angle brackets, or -1. */
export function indexOfDelimiter(text: string, wanted: string, from = 0): number {
  if (!text.includes(wanted, from)) return -1;
  let closer: '"' | '>' | undefined;
  for (let index = from; index < text.length; index++) {
    const character = text[index];
    if (closer === undefined) {
      if (character === wanted) return index;
      if (character === '"') closer = '"';
      else if (character === '<') closer = '>';
    } else if (character === closer) closer = undefined;
    else if (character === '\\' && closer === '"') index++;
  }
  return -1;
}

/** Whether every quote and angle bracket is closed. */
export function isBalanced(text: string): boolean {
  return indexOfDelimiter(`${text}\n`, '\n') >= 0;
}

/** Splits outside quotes and angle brackets, trims each piece and leaves out the empty ones. */
export function splitOn(text: string, delimiter: ',' | ';'): string[] {
  const pieces: string[] = [];
  for (let start = 0; start < text.length;) {
    const found = indexOfDelimiter(text, delimiter, start);
    const end = found < 0 ? text.length : found;
    const piece = text.slice(start, end).trim();
    if (piece !== '') pieces.push(piece);
    start = end + 1;
  }
  return pieces;
}
