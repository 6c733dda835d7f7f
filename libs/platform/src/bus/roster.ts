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
  private readonly members = new Map<string, { services: string[]; overloaded: boolean; lastBeat: number }>();
  private services: ServiceName[] = [];
  private overloaded = false;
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
      hear(bus, heartbeat, ({ replica, services, joining, overloaded = false }) => {
        this.members.set(replica, { services, overloaded, lastBeat: this.beats });
        if (replica !== self && joining) this.beat();
      }),
      // A bus that has stalled returns our old beats in a rush, perhaps ahead of everyone else's.
      bus.listen(echo, (sentAt) => {
        if (performance.now() - Number(sentAt) < beatMs) this.age();
      }),
    ];
    this.timer = setInterval(() => {
      this.beat();
      bus.publish(echo, String(performance.now()));
    }, beatMs).unref();
  }

  /** Tells the others what this process serves from now on. */
  offer(services: ServiceName[]): void {
    this.services = services;
    announce(this.bus, heartbeat, { replica: this.self, services, joining: services.length > 0 });
  }

  reportLoad(overloaded: boolean): void {
    this.overloaded = overloaded;
    this.beat();
  }

  isOverloaded(replica: string): boolean {
    return replica === this.self ? this.overloaded : (this.members.get(replica)?.overloaded ?? false);
  }

  /** For new work that any replica can take: one that is overloaded only if all are. */
  pickSpare(service: ServiceName, key: string): string | undefined {
    return this.pick(service, key, true) ?? this.pick(service, key);
  }

  /** Rendezvous hashing: every process picks the same replica for a key, and few keys move when one goes. */
  pick(service: ServiceName, key: string, onlySpare = false): string | undefined {
    let best: string | undefined;
    let bestScore = -1;
    for (const [replica, { services, overloaded }] of this.members) {
      const score = services.includes(service) && !(onlySpare && overloaded) ? hashOf(replica + key) : -1;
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
    const { self: replica, services, overloaded } = this;
    if (services.length > 0) announce(this.bus, heartbeat, { replica, services, overloaded });
  }

  private age(): void {
    this.beats++;
    for (const [replica, { lastBeat }] of this.members) {
      if (this.beats - lastBeat > MISSED_BEATS) this.members.delete(replica);
    }
  }
}
