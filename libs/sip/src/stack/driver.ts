import type { Machine } from '../transaction/machine';

/** Monotonic, and in whole milliseconds so that equal waits share one of Node's timer lists. */
export function clock(): number {
  return Math.floor(performance.now());
}

/** Runs a machine on the real clock, with one timer for its next deadline. */
export abstract class Driver<Output, Driven extends Machine<Output>> {
  private timer: NodeJS.Timeout | undefined;
  private timerAt = Infinity;
  private stopped = false;

  constructor(protected readonly machine: Driven) {}

  /** Stopping twice is harmless. */
  stop(): void {
    if (this.stopped) return;
    this.stopped = true;
    clearTimeout(this.timer);
    this.forget();
  }

  protected abstract perform(output: Output): void;

  /** Removes the transaction from every table. */
  protected abstract forget(): void;

  /** Follows each step of the machine. The outputs come last, because a user's callback may take the next. */
  protected apply(outputs: readonly Output[], now: number): void {
    if (this.stopped) return;
    if (this.machine.terminated) this.stop();
    else this.schedule(now);
    for (const output of outputs) this.perform(output);
  }

  private schedule(now: number): void {
    const { deadline } = this.machine;
    if (deadline === this.timerAt) return;
    clearTimeout(this.timer);
    this.timerAt = deadline;
    this.timer =
      deadline === Infinity ? undefined : setTimeout(() => this.expire(), Math.max(deadline - now, 0));
  }

  private expire(): void {
    // A timer can fire a fraction early.
    const now = Math.max(clock(), this.timerAt);
    this.timerAt = Infinity;
    this.apply(this.machine.expire(now), now);
  }
}
