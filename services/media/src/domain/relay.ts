import {
  buildRtp,
  FormatError,
  repackAmrWb,
  withPayloadType,
  type InspectedRtp,
  type SpeechFormat,
} from '@wilco/mcptt';

export interface Listener {
  /** False if there is nowhere to send it. */
  send(packet: Buffer): boolean;
}

export interface RelayCounts {
  relayed: number;
  /** Packets that some listeners missed, because the payload was not AMR-WB that could be repacked. */
  unrepackable: number;
}

export interface Voice {
  readonly packet: Buffer;
  readonly header: InspectedRtp;
  readonly format: SpeechFormat;
}

/** The listeners that take the very same bytes. */
interface Audience {
  readonly format: SpeechFormat;
  readonly listeners: Set<Listener>;
}

const SSRC_OFFSET = 8;

/** Copies one call's voice to its listeners. A payload is opened only for those who need the other alignment. */
export class Relay {
  private audiences: Audience[] = [];

  constructor(private readonly counts: RelayCounts) {}

  add(listener: Listener, format: SpeechFormat): void {
    this.remove(listener);
    const audience = this.audiences.find(
      (known) =>
        known.format.payloadType === format.payloadType && known.format.octetAlign === format.octetAlign,
    );
    if (audience) audience.listeners.add(listener);
    else this.audiences.push({ format, listeners: new Set([listener]) });
  }

  remove(listener: Listener): void {
    for (const { listeners } of this.audiences) listeners.delete(listener);
    this.audiences = this.audiences.filter(({ listeners }) => listeners.size > 0);
  }

  /** `ssrc` is the one in Floor Taken, which the talker may not have adopted. Takes the packet over. */
  forward(talker: Listener, voice: Voice, ssrc: number): void {
    const { packet, header } = voice;
    packet.writeUInt32BE(ssrc, SSRC_OFFSET);
    let repacked: Buffer | 'failed' | undefined;
    for (const { format, listeners } of this.audiences) {
      const { payloadType } = format;
      let copy: Buffer;
      if (format.octetAlign === voice.format.octetAlign) {
        copy = payloadType === header.payloadType ? packet : withPayloadType(packet, payloadType);
      } else {
        repacked ??= this.repack(voice, format);
        if (repacked === 'failed') continue;
        copy = buildRtp({ ...header, payloadType, ssrc }, repacked);
      }
      for (const listener of listeners) {
        if (listener !== talker && listener.send(copy)) this.counts.relayed++;
      }
    }
  }

  private repack({ packet, header, format }: Voice, to: SpeechFormat): Buffer | 'failed' {
    try {
      return repackAmrWb(packet.subarray(header.payloadStart, header.payloadEnd), format, to);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.counts.unrepackable++;
      return 'failed';
    }
  }
}
