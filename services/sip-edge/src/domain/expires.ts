import { FormatError } from '@wilco/mcptt';
import { header, parseExpires, type SipMessage } from '@wilco/sip';

/** `text` is a Contact's own parameter, which wins over the header (RFC 3261 10.3 step 7). */
export function expiresOf(message: SipMessage, text = header(message, 'Expires')): number | undefined {
  if (text === undefined) return undefined;
  const seconds = parseExpires(text);
  if (seconds === undefined) throw new FormatError('Expires must be a number of seconds');
  return seconds;
}

/** What lasts longer is "for ever": log-off ends it, and it needs no timer. */
const LONGEST_TIMER_MS = 10 * 365 * 86_400_000;

export const timerFor = (at: number, now: number): number | undefined =>
  at < now + LONGEST_TIMER_MS ? at : undefined;
