import { hasToken, header } from '../header/access';
import { parseExpires } from '../header/expires';
import { parseParameterised } from '../header/parameters';
import type { SipHeader, SipHeaders, SipMessage, SipRequest, SipResponse } from '../message/message';

/** An agreed session timer (RFC 4028), as plain JSON. */
export interface SessionTimer {
  readonly seconds: number;
  /** Not `uac` or `uas`, which swap with the direction of each request. */
  readonly refresher: 'local' | 'remote';
}

export interface SessionTimerPolicy {
  /** The interval when the peer asks for none. */
  readonly seconds: number;
  /** A shorter interval gets 422. By default 90. */
  readonly minSeconds?: number;
  /** A longer interval is cut, as far as the peer's Min-SE allows. By default none is. */
  readonly maxSeconds?: number;
}

/** What a UAC asks for. For a refresh, this is the running SessionTimer. */
export interface SessionTimerOffer {
  readonly seconds: number;
  readonly minSeconds?: number;
  /** Left out, the UAS chooses. */
  readonly refresher?: SessionTimer['refresher'];
}

/** The headers go in the 2xx or the 422. */
export type SessionTimerAnswer =
  | { readonly accepted: true; readonly timer: SessionTimer; readonly headers: SipHeaders }
  | { readonly accepted: false; readonly status: 422; readonly headers: SipHeaders };

/** On the clock of `refreshedAt`, in milliseconds. */
export interface SessionDeadlines {
  /** Only if this side is the refresher. */
  readonly refreshAt?: number;
  /** When to send BYE if no refresh has succeeded. */
  readonly giveUpAt: number;
}

/** RFC 4028 4: no interval is shorter. */
export const MIN_SESSION_SECONDS = 90;

/** RFC 4028 9: the answer of a UAS to an INVITE or UPDATE. */
export function answerSessionTimer(request: SipRequest, policy: SessionTimerPolicy): SessionTimerAnswer {
  const supported = hasToken(request, 'Supported', 'timer') || hasToken(request, 'Require', 'timer');
  const asked = readInterval(request, 'Session-Expires');
  const ourMinimum = Math.max(policy.minSeconds ?? 0, MIN_SESSION_SECONDS);
  // A peer without support would not understand 422: a proxy asked for the interval on its behalf.
  if (supported && asked && asked.seconds < ourMinimum) {
    return { accepted: false, status: 422, headers: [['Min-SE', String(ourMinimum)]] };
  }
  const wanted = asked?.seconds ?? Math.max(policy.seconds, ourMinimum);
  const peerMinimum = readInterval(request, 'Min-SE')?.seconds ?? 0;
  const seconds = Math.max(Math.min(wanted, policy.maxSeconds ?? wanted), peerMinimum, MIN_SESSION_SECONDS);
  const refresher = supported && asked?.refresher !== 'uas' ? 'uac' : 'uas';
  const headers: SipHeader[] = [['Session-Expires', `${seconds};refresher=${refresher}`]];
  if (supported) headers.push(['Require', 'timer']);
  return { accepted: true, timer: { seconds, refresher: refresher === 'uas' ? 'local' : 'remote' }, headers };
}

/** RFC 4028 7.1 and 7.4: the headers of an INVITE or UPDATE that makes this offer. */
export function offerSessionTimer({ seconds, minSeconds, refresher }: SessionTimerOffer): SipHeaders {
  const choice = refresher === undefined ? '' : `;refresher=${refresher === 'local' ? 'uac' : 'uas'}`;
  const headers: SipHeader[] = [
    ['Supported', 'timer'],
    ['Session-Expires', `${Math.max(seconds, minSeconds ?? 0)}${choice}`],
  ];
  if (minSeconds !== undefined) headers.push(['Min-SE', String(minSeconds)]);
  return headers;
}

/**
 * RFC 4028 7.2: the timer that a 2xx sets. If it names none the peer runs none; the UAC may still refresh
 * on its own, and does if `offered` is given.
 */
export function sessionTimerOf(response: SipResponse, offered?: SessionTimerOffer): SessionTimer | undefined {
  const agreed = readInterval(response, 'Session-Expires');
  const seconds = agreed?.seconds ?? offered?.seconds;
  if (seconds === undefined) return undefined;
  const refresher = agreed?.refresher === 'uas' ? 'remote' : 'local';
  return { seconds: Math.max(seconds, MIN_SESSION_SECONDS), refresher };
}

/** RFC 4028 7.3: the offer to retry with, or undefined if the 422 asks for nothing longer and would recur. */
export function offerAfter422(
  response: SipResponse,
  offered: SessionTimerOffer,
): SessionTimerOffer | undefined {
  const minSeconds = readInterval(response, 'Min-SE')?.seconds ?? 0;
  if (minSeconds <= Math.max(offered.seconds, offered.minSeconds ?? 0)) return undefined;
  return { ...offered, seconds: minSeconds, minSeconds };
}

/** RFC 4028 10: the refresher acts at half time, and the other side gives up a little before the end. */
export function sessionDeadlines(
  { seconds, refresher }: SessionTimer,
  refreshedAt: number,
): SessionDeadlines {
  const interval = seconds * 1000;
  return refresher === 'local'
    ? { refreshAt: refreshedAt + interval / 2, giveUpAt: refreshedAt + interval }
    : { giveUpAt: refreshedAt + interval - Math.min(32_000, Math.round(interval / 3)) };
}

function readInterval(
  message: SipMessage,
  name: string,
): { seconds: number; refresher?: string } | undefined {
  const { value, parameters } = parseParameterised(header(message, name) ?? '');
  const seconds = parseExpires(value);
  return seconds === undefined ? undefined : { seconds, refresher: parameters.refresher?.toLowerCase() };
}
