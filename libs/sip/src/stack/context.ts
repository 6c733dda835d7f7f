import type { SipTimers } from '../transaction/timers';
import type { TransportLayer } from '../transport/transport-layer';

/** What the parts of the native stack share. */
export interface StackContext {
  readonly timers: SipTimers;
  readonly transport: TransportLayer;
  /** Never throws. */
  readonly report: (error: unknown) => void;
  /** For a response or an ACK that could not be sent. Never throws. */
  readonly undelivered: (error: unknown) => void;
}

/** Runs a user's callback, which may throw or reject. */
export function guarded(callback: () => unknown, onError: (error: unknown) => void): void {
  try {
    const result = callback();
    if (result instanceof Promise) result.catch(onError);
  } catch (error) {
    onError(error);
  }
}
