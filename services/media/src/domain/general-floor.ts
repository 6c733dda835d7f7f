import { DENY_CAUSE, REVOKE_CAUSE } from '@wilco/mcptt';
import type { Audience } from './audience';
import { Burst } from './burst';
import type { FloorParticipant, Surroundings } from './floor-participant';
import type { FloorQueue, QueuedRequest } from './floor-queue';
import { STOPPED, type Announcement, type FloorSettings, type ReleaseReason } from './floor-types';
import { IdleFloor } from './idle-floor';
import { knownTalker } from './known-talker';
import { priorityOf, type Contender } from './ranking';

/** TS 24.380 6.3.4, 6.3.6: who holds the floor of one call. */
export class GeneralFloor {
  /** In the order of their grants. */
  talkers: readonly Burst[] = [];
  /** Absent while someone talks, and before the first participants are in. */
  idle: IdleFloor | undefined;

  constructor(
    private readonly settings: FloorSettings,
    private readonly call: Surroundings,
    private readonly audience: Audience,
    private readonly queue: FloorQueue,
  ) {}

  get deadline(): number {
    let deadline = Math.min(this.idle?.deadline ?? STOPPED, this.queue.deadline);
    for (const burst of this.talkers) deadline = Math.min(deadline, burst.deadline);
    return deadline;
  }

  burstOf(leg: string): Burst | undefined {
    return this.talkers.find(({ participant }) => participant.terms.leg === leg);
  }

  /** 6.3.4.3.3, 6.3.5.4.4. */
  request(request: Contender, now: number): void {
    const { participant } = request;
    const own = this.burstOf(participant.terms.leg);
    // 6.3.4.4.8. A talker that is being revoked hears so again at T8.
    if (own) return own.isRevoked ? undefined : this.inform(participant, now);
    const queued = this.queue.of(participant);
    if (queued && priorityOf(queued) === priorityOf(request)) return this.queue.remind(queued);
    this.queue.remove(participant);
    const cause = this.causeToRefuse(participant) ?? this.causeNotToQueue(request, queued !== undefined);
    if (cause !== undefined) participant.sendDeny(cause, request.claim.trackInfo);
    else {
      if (this.call.sharing.mode === 'cut-in') this.cutIn(now);
      this.queue.add(request, now);
    }
    if (cause === undefined || queued) this.review(now);
  }

  /** A request from one whose turn is being revoked, and that cannot wait for it to end. */
  requestAfresh(burst: Burst, request: Contender, now: number): void {
    this.remove(burst, 'revoked', now);
    this.queue.add(request, now);
    this.review(now, burst);
  }

  /** 6.3.4.4.5. `fixedSsrc` is that of a packet which cannot be given the SSRC that was announced. */
  onVoice(burst: Burst, now: number, fixedSsrc?: number): void {
    if (!burst.onVoice(now) || fixedSsrc === undefined || fixedSsrc === burst.claim.talkerSsrc) return;
    burst.claim = { ...burst.claim, talkerSsrc: fixedSsrc };
    this.audience.announce(this.takenBy(burst), now, [burst.participant]);
  }

  /** 6.3.4.4.3, .6, .11 and 6.3.4.5.4-.6. */
  endBurst(burst: Burst, reason: ReleaseReason, now: number): void {
    this.remove(burst, reason, now);
    this.review(now, burst);
  }

  /** Follows each change of talkers, queue or ranks: grants what has room, and makes room for what pre-empts. */
  review(now: number, ended?: Burst): void {
    const before = this.talkers;
    for (let next = this.nextToGrant(); next; next = this.nextToGrant()) this.grant(next, now);
    this.preEmpt(now);
    this.queue.settle();
    const latest = this.talkers.at(-1);
    if (!latest) this.idle ??= new IdleFloor(this.settings, this.audience, this.call.outputs, now);
    else if (ended && this.talkers === before) {
      // The one who stopped awaits a Floor Taken or Idle, and older clients know only of the talker named last.
      const talking = this.talkers.map(({ participant }) => participant);
      this.audience.announce(this.takenBy(latest), now, talking);
    }
  }

  /** 6.3.5.2.2: tells one participant how the floor stands. */
  inform(participant: FloorParticipant, now: number, trackInfo?: Buffer): void {
    const queued = this.queue.of(participant);
    if (queued) this.queue.remind(queued);
    // A client that has not been told that it waits would take Floor Taken for a refusal.
    if (queued && !participant.queues) return;
    if (this.audience.buffer.inform(participant, now, trackInfo)) return;
    if (this.talkers.length === 0) participant.tell({ type: 'idle' }, trackInfo);
    this.burstOf(participant.terms.leg)?.inform(now);
    for (const burst of this.talkers) {
      if (burst.participant !== participant) participant.tell(this.takenBy(burst), trackInfo);
    }
  }

  /** Fires the earliest timer. */
  onDeadline(now: number): void {
    const { deadline, idle } = this;
    if (idle?.deadline === deadline) return idle.onDeadline(now);
    const burst = this.talkers.find((talker) => talker.deadline === deadline);
    if (!burst) {
      this.queue.expire(deadline);
      return this.review(now);
    }
    const reason = burst.onDeadline(now);
    if (reason) this.endBurst(burst, reason, now);
  }

