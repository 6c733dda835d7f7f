import { sessionDeadlines, type SessionTimer } from '@wilco/sip';
import { TimeoutError } from '../errors';
import { LONGEST_DELAY_MS, Refresher } from '../signalling/refresher';

/** Runs a session timer (RFC 4028 10), on whichever side of it this client is. */
export class SessionClock {
  timer: SessionTimer | undefined;
  private expiry: NodeJS.Timeout | undefined;
  private readonly refresher: Refresher;

  constructor(
    refresh: () => Promise<unknown>,
    private readonly onExpired: (error: Error) => void,
  ) {
    this.refresher = new Refresher(refresh, onExpired);
  }

  restart(timer: SessionTimer | undefined): void {
    this.stop();
    this.timer = timer;
    if (!timer) return;
    if (timer.refresher === 'local') return this.refresher.granted(timer.seconds);
    this.expiry = setTimeout(
      () => this.onExpired(new TimeoutError('the server did not refresh the session')),
      Math.min(sessionDeadlines(timer, 0).giveUpAt, LONGEST_DELAY_MS),
    );
  }

  stop(): void {
    clearTimeout(this.expiry);
    this.refresher.stop();
  }
}
