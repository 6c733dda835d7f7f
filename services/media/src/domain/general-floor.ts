import { DENY_CAUSE, REVOKE_CAUSE } from '@wilco/mcptt';
import type { FloorParticipant } from './floor-participant';
import { STOPPED, type Claim, type FloorOutput, type FloorSettings, type ReleaseReason } from './floor-types';

/** So that a hang timer of zero does not flood call control. */
const MIN_T4_REPEAT_MS = 1000;

interface Burst {
  readonly talker: FloorParticipant;
  claim: Claim;
  t1At: number;
}

type Idle = { readonly name: 'idle'; t4At: number; t7At: number; c7: number; inactive: boolean };
type Taken = Burst & { readonly name: 'taken'; t2At: number; t20At: number; c20: number };
type PendingRevoke = Burst & {
  readonly name: 'pending-revoke';
  readonly cause: number;
  readonly t3At: number;
};
type State = { readonly name: 'start' } | Idle | Taken | PendingRevoke;

/** TS 24.380 6.3.4: who holds the floor of one call. */
export class GeneralFloor {
  private state: State = { name: 'start' };

  constructor(
    private readonly settings: FloorSettings,
    private readonly participants: ReadonlyMap<string, FloorParticipant>,
    private readonly outputs: FloorOutput[],
  ) {}

  get burst(): Readonly<Burst> | undefined {
    const { state } = this;
    return state.name === 'taken' || state.name === 'pending-revoke' ? state : undefined;
  }

  get isInactive(): boolean {
    return this.state.name === 'idle' && this.state.inactive;
  }

  get isInUse(): boolean {
    return this.state.name !== 'start' && !this.isInactive;
  }

  get deadline(): number {
    const { state } = this;
    switch (state.name) {
      case 'start':
        return STOPPED;
      case 'idle':
        return Math.min(state.t4At, state.t7At);
      case 'taken':
        return Math.min(state.t1At, state.t2At, state.t20At);
      case 'pending-revoke':
        return Math.min(state.t1At, state.t3At);
    }
  }

  /** 6.3.4.2.2: the first participants are in, and any implicit request has been weighed. */
  start(now: number): void {
    if (this.state.name === 'start') this.enterIdle(now);
  }

  request(requester: FloorParticipant, claim: Claim, now: number): void {
    const { state } = this;
    if (this.burst?.talker === requester) {
      // 6.3.4.4.8. A talker that is being revoked hears so again at T8.
      if (state.name === 'taken') requester.sendGranted(state.claim);
      return;
    }
    const cause = this.causeToDeny(requester);
    if (cause === undefined) this.enterTaken(requester, claim, now);
    else requester.sendDeny(cause, claim.trackInfo);
  }

  /** 6.3.4.4.5, 6.3.4.5.3: the talker's voice. */
  onVoice(now: number, fixedSsrc?: number): void {
    const { state } = this;
    const { timers } = this.settings;
    if (state.name === 'taken' || state.name === 'pending-revoke') state.t1At = now + timers.t1Ms;
    if (state.name === 'taken' && state.t2At === STOPPED) {
      state.t2At = now + timers.t2Ms;
      state.t20At = STOPPED;
      if (fixedSsrc !== undefined && fixedSsrc !== state.claim.talkerSsrc) this.rename(state, fixedSsrc);
    }
  }

  /** 6.3.4.5.2. */
  revoke(cause: number, now: number): void {
    if (this.state.name !== 'taken') return;
    const { talker, claim } = this.state;
    const t3At = now + this.settings.timers.t3Ms;
    this.state = { name: 'pending-revoke', talker, claim, cause, t1At: STOPPED, t3At };
    talker.sendRevoke(cause, now);
  }

  /** 6.3.4.4.3, .6, .11 and 6.3.4.5.4-.6. */
  endBurst(reason: ReleaseReason, now: number): void {
    const talker = this.burst?.talker;
    if (!talker) return;
    talker.loseFloor(now);
    this.outputs.push({ type: 'released', leg: talker.terms.leg, user: talker.terms.user, reason });
    this.enterIdle(now);
  }

