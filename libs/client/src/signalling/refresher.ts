import { asError, RefusedError } from '../errors';

/** `setTimeout` fires at once beyond this, and MCPTT asks for lifetimes of 136 years. */
export const LONGEST_DELAY_MS = 2 ** 31 - 1;
const SHORTEST_RETRY_MS = 500;

const isFinal = (error: unknown): boolean =>
  error instanceof RefusedError && error.status < 500 && ![408, 491].includes(error.status);

/** Keeps something alive at the server: refreshes it at half its lifetime, and retries while it lasts. */
export class Refresher {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    /** On success it calls `granted`. */
    private readonly refresh: () => Promise<unknown>,
    private readonly onLapsed: (error: Error) => void,
  ) {}

  granted(seconds: number): void {
    this.stop();
    if (seconds > 0) this.schedule(Date.now() + seconds * 1000);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private schedule(expiresAt: number): void {
    const halfOfRest = (): number => (expiresAt - Date.now()) / 2;
    const timer = setTimeout(
      () => {
        this.refresh().catch((error: unknown) => {
          if (this.timer !== timer) return;
          if (isFinal(error) || halfOfRest() < SHORTEST_RETRY_MS) this.onLapsed(asError(error));
          else this.schedule(expiresAt);
        });
      },
      Math.min(halfOfRest(), LONGEST_DELAY_MS),
    );
    this.timer = timer.unref();
  }
}
