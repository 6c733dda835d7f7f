import {
  CANCEL_RESULT,
  DENY_CAUSE,
  FLOOR_SOURCE,
  FLOOR_SUBTYPE,
  QUEUE_PURPOSE,
  REVOKE_CAUSE,
} from '@wilco/mcptt';
import type { FloorMessage, McpttId } from '@wilco/mcptt';
import { Audience } from './audience';
import { FloorParticipant, type Surroundings } from './floor-participant';
import { FloorQueue } from './floor-queue';
import type { CallLevel, Claim, FloorOutput, FloorRights, FloorSettings, FloorTerms } from './floor-types';
import { GeneralFloor } from './general-floor';
import { priorityOf, Ranking } from './ranking';
import type { Voice } from './relay';
import { Sharing } from './sharing';
import { VoiceBuffer } from './voice-buffer';

export const DEFAULT_PRIORITY = 0;

const NOTHING: readonly FloorOutput[] = [];
const CLIENT_MESSAGES = ['request', 'release', 'queue-position-request', 'ack', 'queued-requests'] as const;
const STATE_MESSAGES: readonly FloorMessage['type'][] = ['granted', 'taken', 'idle'];

export type ClientMessage = Extract<FloorMessage, { type: (typeof CLIENT_MESSAGES)[number] }>;
type MessageOf<Type> = Extract<ClientMessage, { type: Type }>;

export const isClientMessage = (message: FloorMessage): message is ClientMessage =>
  CLIENT_MESSAGES.some((type) => type === message.type);

/**
 * TS 24.380 6.3: the floor control server of one call. After each input the caller takes the outputs, and calls
 * `advance` no later than `deadline`. Times are milliseconds on any steady clock.
 */
export class FloorServer {
  readonly buffer: VoiceBuffer;
  private readonly participants = new Map<string, FloorParticipant>();
  private readonly call: Surroundings;
  private readonly queue: FloorQueue;
  private readonly general: GeneralFloor;
  private expectsMembers = false;
  private isBroadcasting = false;

  constructor(settings: FloorSettings) {
    const { timers, policy = {} } = settings;
    const ranking = new Ranking();
    const sharing = new Sharing(policy, ranking);
    this.call = {
      timers,
      broadcaster: policy.broadcaster,
      ranking,
      sharing,
      outputs: [],
      revoked: new Set(),
    };
    this.buffer = new VoiceBuffer(this.call.outputs);
    this.queue = new FloorQueue(policy, ranking);
    this.general = new GeneralFloor(
      settings,
      this.call,
      new Audience(this.participants, this.buffer),
      this.queue,
    );
  }

  /** `Infinity` when no timer runs. */
  get deadline(): number {
    let deadline = Math.min(this.general.deadline, this.buffer.deadline);
    for (const participant of this.call.revoked) deadline = Math.min(deadline, participant.deadline);
    return deadline;
  }

  /** T4 has expired, and nobody has had the floor since. */
  get isInactive(): boolean {
    return this.general.idle?.isInactive ?? false;
  }

  isInUse(now: number): boolean {
    return this.general.idle?.isInUse(now) ?? this.general.talkers.length > 0;
  }

  isTalker(leg: string): boolean {
    return this.general.burstOf(leg) !== undefined;
  }

  takeOutputs(): readonly FloorOutput[] {
    const { outputs } = this.call;
    return outputs.length === 0 ? NOTHING : outputs.splice(0);
  }

  /** 6.3.4.2.2, 6.3.5.2.2. One that is in already takes the new terms. With `buffers`, the first is the caller. */
  join(entrants: readonly FloorTerms[], now: number, { buffers = false } = {}): void {
    const [first] = entrants;
    if (!first) return;
    if (buffers && this.isAloneAndSilent(first.user)) this.buffer.start(first.user, now);
    const newcomers = entrants.filter(({ leg }) => !this.participants.has(leg));
    const entered = entrants.map((terms) => this.admit(terms, now));
    for (const participant of entered) {
      this.weighImplicitRequest(participant, newcomers.includes(participant.terms), now);
    }
    this.general.review(now);
    for (const participant of entered) {
      if (participant.terms.awaitsAnswer) this.reportEntry(participant);
      else this.confirm(participant.terms.leg, now);
    }
    this.settle(now);
  }

  /** The participant has our SDP answer. */
  confirm(leg: string, now: number): void {
    const participant = this.participants.get(leg);
    if (!participant?.held) return;
    participant.held = false;
    this.buffer.resume(participant, now);
    this.general.inform(participant, now);
  }

  update(leg: string, rights: FloorRights, now: number): void {
    const participant = this.participants.get(leg);
    if (!participant) return;
    participant.terms = { ...participant.terms, ...rights };
    this.enforceTerms(participant, now);
    this.general.review(now);
    this.settle(now);
  }

