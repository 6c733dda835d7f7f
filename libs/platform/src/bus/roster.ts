import { heartbeat, replicaSubject, type ServiceName } from '@wilco/contracts';
import { hashOf } from '../ids';
import type { Bus, Unsubscribe } from './bus';
import { announce, hear } from './events';

const BEAT_MS = 1000;
const MISSED_BEATS = 3;

/**
 * The live processes. Time here is counted in our own heartbeats as they come back from the bus, so nobody is
 * taken for dead because the bus is down or this process was paused.
 */
export class Roster {
  private readonly members = new Map<string, { services: string[]; lastBeat: number }>();
  private services: ServiceName[] = [];
  private beats = 0;
  private readonly timer: NodeJS.Timeout;
  private readonly subscriptions: Unsubscribe[];

  constructor(
    private readonly bus: Bus,
    readonly self: string,
    beatMs = BEAT_MS,
  ) {
    const echo = replicaSubject(heartbeat.subject, self);
    this.subscriptions = [
      hear(bus, heartbeat, ({ replica, services, joining }) => {
        this.members.set(replica, { services, lastBeat: this.beats });
        if (replica !== self && joining) this.beat();
      }),
      bus.listen(echo, () => this.age()),
    ];
    this.timer = setInterval(() => {
      this.beat();
      bus.publish(echo, '');
    }, beatMs).unref();
  }

  /** Tells the others what this process serves from now on. */
  offer(services: ServiceName[]): void {
    this.services = services;
    announce(this.bus, heartbeat, { replica: this.self, services, joining: services.length > 0 });
  }

  /** Rendezvous hashing: every process picks the same replica for a key, and few keys move when one goes. */
  pick(service: ServiceName, key: string): string | undefined {
    let best: string | undefined;
    let bestScore = -1;
    for (const [replica, { services }] of this.members) {
      const score = services.includes(service) ? hashOf(replica + key) : -1;
      if (score > bestScore) [best, bestScore] = [replica, score];
    }
    return best;
  }

  isGone(replica: string): boolean {
    const member = this.members.get(replica);
    return member ? member.services.length === 0 : this.beats >= MISSED_BEATS;
  }

  close(): void {
    clearInterval(this.timer);
    for (const unsubscribe of this.subscriptions) unsubscribe();
  }

  private beat(): void {
    if (this.services.length > 0)
      announce(this.bus, heartbeat, { replica: this.self, services: this.services });
  }

  private age(): void {
    this.beats++;
    for (const [replica, { lastBeat }] of this.members) {
      if (this.beats - lastBeat > MISSED_BEATS) this.members.delete(replica);
    }
  }
}
