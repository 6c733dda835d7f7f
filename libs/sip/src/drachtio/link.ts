import { Connection, type ControlOptions, type Mismatch } from './connection';
import type { SrfRequest, SrfResponse } from './srf';

/** The server is there, but is not set up as this stack was told. */
export class SidecarMismatchError extends Error {
  override readonly name = 'SidecarMismatchError';

  constructor(
    readonly setting: Mismatch,
    message: string,
  ) {
    super(message);
  }
}

export interface LinkEvents {
  /** Says what is wrong with the server's listeners, if anything is. */
  inspect(listeners: string[]): string | undefined;
  request(connection: Connection, request: SrfRequest, response: SrfResponse): void;
  /** The server went away, is away for a new cause, or is back. */
  changed(cause: string | undefined): void;
}

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

export function retryDelay(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
}

/** Keeps a control connection to the server, for as long as it is open. */
export class Link {
  /** Why nothing can be sent, if so. */
  away: string | undefined = 'not yet connected';
  private latest: Connection | undefined;
  private failures = 0;
  private retry: NodeJS.Timeout | undefined;
  private opening: { resolve(): void; reject(error: Error): void } | undefined;
  private closed = false;

  constructor(
    private readonly options: ControlOptions,
    private readonly events: LinkEvents,
  ) {}

  get connection(): Connection | undefined {
    return this.away === undefined ? this.latest : undefined;
  }

  /** Waits for a server that is not there yet, but not for one that is set up wrongly. */
  open(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.opening = { resolve, reject };
      this.connect();
    });
  }

  /** What is already queued is still sent, unless the server has hung. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    this.opening?.reject(new Error('Stack closed'));
    await this.connection?.pacer.drained();
    this.latest?.drop('the stack is closed');
  }

  private connect(): void {
    const connection: Connection = new Connection(this.options, {
      inspect: (listeners) => this.events.inspect(listeners),
      ready: () => this.up(),
      request: (request, response) => this.events.request(connection, request, response),
      lost: (cause, mismatch) => this.down(cause, mismatch),
    });
    this.latest = connection;
  }

  private up(): void {
    this.away = undefined;
    this.failures = 0;
    this.events.changed(undefined);
    this.opening?.resolve();
    this.opening = undefined;
  }

  private down(cause: string, setting: Mismatch | undefined): void {
    const isNews = cause !== this.away;
    this.away = cause;
    if (this.closed) return;
    if (setting && this.opening) return this.opening.reject(new SidecarMismatchError(setting, cause));
    this.retry = setTimeout(() => this.connect(), retryDelay(this.failures++));
    if (isNews) this.events.changed(cause);
  }
}
