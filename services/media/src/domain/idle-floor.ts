import type { Audience } from './audience';
import { STOPPED, type FloorOutput, type FloorSettings } from './floor-types';

/** So that a hang timer of zero does not flood call control. */
const MIN_T4_REPEAT_MS = 1000;
/** With no T4, a call counts as in use for this long after its last talker. */
const QUIET_MS = 5 * 60_000;

/** TS 24.380 6.3.4.3: the timers of a floor that nobody holds. */
export class IdleFloor {
  /** T4 has expired. */
  isInactive = false;
  private t4At: number;
  private t7At = STOPPED;
  private c7 = 0;
  private paused = false;

  /** 6.3.4.3.2. */
  constructor(
    private readonly settings: FloorSettings,
    private readonly audience: Audience,
    private readonly outputs: FloorOutput[],
    private readonly since: number,
  ) {
    this.t4At = since + (settings.hangTimerMs ?? STOPPED);
    audience.announce({ type: 'idle' }, since);
    this.countIdle(since);
  }

  get deadline(): number {
    return Math.min(this.t4At, this.t7At);
  }

  isInUse(now: number): boolean {
    return this.settings.hangTimerMs === undefined ? now - this.since < QUIET_MS : !this.isInactive;
  }

  /** The call is not silent while buffered voice has yet to be heard. T4 starts afresh after that. */
  pauseT4(paused: boolean, now: number): void {
    if (paused === this.paused) return;
    this.paused = paused;
    this.isInactive = false;
    this.t4At = paused ? STOPPED : now + (this.settings.hangTimerMs ?? STOPPED);
  }

  /** T7 (6.3.4.3.4) or T4 (6.3.4.3.5). */
  onDeadline(now: number): void {
    if (this.deadline === this.t7At) {
      this.audience.repeat({ type: 'idle' });
      return this.countIdle(now);
    }
    this.t4At = now + Math.max(this.settings.hangTimerMs ?? STOPPED, MIN_T4_REPEAT_MS);
    this.isInactive = true;
    this.outputs.push({ type: 'inactive' });
  }

  private countIdle(now: number): void {
    const { t7Ms = STOPPED, c7 } = this.settings.timers;
    this.t7At = ++this.c7 < c7 ? now + t7Ms : STOPPED;
  }
}
