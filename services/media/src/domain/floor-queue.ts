import { DENY_CAUSE, QUEUE_POSITION } from '@wilco/mcptt';
import type { Burst } from './burst';
import type { FloorParticipant } from './floor-participant';
import { STOPPED, type FloorPolicy } from './floor-types';
import { priorityOf, type Contender, type Ranking } from './ranking';

export interface QueuedRequest extends Contender {
  readonly since: number;
  /** The talkers who are being revoked to make room for it. */
  victims: readonly Burst[];
  /** Its place when the queue last settled. Absent if it has only just come. */
  position?: number;
}

/** TS 24.380 6.3.5.4.4: the requests that wait, by rank and then by age. A participant has one at most. */
export class FloorQueue {
  private byAge: QueuedRequest[] = [];

  constructor(
    private readonly policy: FloorPolicy,
    private readonly ranking: Ranking,
  ) {}

  get requests(): QueuedRequest[] {
    return [...this.byAge].sort((a, b) => this.ranking.rankOf(b) - this.ranking.rankOf(a));
  }

  get length(): number {
    return this.byAge.length;
  }

  get isFull(): boolean {
    return this.length >= (this.policy.queueDepth ?? Infinity);
  }

  get deadline(): number {
    return this.byAge.reduce((earliest, request) => Math.min(earliest, this.expiryOf(request)), STOPPED);
  }

  of(participant: FloorParticipant): QueuedRequest | undefined {
    return this.byAge.find((request) => request.participant === participant);
  }

  add(contender: Contender, now: number): void {
    this.byAge.push({ ...contender, since: now, victims: [] });
  }

  /** False if it had no request. */
  remove(participant: FloorParticipant): boolean {
    const { length } = this;
    this.byAge = this.byAge.filter((request) => request.participant !== participant);
    return this.length < length;
  }

  deny({ participant, claim }: Contender, cause: number): void {
    this.remove(participant);
    participant.sendDeny(cause, claim.trackInfo);
  }

  /** Denies those who have waited too long. */
  expire(now: number): void {
    for (const request of this.requests) {
      if (this.expiryOf(request) <= now) this.deny(request, DENY_CAUSE.anotherHasPermission);
    }
  }

  /** Tells each whose place is new. */
  settle(): void {
    this.requests.forEach((request, index) => {
      const position = index + 1 < QUEUE_POSITION.notQueued ? index + 1 : QUEUE_POSITION.unknown;
      if (position === request.position) return;
      request.position = position;
      this.remind(request);
    });
  }

  /** One that pre-empts waits here even without queueing, and is then not told. */
  remind(request: QueuedRequest): void {
    if (request.participant.queues) this.tellPosition(request.participant, request.claim.trackInfo);
  }

  /** 6.3.5.4.7. */
  tellPosition(participant: FloorParticipant, trackInfo: Buffer | undefined): void {
    const request = this.of(participant);
    participant.send({
      type: 'queue-position-info',
      position: request?.position ?? QUEUE_POSITION.notQueued,
      priority: request ? priorityOf(request) : 0,
      trackInfo,
      indicator: participant.indicator(),
    });
  }

  private expiryOf({ participant, since, victims }: QueuedRequest): number {
    if (victims.length > 0 || this.ranking.isRaised(participant)) return STOPPED;
    return since + (this.policy.maxQueueWaitMs ?? STOPPED);
  }
}
