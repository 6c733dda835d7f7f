import { ClientError, TimeoutError } from './errors';

interface Waiter<T> {
  readonly matches: (item: T) => boolean;
  readonly resolve: (item: T) => void;
  readonly abandon: (reason: string) => void;
}

export interface InboxOptions<T> {
  /** Whose events these are, for messages. */
  readonly owner: string;
  /** The oldest event makes room for a new one. */
  readonly capacity: number;
  readonly timeoutMs: number;
  readonly describe: (item: T) => string;
}

const ITEMS_SHOWN = 8;

/** Events in order of arrival, so that it does not matter whether one comes before or after the wait for it. */
export class Inbox<T> {
  private items: T[] = [];
  private readonly waiters = new Set<Waiter<T>>();
  private closedBecause: string | undefined;

  constructor(private readonly options: InboxOptions<T>) {}

  /** What has not been consumed yet. */
  get waiting(): readonly T[] {
    return [...this.items];
  }

  push(item: T): void {
    const waiter = [...this.waiters].find(({ matches }) => matches(item));
    if (waiter) {
      this.clear();
      waiter.resolve(item);
    } else if (this.items.push(item) > this.options.capacity) this.items.shift();
  }

  clear(): void {
    this.items = [];
  }

  /** Consumes the first event that matches, and all before it. */
  next(what: string, matches: (item: T) => boolean, timeoutMs = this.options.timeoutMs): Promise<T> {
    const index = this.items.findIndex(matches);
    if (index >= 0) return Promise.resolve(this.items.splice(0, index + 1)[index] as T);
    return new Promise<T>((resolve, reject) => {
      const fail = (Kind: typeof ClientError, circumstance: string): void => {
        stop();
        reject(new Kind(`${this.options.owner} got no ${what}${circumstance}${this.passedOver()}`));
      };
      const timer = setTimeout(() => fail(TimeoutError, ` within ${timeoutMs} ms`), timeoutMs);
      const stop = (): void => {
        clearTimeout(timer);
        this.waiters.delete(waiter);
      };
      const waiter: Waiter<T> = {
        matches,
        resolve: (item) => {
          stop();
          resolve(item);
        },
        abandon: (reason) => fail(ClientError, `: ${reason}`),
      };
      this.waiters.add(waiter);
      if (this.closedBecause !== undefined) waiter.abandon(this.closedBecause);
    });
  }

  /** Ends every wait. What has arrived can still be consumed. */
  close(reason: string): void {
    this.closedBecause ??= reason;
    for (const waiter of this.waiters) waiter.abandon(reason);
  }

  private passedOver(): string {
    const shown = this.items.slice(-ITEMS_SHOWN).map(this.options.describe);
    return shown.length === 0 ? '' : `. It got: ${shown.join(', ')}`;
  }
}
