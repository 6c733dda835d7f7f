import {
  buildRtp,
  FormatError,
  inspectRtp,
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
  /** Packets that some listeners did not get in their format, because the payload was not plain AMR-WB. */
  unrepackable: number;
}

export interface Voice {
  readonly packet: Buffer;
  readonly header: InspectedRtp;
  readonly format: SpeechFormat;
  /** It is, or may be, SRTP. */
  readonly isProtected: boolean;
}

/** The listeners that take the very same bytes. */
interface Audience<Member> {
  readonly format: SpeechFormat;
  readonly listeners: Set<Member>;
}

const SSRC_OFFSET = 8;

/** Copies one call's voice to its listeners. A payload is opened only for those who need the other alignment. */
export class Relay<Member extends Listener = Listener> {
  private audiences: Audience<Member>[] = [];

  constructor(private readonly counts: RelayCounts) {}

  add(listener: Member, format: SpeechFormat): void {
    this.remove(listener);
    const audience = this.audiences.find(
      (known) =>
        known.format.payloadType === format.payloadType && known.format.octetAlign === format.octetAlign,
    );
    if (audience) audience.listeners.add(listener);
    else this.audiences.push({ format, listeners: new Set([listener]) });
  }

  remove(listener: Member): void {
    for (const { listeners } of this.audiences) listeners.delete(listener);
    this.audiences = this.audiences.filter(({ listeners }) => listeners.size > 0);
  }

  /** `ssrc` is the one in Floor Taken, which the talker may not have adopted. Takes the packet over. */
  forward(talker: Listener, voice: Voice, ssrc: number, isBehind?: (listener: Member) => boolean): void {
    this.copy(voice, ssrc, this.audiences, (listener) => listener !== talker && !isBehind?.(listener));
  }

  /** A buffered packet. */
  replay(listener: Member, voice: Voice, ssrc: number): void {
    const format = this.audiences.find(({ listeners }) => listeners.has(listener))?.format;
    if (format) this.copy(voice, ssrc, [{ format, listeners: new Set([listener]) }], () => true);
  }

  /**
   * SRTP authenticates the header too, so protected voice goes out as it came. Only where it turns out to be plain
   * AMR-WB is it converted for a listener of another format.
   */
  private copy(
    voice: Voice,
    ssrc: number,
    audiences: readonly Audience<Member>[],
    hears: (listener: Member) => boolean,
  ): void {
    const { packet, header, isProtected } = voice;
    if (!isProtected) packet.writeUInt32BE(ssrc, SSRC_OFFSET);
    let repacked: Buffer | 'unreadable' | undefined;
    const realigned = (): Buffer | 'unreadable' => (repacked ??= this.repack(voice));
    for (const { format, listeners } of audiences) {
      const { payloadType } = format;
      let copy = packet;
      if (format.octetAlign !== voice.format.octetAlign) {
        const payload = realigned();
        if (payload === 'unreadable') continue;
        copy = buildRtp({ ...header, payloadType, ssrc }, payload);
      } else if (payloadType !== header.payloadType && !(isProtected && realigned() === 'unreadable')) {
        copy = withPayloadType(packet, payloadType);
      }
      for (const listener of listeners) {
        if (hears(listener) && listener.send(copy)) this.counts.relayed++;
      }
    }
  }

  /** The payload in the other alignment. */
  private repack({ packet, format }: Voice): Buffer | 'unreadable' {
    // If it is plain after all, its padding is no part of the payload.
    const { payloadStart = 0, payloadEnd = 0 } = inspectRtp(packet) ?? {};
    try {
      return repackAmrWb(packet.subarray(payloadStart, payloadEnd), format, {
        octetAlign: !format.octetAlign,
      });
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.counts.unrepackable++;
      return 'unreadable';
    }
  }
}
