/** The server reads commands into a ring of 12,228 bytes, and overwrites what it has not yet dealt with. */
export const WINDOW_BYTES = 12_000;

export interface Command {
  /** No less than it takes on the control connection, and no more than the window. */
  readonly bytes: number;
  /** Sends it. `answered` is to be called when the server has replied. */
  run(answered: () => void): void;
  /** It will not be sent, or will get no reply. */
  abandon(cause: string): void;
}

/** Sends commands in order, with no more unanswered than the server has room for. */
export class Pacer {
  private readonly waiting = new Set<Command>();
  private readonly unanswered = new Set<Command>();
  private waitingBytes = 0;
  private unansweredBytes = 0;
  private stopped: string | undefined;
  private onIdle: (() => void) | undefined;

  constructor(private readonly backlogBytes: number) {}

  get idle(): boolean {
    return this.waiting.size + this.unanswered.size === 0;
  }

  /** The command that has gone longest without a reply. */
  get oldest(): Command | undefined {
    return this.unanswered.values().next().value;
  }

  submit(command: Command): void {
    if (this.stopped !== undefined) return command.abandon(this.stopped);
    if (this.waitingBytes + command.bytes > this.backlogBytes) {
      return command.abandon('Too many messages are waiting for drachtio');
    }
    this.waiting.add(command);
    this.waitingBytes += command.bytes;
    this.advance();
  }

  drained(): Promise<void> {
    return this.idle ? Promise.resolve() : new Promise((resolve) => (this.onIdle = resolve));
  }

  stop(cause: string): void {
    this.stopped = cause;
    const abandoned = [...this.unanswered, ...this.waiting];
    this.unanswered.clear();
    this.waiting.clear();
    for (const command of abandoned) command.abandon(cause);
    this.onIdle?.();
  }

  private advance(): void {
    for (const command of this.waiting) {
      if (this.unansweredBytes + command.bytes > WINDOW_BYTES) return;
      this.waiting.delete(command);
      this.waitingBytes -= command.bytes;
      this.unanswered.add(command);
      this.unansweredBytes += command.bytes;
      try {
        command.run(() => this.release(command));
      } catch (error) {
        command.abandon(error instanceof Error ? error.message : String(error));
        this.release(command);
      }
    }
    if (this.idle) this.onIdle?.();
  }

  private release(command: Command): void {
    if (!this.unanswered.delete(command)) return;
    this.unansweredBytes -= command.bytes;
    this.advance();
  }
}
