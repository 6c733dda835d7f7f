const WHO_WIDTH = 6;
const WHAT_WIDTH = 55;

const milliseconds = (duration: number): string => `${duration.toFixed(duration < 10 ? 1 : 0)} ms`;

/** Prints what happens as it happens, with the time since the start. */
export class Timeline {
  private readonly startedAt = performance.now();

  constructor(private readonly print: (line: string) => void) {}

  heading(title: string): void {
    this.print(`\n${title}`);
  }

  /** `duration` is in milliseconds. */
  note(who: string, what: string, duration?: number): void {
    const at = `${((performance.now() - this.startedAt) / 1000).toFixed(2)} s`.padStart(8);
    const took = duration === undefined ? '' : milliseconds(duration).padStart(7);
    this.print(`${at}  ${who.padEnd(WHO_WIDTH)} ${what.padEnd(WHAT_WIDTH)}${took}`.trimEnd());
  }

  /** Notes the outcome of `action` with the time that it took. */
  async timed<T>(who: string, action: () => Promise<T>, describe: (outcome: T) => string): Promise<T> {
    const startedAt = performance.now();
    const outcome = await action();
    this.note(who, describe(outcome), performance.now() - startedAt);
    return outcome;
  }
}
