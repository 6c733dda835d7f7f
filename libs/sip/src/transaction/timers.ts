/** The base values of RFC 3261 appendix A, in milliseconds. */
export interface SipTimers {
  /** The estimate of a round trip. */
  readonly t1: number;
  /** The longest gap between repeats, except of an INVITE. */
  readonly t2: number;
  /** How long a message can stay in the network. */
  readonly t4: number;
}

export const SipTimers: SipTimers = Object.freeze({ t1: 500, t2: 4000, t4: 5000 });

/** The value of timers B, F, H, J, L and M. */
export function transactionTimeout(timers: SipTimers): number {
  return 64 * timers.t1;
}

/** A retransmission timer: A, E or G. */
export interface Repeat {
  readonly at: number;
  readonly interval: number;
}

export const NO_REPEAT: Repeat = Object.freeze({ at: Infinity, interval: Infinity });

export function repeatAfter(interval: number, now: number): Repeat {
  return { at: now + interval, interval };
}

export function backOff(repeat: Repeat, now: number, longest = Infinity): Repeat {
  return repeatAfter(Math.min(2 * repeat.interval, longest), now);
}
