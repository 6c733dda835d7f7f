import {
  FLOOR_INDICATOR,
  REVOKE_CAUSE,
  type FloorMessageBody,
  type FloorTimers,
  type McpttId,
} from '@wilco/mcptt';
import { STOPPED, type Announcement, type FloorOutput, type FloorTerms } from './floor-types';
import { listsOf } from './known-talker';
import type { Ranking } from './ranking';
import type { Sharing } from './sharing';

/** How many Floor Revokes an intruder gets. 6.3.5.7 leaves it to the server. */
const INTRUDER_REVOKES = 3;
/** Voice and Floor Release travel apart, so the end of a burst may arrive this much later without offence. */
const STRAGGLER_MS = 200;
const LEVEL_BITS = {
  normal: 0,
  'imminent-peril': FLOOR_INDICATOR.imminentPeril,
  emergency: FLOOR_INDICATOR.emergency,
};

/** Whether a not permitted participant's floor is idle or taken is the general state. */
type State =
  | { readonly name: 'not-permitted'; readonly talkedUntil?: number }
  | { readonly name: 'permitted' }
  | { readonly name: 'revoking'; readonly cause: number; readonly overriding: boolean; readonly t8At: number }
  | { readonly name: 'intruding'; readonly revokes: number; readonly t8At: number; stillSending: boolean };

/** What the participants of one call share. */
export interface Surroundings {
  readonly timers: FloorTimers;
  broadcaster: McpttId | undefined;
  readonly ranking: Ranking;
  readonly sharing: Sharing;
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

  get mayTalk(): boolean {
    const { user, receiveOnly, hasFloorControl } = this.terms;
    return hasFloorControl && !receiveOnly && user === (this.call.broadcaster ?? user);
  }

  /** 14.1: an audio cut-in group has no queue. */
  get queues(): boolean {
    return this.terms.queueing === true && this.call.sharing.mode !== 'cut-in';
  }

  /** 8.2.3.15. */
  indicator(overriding = false): number {
    const { broadcaster, ranking, sharing } = this.call;
    const kind = LEVEL_BITS[ranking.level] | (broadcaster ? FLOOR_INDICATOR.broadcast : 0);
    return (
      (kind || FLOOR_INDICATOR.normal) |
      (this.queues ? FLOOR_INDICATOR.queueing : 0) |
      (overriding ? FLOOR_INDICATOR.dualFloor : 0) |
      (sharing.mode === 'multi-talker' ? FLOOR_INDICATOR.multiTalker : 0)
    );
  }

  send(message: FloorMessageBody): void {
    if (this.held || !this.terms.hasFloorControl) return;
    this.call.outputs.push({ type: 'send', leg: this.terms.leg, message });
  }

  tell(announcement: Announcement, trackInfo?: Buffer): void {
    if (announcement.type === 'release-multi-talker') {
      const { user, talkerSsrc } = announcement.talker;
      return this.send({ type: announcement.type, user, talkerSsrc, indicator: this.indicator() });
    }
    const common = {
      sequence: this.nextSequence(),
      trackInfo,
      indicator: this.indicator(announcement.overriding),
    };
    if (announcement.type === 'idle') return this.send({ type: 'idle', ...common });
    const { user, ...talker } = announcement.talker;
    this.send({
      type: 'taken',
      grantedParty: user,
      mayRequest: this.mayTalk,
      ...common,
      ...talker,
      ...(this.call.sharing.mode === 'multi-talker' && listsOf(announcement.talkers)),
    });
  }

  sendDeny(cause: number, trackInfo?: Buffer): void {
    this.send({ type: 'deny', cause, trackInfo, indicator: this.indicator() });
  }

  sendRevokeOnce(cause: number, overriding = false): void {
    this.send({ type: 'revoke', cause, indicator: this.indicator(overriding) });
  }

  /** 6.3.5.5. */
  sendRevoke(cause: number, now: number, overriding: boolean): void {
    this.enter({ name: 'revoking', cause, overriding, t8At: now + this.call.timers.t8Ms });
    this.sendRevokeOnce(cause, overriding);
  }

  permit(): void {
    this.enter({ name: 'permitted' });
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
    if (state.name === 'revoking') return this.sendRevoke(state.cause, now, state.overriding);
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
