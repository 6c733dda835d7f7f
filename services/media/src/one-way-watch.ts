import type { Logger } from '@wilco/platform';
import { Alarm } from './alarm';
import type { MediaLeg } from './media-leg';

/** Time for our answer to reach a client, and for its first packets to come back. */
const GRACE_MS = 3000;

interface Watched {
  readonly user: string;
  readonly dueAt: number;
}

/** Tells the operator of the legs of one call that we send to without having heard from them. */
export class OneWayWatch {
  /** Earliest first. */
  private readonly waiting = new Map<MediaLeg, Watched>();
  private readonly reported = new Set<MediaLeg>();
  private readonly alarm = new Alarm(() => this.review());

  constructor(private readonly logger: Logger) {}

  get count(): number {
    let count = 0;
    for (const leg of this.reported) if (leg.unheardStreams.length > 0) count++;
    return count;
  }

  /** Before the leg takes each description. One that is still one-way is not reported again. */
  watch(leg: MediaLeg, user: string): void {
    if (leg.unheardStreams.length === 0) this.forget(leg);
    if (this.waiting.has(leg) || this.reported.has(leg)) return;
    const dueAt = performance.now() + GRACE_MS;
    this.waiting.set(leg, { user, dueAt });
    this.alarm.ringBy(dueAt);
  }

  forget(leg: MediaLeg): void {
    this.waiting.delete(leg);
    this.reported.delete(leg);
  }

  stop(): void {
    this.alarm.stop();
  }

  private review(): void {
    for (const [leg, { user, dueAt }] of this.waiting) {
      if (dueAt > performance.now()) return this.alarm.ringBy(dueAt);
      this.waiting.delete(leg);
      const streams = leg.unheardStreams;
      if (streams.length === 0) continue;
      this.reported.add(leg);
      this.logger[leg.seemsUnreachable ? 'warn' : 'info'](
        { leg: leg.id, user, streams },
        'one-way leg: behind a NAT, the client gets nothing until it sends',
      );
    }
  }
}