  /** Ranks anew those who talk and those who wait. */
  prioritise(level: CallLevel, users: readonly McpttId[], now: number): void {
    const { ranking } = this.call;
    const before = this.general.talkers.map((burst) => [burst, ranking.classOf(burst.participant)] as const);
    ranking.prioritise(level, users);
    for (const [burst, was] of before) if (ranking.classOf(burst.participant) > was) burst.renew(now);
    if (this.queue.length > 0) this.general.review(now);
    this.settle(now);
  }

  endBroadcast(): void {
    this.call.broadcaster = undefined;
    this.isBroadcasting = false;
  }

  /** Whether any invited member has yet to enter. */
  expectMembers(expected: boolean, now: number): void {
    this.expectsMembers = expected;
    this.settle(now);
  }

  /** None of the voice that was sent to it can have arrived. */
  rewind(leg: string, now: number): void {
    const participant = this.participants.get(leg);
    if (participant) this.buffer.rewind(participant, now);
    this.settle(now);
  }

  /** 6.3.5.8.2, 6.3.4.4.11. */
  leave(leg: string, now: number): void {
    const participant = this.participants.get(leg);
    if (!participant) return;
    this.participants.delete(leg);
    this.call.revoked.delete(participant);
    this.buffer.forget(participant);
    const burst = this.general.burstOf(leg);
    if (burst) this.general.endBurst(burst, 'left', now);
    else this.withdraw(participant, now);
    this.settle(now);
  }

  /** `moved` says that it came from somewhere else than our messages have been going. */
  receive(leg: string, message: ClientMessage, now: number, { moved = false } = {}): void {
    const participant = this.participants.get(leg);
    if (!participant?.terms.hasFloorControl) return;
    const uninformed = participant.held || moved;
    participant.held = false;
    this.buffer.resume(participant, now);
    this.handle(participant, message, now);
    if (uninformed && !this.isBeingInformed(leg)) this.general.inform(participant, now);
    this.settle(now);
  }

  /** A voice packet. If it is to be forwarded to those who are not behind, gives the SSRC that they were told. */
  voice(leg: string, now: number, voice: Voice): number | undefined {
    const burst = this.general.burstOf(leg);
    if (!burst) {
      this.participants.get(leg)?.onForbiddenVoice(this.general.talkers.length > 0, now);
      return undefined;
    }
    this.general.onVoice(burst, now, voice.isProtected ? voice.header.ssrc : undefined);
    this.buffer.keepVoice(voice, burst.claim.talkerSsrc, this.call.ranking.classOf(burst.participant), now);
    if (this.buffer.overflows) burst.revoke(REVOKE_CAUSE.noResources, now);
    return burst.claim.talkerSsrc;
  }

  advance(now: number): void {
    const { buffer, general } = this;
    const { awaitsListener } = buffer;
    for (const participant of buffer.advance(now)) general.inform(participant, now);
    if (awaitsListener && !buffer.awaitsListener) {
      for (const burst of general.talkers) burst.revoke(REVOKE_CAUSE.onlyOneClient, now);
    }
    while (general.deadline <= now) {
      general.onDeadline(now);
      this.settle(now);
    }
    for (const participant of [...this.call.revoked]) {
      if (participant.deadline <= now) participant.onDeadline(now);
    }
    this.settle(now);
  }

  /** A call is neither silent nor over until its buffered voice has gone out. */
  private settle(now: number): void {
    const { buffer, general, call } = this;
    const owesVoice = buffer.awaitsListener || buffer.isPlaying;
    general.idle?.pauseT4(owesVoice, now);
    if (general.talkers.length > 0) this.isBroadcasting = call.broadcaster !== undefined;
    else if (this.isBroadcasting && !owesVoice && !(this.expectsMembers && buffer.keepsVoiceForLatecomers)) {
      this.isBroadcasting = false;
      call.outputs.push({ type: 'broadcast-over' });
    }
  }

  private isAloneAndSilent(user: McpttId): boolean {
    return (
      this.general.talkers.length === 0 &&
      [...this.participants.values()].every(({ terms }) => terms.user === user)
    );
  }

  private admit(terms: FloorTerms, now: number): FloorParticipant {
    const known = this.participants.get(terms.leg);
    const participant = known ?? new FloorParticipant(terms, this.call);
    this.participants.set(terms.leg, participant);
    participant.terms = terms;
    participant.held ||= terms.awaitsAnswer || !terms.keepsFloorStream;
    if (known) this.enforceTerms(participant, now);
    else this.buffer.admit(participant, now);
    return participant;
  }

  private enforceTerms(participant: FloorParticipant, now: number): void {
    if (participant.mayTalk) return;
    this.general.burstOf(participant.terms.leg)?.revoke(REVOKE_CAUSE.noPermission, now);
    const queued = this.queue.of(participant);
    if (queued) this.queue.deny(queued, DENY_CAUSE.receiveOnly);
  }

