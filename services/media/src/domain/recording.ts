import type { Announcement } from './floor-types';
import type { Voice } from './relay';

/** Holds a minute of the highest AMR-WB mode under SRTP. */
export const MAX_BUFFER_BYTES = 512 * 1024;
/** Charged for each entry, so that a flood of small ones fills the buffer too. */
const ENTRY_BYTES = 64;
/** Voice and floor messages travel apart. This much time between them keeps their order. */
const SPACING_MS = 20;
/** A listener gains this share of the time that passes, until its jitter buffer holds `MAX_LEAD_MS` more. */
const GAIN = 0.2;
export const MAX_LEAD_MS = 200;

export type Entry =
  | { readonly at: number; readonly voice: Voice; readonly ssrc: number }
  | { readonly at: number; readonly announcement: Announcement };

/** The start of a call: its voice, and what was announced in between. */
export class Recording {
  readonly entries: Entry[] = [];
  bytes = 0;
  packets = 0;

  /** False if there is no room. Of what comes before the first voice, only the last announcement matters. */
  add(entry: Entry): boolean {
    if (!('voice' in entry) && this.packets === 0) this.bytes = this.entries.length = 0;
    const bytes = this.bytes + ENTRY_BYTES + ('voice' in entry ? entry.voice.packet.length : 0);
    if (bytes > MAX_BUFFER_BYTES) return false;
    this.bytes = bytes;
    this.entries.push(entry);
    if ('voice' in entry) this.packets++;
    return true;
  }
}

/** One listener's way through a recording. Voice keeps nearly its own pace, and pauses between bursts are left out. */
export class Playback {
  /** What the listener was last told. */
  announcement: Announcement | undefined;
  private next = 0;
  private leadMs = 0;

  constructor(
    private readonly recording: Recording,
    public dueAt: number,
  ) {}

  get isAtEnd(): boolean {
    return this.next === this.recording.entries.length;
  }

  get packetsLeft(): number {
    return this.recording.entries.slice(this.next).filter((entry) => 'voice' in entry).length;
  }

  /** The next entry, if it is due. */
  take(now: number): Entry | undefined {
    const entry = this.recording.entries[this.next];
    if (!entry || this.dueAt > now) return undefined;
    if ('announcement' in entry) this.announcement = entry.announcement;
    const following = this.recording.entries[++this.next];
    if (following) this.dueAt += this.gapBetween(entry, following);
    return entry;
  }

  private gapBetween(entry: Entry, following: Entry): number {
    const gapMs = following.at - entry.at;
    if (!('voice' in entry)) return 'voice' in following ? SPACING_MS : 0;
    if ('voice' in following) {
      const gainMs = Math.min(gapMs * GAIN, MAX_LEAD_MS - this.leadMs);
      this.leadMs += gainMs;
      return gapMs - gainMs;
    }
    // The listener plays out what it holds before it hears that the burst is over.
    const { leadMs } = this;
    this.leadMs = 0;
    return leadMs + SPACING_MS;
  }
}
