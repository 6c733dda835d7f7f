import type { McpttId } from '@wilco/mcptt';
import type { FloorParticipant } from './floor-participant';
import { STOPPED, type Announcement, type FloorOutput } from './floor-types';
import { MAX_LEAD_MS, Playback, Recording, type Entry } from './recording';
import type { Voice } from './relay';

/** Nothing is recorded later than this after the caller's answer, and nobody is waited for any longer. */
export const MAX_BUFFER_MS = 60_000;
/** Members who enter this soon after the first listener also hear the call from its start. */
export const LATECOMER_MS = 5000;

interface Kept {
  readonly caller: McpttId;
  readonly recording: Recording;
  readonly endsAt: number;
  /** It has reached a limit and takes no more, so what it holds has no holes. */
  full: boolean;
  /** The highest class of any talker in it: 0 for normal. */
  urgency: number;
}

type State =
  | { readonly name: 'off' }
  /** No other user is in. */
  | (Kept & { readonly name: 'waiting' })
  /** Whoever enters hears it from the start. */
  | (Kept & { readonly name: 'open'; readonly closesAt: number })
  /** Only those who are behind still need it. */
  | (Kept & { readonly name: 'draining' });

/** TS 24.380 6.3.2.2: after an unconfirmed answer, keeps the caller's voice for the members who have yet to enter. */
export class VoiceBuffer {
  private state: State = { name: 'off' };
  private readonly behind = new Map<string, { participant: FloorParticipant; playback: Playback }>();
  /** Those who are to hear it from the start, and have not talked. */
  private readonly entitled = new Set<FloorParticipant>();

  constructor(private readonly outputs: FloorOutput[]) {}

  get awaitsListener(): boolean {
    return this.state.name === 'waiting';
  }

  /** Whatever is said now, nobody will hear. */
  get overflows(): boolean {
    return this.state.name === 'waiting' && this.state.full;
  }

  get isPlaying(): boolean {
    return this.behind.size > 0;
  }

  get keepsVoiceForLatecomers(): boolean {
    return this.state.name === 'open' && this.state.recording.packets > 0;
  }

  get bytes(): number {
    return this.kept?.recording.bytes ?? 0;
  }

  /** Packets that the listener who is furthest behind has yet to hear. */
  get packetsUnplayed(): number {
    return Math.max(0, ...[...this.behind.values()].map(({ playback }) => playback.packetsLeft));
  }

  /** Packets that no other user has heard. */
  get packetsWaiting(): number {
    return this.state.name === 'waiting' ? this.state.recording.packets : 0;
  }

  get deadline(): number {
    const { state, kept } = this;
    if (!kept) return STOPPED;
    let deadline = state.name === 'draining' && kept.full ? STOPPED : kept.endsAt;
    if (state.name === 'open') deadline = Math.min(deadline, state.closesAt);
    for (const { playback } of this.behind.values()) deadline = Math.min(deadline, playback.dueAt);
    return deadline;
  }

  isBehind(leg: string): boolean {
    return this.behind.has(leg);
  }

  /** It has yet to hear a talker of a higher class, and would lose that by taking the floor. */
  owesUrgentVoice(leg: string, urgency: number): boolean {
    return this.isBehind(leg) && (this.kept?.urgency ?? 0) > urgency;
  }

  start(caller: McpttId, now: number): void {
    if (this.state.name !== 'off') return;
    const endsAt = now + MAX_BUFFER_MS;
    this.state = { name: 'waiting', caller, recording: new Recording(), endsAt, full: false, urgency: 0 };
  }

  /** One who joins by itself wants the call as it is now, unless nobody has heard the start. */
  admit(participant: FloorParticipant, now: number): void {
    const { state } = this;
    const { user, joinsLate } = participant.terms;
    if (state.name !== 'waiting' && (state.name !== 'open' || joinsLate)) return;
    if (state.name === 'waiting' && user !== state.caller) {
      this.state = { ...state, name: 'open', closesAt: now + LATECOMER_MS };
    }
    this.entitled.add(participant);
    this.rewind(participant, now);
  }

