import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  AMR_WB_FRAME_MS,
  AMR_WB_FRAME_SAMPLES,
  buildRtp,
  FormatError,
  inspectRtp,
  packAmrWb,
  unpackAmrWb,
  type AmrWbFrame,
  type RtpHeader,
  type SpeechFormat,
} from '@wilco/mcptt';

/** One RTP packet that was received. */
export interface VoicePacket extends RtpHeader {
  readonly frames: readonly AmrWbFrame[];
  /** On the clock of `performance.now()`. */
  readonly receivedAt: number;
}

/** Undefined for a keep-alive, which has no payload. */
export function readVoicePacket(packet: Buffer, formats: readonly SpeechFormat[]): VoicePacket | undefined {
  const receivedAt = performance.now();
  const inspected = inspectRtp(packet);
  if (!inspected) throw new FormatError('a packet on the voice port is not RTP');
  const { payloadStart, payloadEnd, ...header } = inspected;
  if (payloadStart === payloadEnd) return undefined;
  const format = formats.find(({ payloadType }) => payloadType === header.payloadType);
  if (!format) throw new FormatError(`RTP payload type ${header.payloadType} was not negotiated`);
  const { frames } = unpackAmrWb(packet.subarray(payloadStart, payloadEnd), format);
  return { ...header, frames, receivedAt };
}

/** The RTP stream that the client sends (RFC 3550, RFC 4867): one frame a packet. */
export class VoiceSender {
  private sequence = randomInt(0x10000);
  private readonly firstTimestamp = randomInt(2 ** 32);
  private readonly createdAt = performance.now();
  private nextFrame = 0;

  constructor(
    private readonly send: (packet: Buffer) => void,
    public ssrc: number,
    public format: SpeechFormat,
  ) {}

  /** Sends a talk burst in real time, while `mayGoOn`. Resolves with the number of frames sent. */
  async play(frames: Iterable<AmrWbFrame>, mayGoOn: () => boolean): Promise<number> {
    const startedAt = performance.now();
    // The RTP clock runs on through the silence between bursts.
    this.nextFrame = Math.max(this.nextFrame, Math.floor((startedAt - this.createdAt) / AMR_WB_FRAME_MS));
    let sent = 0;
    for (const frame of frames) {
      if (!mayGoOn()) break;
      this.sendPayload(packAmrWb([frame], this.format), sent === 0);
      this.nextFrame++;
      sent++;
      await sleep(Math.max(0, startedAt + sent * AMR_WB_FRAME_MS - performance.now()));
    }
    return sent;
  }

  /** With no payload, so that it is not taken for talking without the floor. */
  keepAlive(): void {
    this.sendPayload(Buffer.alloc(0), false);
  }

  private sendPayload(payload: Buffer, marker: boolean): void {
    const timestamp = this.firstTimestamp + this.nextFrame * AMR_WB_FRAME_SAMPLES;
    const { payloadType } = this.format;
    this.send(
      buildRtp({ marker, payloadType, sequence: this.sequence++, timestamp, ssrc: this.ssrc }, payload),
    );
  }
}
