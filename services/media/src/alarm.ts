/** `setTimeout` fires at once for anything longer. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/**
 * Rings no later than asked, and possibly earlier. Each voice packet puts T1 off, and following that with a new
 * timer each time would cost more than a ring for nothing every few seconds.
 */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private at = Infinity;

  constructor(private readonly ring: () => void) {}

  /** `at` is on the clock of `performance.now()`. */
  ringBy(at: number): void {
    if (at >= this.at) return;
    this.stop();
    this.at = at;
    const delay = Math.min(Math.max(Math.ceil(at - performance.now()), 1), MAX_DELAY_MS);
    this.timer = setTimeout(() => {
      this.at = Infinity;
      this.ring();
    }, delay);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.at = Infinity;
  }
}