  /** A newcomer that loses gets no Floor Deny: the SDP answer does not accept its request (14.3.5). */
  private weighImplicitRequest(participant: FloorParticipant, isNew: boolean, now: number): void {
    const { leg, implicitRequest, hasFloorControl, awaitsAnswer, joinsLate } = participant.terms;
    if (!implicitRequest || !hasFloorControl) return;
    const { general, call } = this;
    const isRaised = call.ranking.isRaised(participant);
    let priority = participant.terms.maxPriority;
    if (isNew && joinsLate && !isRaised) {
      // 6.3.5.2.2: it never pre-empts. Nor does it talk over a caller whom it has yet to hear.
      const { talkers } = general;
      if (talkers.length > 0 ? call.sharing.mode === 'cut-in' : this.buffer.isBehind(leg)) return;
      priority = Math.min(priority, ...talkers.map(priorityOf));
    }
    // TS 24.379 6.4: the request of an upgrade is answered by packets.
    if (!isNew && !awaitsAnswer) this.confirm(leg, now);
    const request = {
      participant,
      claim: { priority, talkerSsrc: participant.terms.assignedSsrc, implicit: true },
    };
    const own = general.burstOf(leg);
    if (own?.isRevoked && isRaised && participant.mayTalk) general.requestAfresh(own, request, now);
    else general.request(request, now);
  }

  private reportEntry(participant: FloorParticipant): void {
    const { leg, implicitRequest } = participant.terms;
    const burst = implicitRequest ? this.general.burstOf(leg) : undefined;
    const talkerSsrc = burst?.isRevoked === false ? burst.claim.talkerSsrc : undefined;
    const requestPending = implicitRequest && this.queue.of(participant) !== undefined;
    this.call.outputs.push({ type: 'connected', leg, talkerSsrc, requestPending });
  }

  private handle(participant: FloorParticipant, message: ClientMessage, now: number): void {
    const { trackInfo } = message;
    if ('ackRequired' in message && message.ackRequired) {
      const acknowledged = FLOOR_SUBTYPE[message.type];
      participant.send({ type: 'ack', source: FLOOR_SOURCE.controlling, acknowledged, trackInfo });
    }
    switch (message.type) {
      case 'request':
        return this.general.request({ participant, claim: claimOf(participant.terms, message) }, now);
      case 'release': {
        const burst = this.general.burstOf(participant.terms.leg);
        if (burst) return this.general.endBurst(burst, 'released', now);
        // 6.3.5.3, 6.3.5.4.5, 6.3.5.7.
        participant.stopIntruding(now);
        this.withdraw(participant, now);
        return this.general.inform(participant, now, trackInfo);
      }
      case 'queue-position-request':
        return this.queue.tellPosition(participant, trackInfo);
      case 'queued-requests':
        return this.cancel(participant, message, now);
      case 'ack':
        // We ask for none. Some clients send them to keep a NAT open.
        return;
    }
  }

  private withdraw(participant: FloorParticipant, now: number): boolean {
    const wasQueued = this.queue.remove(participant);
    if (wasQueued) this.general.review(now);
    return wasQueued;
  }

  /** 8.2.15. A client may cancel only its own request, which is what some mean by naming no users. */
  private cancel(participant: FloorParticipant, message: MessageOf<'queued-requests'>, now: number): void {
    const { purpose, queuedUsers = [], trackInfo } = message;
    if (purpose !== undefined && purpose !== QUEUE_PURPOSE.cancel) return;
    let result: number = this.queue.length === 0 ? CANCEL_RESULT.queueEmpty : CANCEL_RESULT.notQueued;
    if (queuedUsers.some((user) => user !== participant.terms.user)) result = CANCEL_RESULT.notAuthorised;
    else if (this.withdraw(participant, now)) {
      result = CANCEL_RESULT.removed;
      this.queue.tellPosition(participant, trackInfo);
    }
    if (purpose === undefined) return;
    participant.send({ type: 'queued-requests', purpose: QUEUE_PURPOSE.result, result, trackInfo });
  }

  private isBeingInformed(leg: string): boolean {
    return this.call.outputs.some(
      (output) =>
        output.type === 'send' && output.leg === leg && STATE_MESSAGES.includes(output.message.type),
    );
  }
}

/** 6.3.5.4.4. Older clients keep their own SSRC whatever they are granted, so that one is granted. */
function claimOf(terms: FloorTerms, request: MessageOf<'request'>): Claim {
  return {
    priority: Math.min(request.priority ?? DEFAULT_PRIORITY, terms.maxPriority),
    talkerSsrc: terms.usesOurSsrc ? terms.assignedSsrc : request.ssrc,
    trackInfo: request.trackInfo,
    functionalAlias: request.functionalAlias,
    location: request.location,
  };
}