  /** Also for a listener that turns out to be behind a NAT, and so has had none of it. */
  rewind(participant: FloorParticipant, now: number): void {
    const recording = this.kept?.recording;
    if (!recording?.packets || !this.entitled.has(participant)) return;
    const playback = new Playback(recording, participant.held ? STOPPED : now);
    this.behind.set(participant.terms.leg, { participant, playback });
  }

  /** The participant can be reached now. */
  resume(participant: FloorParticipant, now: number): void {
    const playback = this.behind.get(participant.terms.leg)?.playback;
    if (playback?.dueAt === STOPPED) playback.dueAt = now;
  }

  /** Tells one who is behind how the floor stood at its place. False if it is not behind. */
  inform(participant: FloorParticipant, now: number, trackInfo?: Buffer): boolean {
    const playback = this.behind.get(participant.terms.leg)?.playback;
    if (playback?.announcement) participant.tell(playback.announcement, trackInfo);
    else if (playback) this.play(participant, playback, now);
    return playback !== undefined;
  }

  /** A talker must be in the present. And once another user has answered the caller, the start is old news. */
  onGrant(participant: FloorParticipant, urgency: number, now: number): void {
    if (!this.awaitsListener) this.giveWay(urgency);
    const playback = this.behind.get(participant.terms.leg)?.playback;
    if (playback) {
      this.play(participant, playback, now + MAX_LEAD_MS);
      this.lose(playback.packetsLeft);
    }
    if (this.state.name === 'open' && participant.terms.user !== this.state.caller) this.close(this.state);
    this.forget(participant);
  }

  forget(participant: FloorParticipant): void {
    this.behind.delete(participant.terms.leg);
    this.entitled.delete(participant);
    this.endIfDrained();
  }

  keepVoice(voice: Voice, ssrc: number, urgency: number, now: number): void {
    const { kept } = this;
    if (!kept) return;
    kept.urgency = Math.max(kept.urgency, urgency);
    if (this.keep({ at: now, voice, ssrc })) return;
    if (this.awaitsListener || this.isPlaying) this.lose(1);
  }

  keepAnnouncement(announcement: Announcement, now: number): void {
    this.keep({ at: now, announcement });
  }

  /** Plays what is due. Gives those who have missed something on their way to the present. */
  advance(now: number): FloorParticipant[] {
    const { kept } = this;
    if (!kept) return [];
    const expired = kept.endsAt <= now;
    if (expired) {
      this.lose(this.packetsWaiting);
      kept.full = true;
    }
    if (expired || (this.state.name === 'open' && this.state.closesAt <= now)) this.close(kept);
    const arrived = [];
    for (const [leg, { participant, playback }] of this.behind) {
      this.play(participant, playback, now);
      if (!playback.isAtEnd && !(expired && playback.dueAt === STOPPED)) continue;
      this.behind.delete(leg);
      arrived.push(participant);
    }
    this.endIfDrained();
    return kept.full ? arrived : [];
  }

  private get kept(): Kept | undefined {
    return 'recording' in this.state ? this.state : undefined;
  }

  private keep(entry: Entry): boolean {
    const { kept } = this;
    if (!kept) return false;
    kept.full ||= !kept.recording.add(entry);
    return !kept.full;
  }

  private play(participant: FloorParticipant, playback: Playback, until: number): void {
    const { leg } = participant.terms;
    for (let entry = playback.take(until); entry; entry = playback.take(until)) {
      if ('voice' in entry) this.outputs.push({ type: 'play', leg, voice: entry.voice, ssrc: entry.ssrc });
      else participant.tell(entry.announcement);
    }
  }

  /** An emergency does not wait behind routine voice. The Floor Taken that follows brings everyone to the present. */
  private giveWay(urgency: number): void {
    const { kept } = this;
    if (!kept?.recording.packets || urgency <= kept.urgency) return;
    this.lose(this.packetsUnplayed);
    this.behind.clear();
    this.close(kept);
  }

  private close(kept: Kept): void {
    this.state = { ...kept, name: 'draining' };
    this.entitled.clear();
  }

  private endIfDrained(): void {
    if (this.state.name === 'draining' && !this.isPlaying) this.state = { name: 'off' };
  }

  private lose(packets: number): void {
    if (packets > 0) this.outputs.push({ type: 'unheard', packets });
  }
}
