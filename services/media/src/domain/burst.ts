import { REVOKE_CAUSE, type FloorTimers } from '@wilco/mcptt';
import type { FloorParticipant } from './floor-participant';
import { STOPPED, type Claim, type ReleaseReason } from './floor-types';
import { priorityOf } from './ranking';

const MAX_DURATION_SECONDS = 0xffff;

type Taken = { readonly name: 'taken'; t2At: number; t20At: number; c20: number };
type State = Taken | { readonly name: 'pending-revoke'; readonly cause: number; readonly t3At: number };

/** TS 24.380 6.3.4.4, 6.3.4.5, 6.3.6.3: one talker's hold on the floor, with its own timers. */
export class Burst {
  private state: State = { name: 'taken', t2At: STOPPED, t20At: STOPPED, c20: 0 };
  private t1At: number;

  constructor(
    readonly participant: FloorParticipant,
    public claim: Claim,
    /** The second talker of a dual floor, for whom T11 and T12 stand in for T1 and T2. */
    public overriding: boolean,
    private readonly timers: FloorTimers,
    now: number,
  ) {
    this.t1At = now + this.silenceMs;
  }

  get isRevoked(): boolean {
    return this.state.name === 'pending-revoke';
  }

  get deadline(): number {
    const { state, t1At } = this;
    return state.name === 'taken' ? Math.min(t1At, state.t2At, state.t20At) : Math.min(t1At, state.t3At);
  }

  /** 6.3.4.4.2. T20 runs for a grant that answers no packet just received, since nothing else would repeat it. */
  begin(repeated: boolean, now: number): void {
    const { state, participant } = this;
    participant.permit();
    if (state.name !== 'taken' || participant.held) return;
    this.repeatGranted(state, now);
    if (!repeated) state.t20At = STOPPED;
  }

  /** 6.3.4.4.8. */
  inform(now: number): void {
    const { state } = this;
    if (state.name === 'pending-revoke') this.participant.sendRevoke(state.cause, now, this.overriding);
    else if (state.c20 > 0 || state.t2At !== STOPPED) this.sendGranted();
    else {
      // The talker could not know of its grant until now.
      this.t1At = now + this.silenceMs;
      this.repeatGranted(state, now);
    }
  }

  /** 6.3.4.4.5, 6.3.4.5.3, 6.3.6.3.5. True for the first packet. */
  onVoice(now: number): boolean {
    const { state } = this;
    this.t1At = now + this.silenceMs;
    if (state.name !== 'taken' || state.t2At !== STOPPED) return false;
    state.t2At = now + this.talkMs;
    state.t20At = STOPPED;
    return true;
  }

  /** One who declares an emergency while talking has the whole of T2 for it. */
  renew(now: number): void {
    const { state } = this;
    if (state.name === 'taken' && state.t2At !== STOPPED) state.t2At = now + this.talkMs;
  }

  /** 6.3.4.5.2. */
  revoke(cause: number, now: number): void {
    if (this.isRevoked) return;
    this.state = { name: 'pending-revoke', cause, t3At: now + this.timers.t3Ms };
    this.t1At = STOPPED;
    this.participant.sendRevoke(cause, now, this.overriding);
  }

  /** Fires the earliest timer. Gives a reason if that ends the burst. */
  onDeadline(now: number): ReleaseReason | undefined {
    const { state, deadline } = this;
    if (state.name === 'pending-revoke') return 'revoked';
    if (deadline === this.t1At) {
      // 6.3.4.4.3 has no Floor Revoke, but some clients ignore Floor Idle while they hold the floor.
      this.participant.sendRevokeOnce(REVOKE_CAUSE.noPermission, this.overriding);
      return 'silent';
    }
    if (deadline === state.t2At) this.revoke(REVOKE_CAUSE.talkedTooLong, now);
    else this.repeatGranted(state, now);
    return undefined;
  }

  private get silenceMs(): number {
    return this.overriding ? this.timers.t11Ms : this.timers.t1Ms;
  }

  private get talkMs(): number {
    return this.overriding ? this.timers.t12Ms : this.timers.t2Ms;
  }

  /** 6.3.4.4.9, .10. */
  private repeatGranted(state: Taken, now: number): void {
    this.sendGranted();
    state.t20At = ++state.c20 < this.timers.c20 ? now + this.timers.t20Ms : STOPPED;
  }

  private sendGranted(): void {
    const { participant, claim, overriding } = this;
    participant.send({
      type: 'granted',
      durationSeconds: Math.min(Math.ceil(this.talkMs / 1000), MAX_DURATION_SECONDS),
      priority: priorityOf(this),
      talkerSsrc: claim.talkerSsrc,
      trackInfo: claim.trackInfo,
      indicator: participant.indicator(overriding),
    });
  }
}