  /** 6.3.4.3.3. */
  private causeToRefuse(participant: FloorParticipant): number | undefined {
    const { participants, buffer } = this.audience;
    if (participants.size === 1 && !buffer.awaitsListener) return DENY_CAUSE.onlyOneParticipant;
    if (!participant.mayTalk) return DENY_CAUSE.receiveOnly;
    if (buffer.owesUrgentVoice(participant.terms.leg, this.call.ranking.classOf(participant)))
      return DENY_CAUSE.anotherHasPermission;
    return buffer.overflows ? DENY_CAUSE.noResources : undefined;
  }

  /** 6.3.5.4.4. A pre-emptive request that already waits holds back only those of its own class and below. */
  private causeNotToQueue(request: Contender, hadPlace: boolean): number | undefined {
    const { sharing, ranking } = this.call;
    const { talkers, queue } = this;
    const { participant } = request;
    const isAbove = (other: Contender): boolean =>
      ranking.classOf(other.participant) > ranking.classOf(participant);
    if (sharing.mode === 'cut-in') return talkers.some(isAbove) ? DENY_CAUSE.anotherHasPermission : undefined;
    const promised = queue.requests
      .filter((other) => ranking.classOf(other.participant) >= ranking.classOf(participant))
      .flatMap(({ victims }) => victims);
    if (sharing.hasRoomFor(request, talkers) || sharing.victimsOf(request, talkers, promised).length > 0) {
      return undefined;
    }
    if (!participant.queues) return DENY_CAUSE.anotherHasPermission;
    return queue.isFull && !hadPlace && !ranking.isRaised(participant) ? DENY_CAUSE.queueFull : undefined;
  }

  /** 6.3.4.4.7, with a T3 of zero. */
  private cutIn(now: number): void {
    for (const burst of this.talkers) {
      this.revokeFor(burst, now);
      this.remove(burst, 'revoked', now);
    }
  }

  /** Nobody slips in ahead of a request for which room is being made. */
  private nextToGrant(): QueuedRequest | undefined {
    const { sharing } = this.call;
    for (const request of this.queue.requests) {
      if (sharing.hasRoomFor(request, this.talkers)) return request;
      if (sharing.victimsOf(request, this.talkers).length > 0) break;
    }
    return undefined;
  }

  /** 6.3.4.4.7, 6.3.4.4.7a. */
  private preEmpt(now: number): void {
    const promised: Burst[] = [];
    for (const request of this.queue.requests) {
      request.victims = this.call.sharing.victimsOf(request, this.talkers, promised);
      promised.push(...request.victims);
      for (const victim of request.victims) this.revokeFor(victim, now);
      if (request.victims.length === 0 && !request.participant.queues) {
        this.queue.deny(request, DENY_CAUSE.anotherHasPermission);
      }
    }
  }

  private revokeFor(victim: Burst, now: number): void {
    if (victim.isRevoked) return;
    const { leg, user } = victim.participant.terms;
    victim.revoke(REVOKE_CAUSE.preEmpted, now);
    this.call.outputs.push({ type: 'pre-empted', leg, user });
  }

  /** 6.3.4.4.2, 6.3.6.3.2. */
  private grant({ participant, claim, position }: QueuedRequest, now: number): void {
    const { leg, user, assignedSsrc } = participant.terms;
    const { talkers, call } = this;
    // Listeners tell the voices apart by SSRC.
    const clashes = talkers.some((other) => other.claim.talkerSsrc === claim.talkerSsrc);
    const granted = clashes ? { ...claim, talkerSsrc: assignedSsrc } : claim;
    const overriding = call.sharing.mode === 'dual' && talkers.length > 0;
    const burst = new Burst(participant, granted, overriding, call.timers, now);
    this.queue.remove(participant);
    this.audience.buffer.onGrant(participant, call.ranking.classOf(participant), now);
    this.idle = undefined;
    this.talkers = [...talkers, burst];
    burst.begin(position !== undefined || claim.implicit === true, now);
    this.audience.announce(this.takenBy(burst), now, [participant]);
    call.outputs.push({ type: 'granted', leg, user });
  }

  private remove(burst: Burst, reason: ReleaseReason, now: number): void {
    const { leg, user } = burst.participant.terms;
    this.talkers = this.talkers.filter((other) => other !== burst);
    burst.participant.loseFloor(now);
    this.call.outputs.push({ type: 'released', leg, user, reason });
    const [remaining] = this.talkers;
    if (this.call.sharing.mode === 'multi-talker') {
      // 6.3.4.4.6. After the last talker, Floor Idle says it all.
      if (remaining || this.queue.length > 0) {
        this.audience.announce({ type: 'release-multi-talker', talker: knownTalker(burst) }, now);
      }
    } else if (burst.overriding) this.audience.announce({ type: 'idle', overriding: true }, now);
    else if (remaining) {
      // 6.3.6.3: the overriding talker becomes the ordinary one.
      remaining.overriding = false;
      remaining.inform(now);
    }
  }

  private takenBy(burst: Burst): Announcement {
    const talkers = this.talkers.map(knownTalker);
    return { type: 'taken', talker: knownTalker(burst), talkers, overriding: burst.overriding };
  }
}
