import { FLOOR_INDICATOR, REVOKE_CAUSE, type FloorMessageBody, type FloorTimers } from '@wilco/mcptt';
import { STOPPED, type Claim, type FloorOutput, type FloorTerms } from './floor-types';

/** How many Floor Revokes an intruder gets. 6.3.5.7 leaves it to the server. */
const INTRUDER_REVOKES = 3;
/** Voice and Floor Release travel apart, so the end of a burst may arrive this much later without offence. */
const STRAGGLER_MS = 200;
const MAX_DURATION_SECONDS = 0xffff;
const indicator = FLOOR_INDICATOR.normal;

/** Whether a not permitted participant's floor is idle or taken is the general state. */
type State =
  | { readonly name: 'not-permitted'; readonly talkedUntil?: number }
  | { readonly name: 'permitted' }
  | { readonly name: 'revoking'; readonly cause: number; readonly t8At: number }
  | { readonly name: 'intruding'; readonly revokes: number; readonly t8At: number; stillSending: boolean };

/** What the participants of one call share. */
export interface Surroundings {
  readonly timers: FloorTimers;
  readonly outputs: FloorOutput[];
  /** Those whose T8 runs, so that finding the next deadline does not visit the whole call. */
  readonly revoked: Set<FloorParticipant>;
}

/** TS 24.380 6.3.5: the floor control server's state towards one participant. */
export class FloorParticipant {
  /** It cannot be reached yet. Nothing is kept for it: once it can be, it is told how the floor stands. */
  held = true;
  private state: State = { name: 'not-permitted' };
  private sequence = 0;

  constructor(
    public terms: FloorTerms,
    private readonly call: Surroundings,
  ) {}

  get deadline(): number {
    return 't8At' in this.state ? this.state.t8At : STOPPED;
  }

  send(message: FloorMessageBody): void {
    if (this.held || !this.terms.hasFloorControl) return;
    this.call.outputs.push({ type: 'send', leg: this.terms.leg, message });
  }

  sendGranted(claim: Claim): void {
    this.enter({ name: 'permitted' });
    const durationSeconds = Math.min(Math.ceil(this.call.timers.t2Ms / 1000), MAX_DURATION_SECONDS);
    this.send({ type: 'granted', durationSeconds, ...claim, indicator });
  }

  sendTaken(talker: FloorParticipant, { talkerSsrc }: Claim, trackInfo?: Buffer): void {
    this.send({
      type: 'taken',
      grantedParty: talker.terms.user,
      mayRequest: !this.terms.receiveOnly,
      sequence: this.nextSequence(),
      trackInfo,
      indicator,
      talkerSsrc,
    });
  }

  sendIdle(trackInfo?: Buffer): void {
    this.send({ type: 'idle', sequence: this.nextSequence(), trackInfo, indicator });
  }

  sendDeny(cause: number, trackInfo?: Buffer): void {
    this.send({ type: 'deny', cause, trackInfo, indicator });
  }

  sendRevokeOnce(cause: number): void {
    this.send({ type: 'revoke', cause, indicator });
  }

  /** 6.3.5.5. */
  sendRevoke(cause: number, now: number): void {
    this.enter({ name: 'revoking', cause, t8At: now + this.call.timers.t8Ms });
    this.sendRevokeOnce(cause);
  }

  loseFloor(now: number): void {
    this.enter({ name: 'not-permitted', talkedUntil: now });
  }

  /** 6.3.5.3, 6.3.5.4.6: on an idle floor, only a former talker is told to stop. */
  onForbiddenVoice(floorIsTaken: boolean, now: number): void {
    const { state } = this;
    if (state.name === 'intruding') state.stillSending = true;
    if (state.name !== 'not-permitted' || this.held || !this.terms.hasFloorControl) return;
    const offends = state.talkedUntil === undefined ? floorIsTaken : now - state.talkedUntil >= STRAGGLER_MS;
    if (offends) this.revokeIntruder(1, now);
  }

  /** 6.3.5.7: a Floor Release from one who does not hold the floor. */
  stopIntruding(now: number): void {
    if (this.state.name === 'intruding') this.loseFloor(now);
  }

  /** T8 (6.3.5.6, 6.3.5.7). */
  onDeadline(now: number): void {
    const { state } = this;
    if (state.name === 'revoking') return this.sendRevoke(state.cause, now);
    if (state.name !== 'intruding') return;
    if (state.revokes < INTRUDER_REVOKES) return this.revokeIntruder(state.revokes + 1, now);
    this.loseFloor(now);
    if (state.stillSending) this.call.outputs.push({ type: 'revoke-ignored', leg: this.terms.leg });
  }

  private revokeIntruder(revokes: number, now: number): void {
    this.enter({ name: 'intruding', revokes, t8At: now + this.call.timers.t8Ms, stillSending: false });
    this.sendRevokeOnce(REVOKE_CAUSE.noPermission);
  }

  /** 8.2.3.10: one counter for Floor Taken and Floor Idle. */
  private nextSequence(): number {
    if (!this.held) this.sequence = (this.sequence + 1) & 0xffff;
    return this.sequence;
  }

  private enter(state: State): void {
    this.state = state;
    if ('t8At' in state) this.call.revoked.add(this);
    else this.call.revoked.delete(this);
  }
}
