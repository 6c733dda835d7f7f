import type { FloorParticipant } from './floor-participant';
import type { Announcement } from './floor-types';
import type { VoiceBuffer } from './voice-buffer';

/** All the participants. Those who are still hearing buffered voice get each announcement at its place in it. */
export class Audience {
  constructor(
    readonly participants: ReadonlyMap<string, FloorParticipant>,
    readonly buffer: VoiceBuffer,
  ) {}

  announce(announcement: Announcement, now: number, except: readonly FloorParticipant[] = []): void {
    this.buffer.keepAnnouncement(announcement, now);
    this.repeat(announcement, except);
  }

  repeat(announcement: Announcement, except: readonly FloorParticipant[] = []): void {
    for (const [leg, participant] of this.participants) {
      if (!except.includes(participant) && !this.buffer.isBehind(leg)) participant.tell(announcement);
    }
  }
}
