import { FLOOR_SOURCE, FLOOR_SUBTYPE, QUEUE_POSITION, REVOKE_CAUSE, type FloorMessage } from '@wilco/mcptt';
import { FloorParticipant, type Surroundings } from './floor-participant';
import type { Claim, FloorOutput, FloorSettings, FloorTerms } from './floor-types';
import { GeneralFloor } from './general-floor';

export const DEFAULT_PRIORITY = 0;

const NOTHING: readonly FloorOutput[] = [];
const CLIENT_MESSAGES = ['request', 'release', 'queue-position-request', 'ack', 'queued-requests'] as const;
const STATE_MESSAGES: readonly FloorMessage['type'][] = ['granted', 'taken', 'idle'];

export type ClientMessage = Extract<FloorMessage, { type: (typeof CLIENT_MESSAGES)[number] }>;

export const isClientMessage = (message: FloorMessage): message is ClientMessage =>
  CLIENT_MESSAGES.some((type) => type === message.type);

/**
 * TS 24.380 6.3: the floor control server of one call. After each input the caller takes the outputs, and calls
 * `advance` no later than `deadline`. Times are milliseconds on any steady clock.
 */
export class FloorServer {
  private readonly participants = new Map<string, FloorParticipant>();
  private readonly call: Surroundings;
  private readonly general: GeneralFloor;

  constructor(settings: FloorSettings) {
    this.call = { timers: settings.timers, outputs: [], revoked: new Set() };
    this.general = new GeneralFloor(settings, this.participants, this.call.outputs);
  }

  /** `Infinity` when no timer runs. */
  get deadline(): number {
    let deadline = this.general.deadline;
    for (const participant of this.call.revoked) deadline = Math.min(deadline, participant.deadline);
    return deadline;
  }

  /** T4 has expired, and nobody has had the floor since. */
  get isInUse(): boolean {
    return this.general.isInUse;
  }

  get isInactive(): boolean {
    return this.general.isInactive;
  }

  takeOutputs(): readonly FloorOutput[] {
    const { outputs } = this.call;
    return outputs.length === 0 ? NOTHING : outputs.splice(0);
  }

  /** 6.3.4.2.2, 6.3.5.2.2. One that is in already takes the new terms. */
  join(entrants: readonly FloorTerms[], now: number): void {
    const entered = entrants.map((terms) => this.admit(terms, now));
    const winners = entered.filter((participant) => this.winsImplicitRequest(participant, now));
    if (entered.length > 0) this.general.start(now);
    for (const participant of entered) {
      const { leg, awaitsAnswer } = participant.terms;
      const talkerSsrc = winners.includes(participant) ? this.general.burst?.claim.talkerSsrc : undefined;
      if (awaitsAnswer) this.call.outputs.push({ type: 'connected', leg, talkerSsrc });
      else this.confirm(leg, now);
    }
  }

  /** The participant has our SDP answer. */
  confirm(leg: string, now: number): void {
    const participant = this.participants.get(leg);
    if (!participant?.held) return;
    participant.held = false;
    this.general.inform(participant, now);
  }

  /** 6.3.5.8.2, 6.3.4.4.11. */
  leave(leg: string, now: number): void {
    const participant = this.participants.get(leg);
    if (!participant) return;
    this.participants.delete(leg);
    this.call.revoked.delete(participant);
    if (this.general.burst?.talker === participant) this.general.endBurst('left', now);
  }

  /** `moved` says that it came from somewhere else than our messages have been going. */
  receive(leg: string, message: ClientMessage, now: number, { moved = false } = {}): void {
    const participant = this.participants.get(leg);
    if (!participant?.terms.hasFloorControl) return;
    const uninformed = participant.held || moved;
    participant.held = false;
    this.handle(participant, message, now);
    if (uninformed && !this.isBeingInformed(leg)) this.general.inform(participant, now);
  }

  /**
   * A voice packet. If it is to be forwarded, gives the SSRC that the listeners were told. `fixedSsrc` is that of a
   * packet which cannot be given another.
   */
  voice(leg: string, now: number, fixedSsrc?: number): number | undefined {
    const { burst } = this.general;
    if (burst?.talker.terms.leg === leg) {
      this.general.onVoice(now, fixedSsrc);
      return burst.claim.talkerSsrc;
    }
    this.participants.get(leg)?.onForbiddenVoice(burst !== undefined, now);
    return undefined;
  }

  isTalker(leg: string): boolean {
    return this.general.burst?.talker.terms.leg === leg;
  }

  advance(now: number): void {
    while (this.general.deadline <= now) this.general.onDeadline(now);
    for (const participant of [...this.call.revoked]) {
      if (participant.deadline <= now) participant.onDeadline(now);
    }
  }

  private admit(terms: FloorTerms, now: number): FloorParticipant {
    const participant = this.participants.get(terms.leg) ?? new FloorParticipant(terms, this.call);
    this.participants.set(terms.leg, participant);
    participant.terms = terms;
    participant.held = true;
    if (this.isTalker(terms.leg) && (terms.receiveOnly || !terms.hasFloorControl)) {
      this.general.revoke(REVOKE_CAUSE.noPermission, now);
    }
    return participant;
  }

  /** One that loses gets no Floor Deny: the SDP answer does not accept its request (14.3.5). */
  private winsImplicitRequest(participant: FloorParticipant, now: number): boolean {
    const { leg, implicitRequest, hasFloorControl, maxPriority, assignedSsrc } = participant.terms;
    if (!implicitRequest || !hasFloorControl) return false;
    this.general.request(participant, { priority: maxPriority, talkerSsrc: assignedSsrc }, now);
    return this.isTalker(leg) && !this.call.revoked.has(participant);
  }

  private handle(participant: FloorParticipant, message: ClientMessage, now: number): void {
    const { trackInfo } = message;
    if ('ackRequired' in message && message.ackRequired) {
      const acknowledged = FLOOR_SUBTYPE[message.type];
      participant.send({ type: 'ack', source: FLOOR_SOURCE.controlling, acknowledged, trackInfo });
    }
    switch (message.type) {
      case 'request':
        return this.general.request(participant, claimOf(participant.terms, message), now);
      case 'release':
        if (this.isTalker(participant.terms.leg)) return this.general.endBurst('released', now);
        // 6.3.5.3, 6.3.5.4.5, 6.3.5.7.
        participant.stopIntruding(now);
        return this.general.inform(participant, now, trackInfo);
      case 'queue-position-request': {
        // 6.3.5.4.7.
        const position = QUEUE_POSITION.notQueued;
        return participant.send({
          type: 'queue-position-info',
          position,
          priority: DEFAULT_PRIORITY,
          trackInfo,
        });
      }
      case 'queued-requests':
        // 8.2.15. Nobody is queued, so there is nothing to cancel.
        return;
      case 'ack':
        // We ask for none. Some clients send them to keep a NAT open.
        return;
    }
  }

  private isBeingInformed(leg: string): boolean {
    return this.call.outputs.some(
      (output) =>
        output.type === 'send' && output.leg === leg && STATE_MESSAGES.includes(output.message.type),
    );
  }
}

/** 6.3.5.4.4. Older clients keep their own SSRC whatever they are granted, so that one is granted. */
function claimOf(terms: FloorTerms, request: Extract<ClientMessage, { type: 'request' }>): Claim {
  return {
    priority: Math.min(request.priority ?? DEFAULT_PRIORITY, terms.maxPriority),
    talkerSsrc: terms.usesOurSsrc ? terms.assignedSsrc : request.ssrc,
    trackInfo: request.trackInfo,
  };
}
