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