  /** 6.3.5.2.2: tells one participant how the floor stands. */
  inform(participant: FloorParticipant, now: number, trackInfo?: Buffer): void {
    const { state } = this;
    if (state.name === 'start' || state.name === 'idle') participant.sendIdle(trackInfo);
    else if (state.talker !== participant) participant.sendTaken(state.talker, state.claim, trackInfo);
    else if (state.name === 'pending-revoke') participant.sendRevoke(state.cause, now);
    else if (state.c20 > 0 || state.t2At !== STOPPED) participant.sendGranted(state.claim);
    else {
      // The talker could not know of its grant until now. The standard repeats only the grant of a queued
      // request, but this one also comes unasked, and can be lost or overtake the SDP answer.
      state.t1At = now + this.settings.timers.t1Ms;
      this.repeatGranted(state, now);
    }
  }

  /** Fires the earliest timer. */
  onDeadline(now: number): void {
    const { state, deadline } = this;
    if (state.name === 'idle') {
      if (deadline === state.t7At) this.repeatIdle(state, now);
      else this.reportInactivity(state, now);
    } else if (state.name === 'taken') {
      if (deadline === state.t1At) this.endSilentBurst(state, now);
      else if (deadline === state.t2At) this.revoke(REVOKE_CAUSE.talkedTooLong, now);
      else this.repeatGranted(state, now);
    } else {
      this.endBurst('revoked', now);
    }
  }

  /** 6.3.4.3.3, 6.3.5.4.4. */
  private causeToDeny({ terms }: FloorParticipant): number | undefined {
    if (this.participants.size === 1) return DENY_CAUSE.onlyOneParticipant;
    if (terms.receiveOnly) return DENY_CAUSE.receiveOnly;
    return this.burst ? DENY_CAUSE.anotherHasPermission : undefined;
  }

  /** 6.3.4.3.2. */
  private enterIdle(now: number): void {
    this.state = {
      name: 'idle',
      t4At: now + this.settings.hangTimerMs,
      t7At: STOPPED,
      c7: 0,
      inactive: false,
    };
    this.repeatIdle(this.state, now);
  }

  /** 6.3.4.3.4. */
  private repeatIdle(state: Idle, now: number): void {
    const { t7Ms = STOPPED, c7 } = this.settings.timers;
    for (const participant of this.participants.values()) participant.sendIdle();
    state.t7At = ++state.c7 < c7 ? now + t7Ms : STOPPED;
  }

  /** 6.3.4.3.5. */
  private reportInactivity(state: Idle, now: number): void {
    state.t4At = now + Math.max(this.settings.hangTimerMs, MIN_T4_REPEAT_MS);
    state.inactive = true;
    this.outputs.push({ type: 'inactive' });
  }

  /** 6.3.4.4.2. */
  private enterTaken(talker: FloorParticipant, claim: Claim, now: number): void {
    const t1At = now + this.settings.timers.t1Ms;
    this.state = {
      name: 'taken',
      talker,
      claim,
      t1At,
      t2At: STOPPED,
      t20At: STOPPED,
      c20: talker.held ? 0 : 1,
    };
    talker.sendGranted(claim);
    this.announce(this.state);
    this.outputs.push({ type: 'granted', leg: talker.terms.leg, user: talker.terms.user });
  }

  private announce({ talker, claim }: Burst): void {
    for (const participant of this.participants.values()) {
      if (participant !== talker) participant.sendTaken(talker, claim);
    }
  }

  /** The talker has not adopted the SSRC that was announced, and its packets cannot be rewritten. */
  private rename(state: Taken, talkerSsrc: number): void {
    state.claim = { ...state.claim, talkerSsrc };
    this.announce(state);
  }

  /** 6.3.4.4.9, .10. */
  private repeatGranted(state: Taken, now: number): void {
    const { t20Ms, c20 } = this.settings.timers;
    state.talker.sendGranted(state.claim);
    state.t20At = ++state.c20 < c20 ? now + t20Ms : STOPPED;
  }

  /** 6.3.4.4.3 has no Floor Revoke, but some clients ignore Floor Idle while they hold the floor. */
  private endSilentBurst({ talker }: Taken, now: number): void {
    talker.sendRevokeOnce(REVOKE_CAUSE.noPermission);
    this.endBurst('silent', now);
  }
}
