import { FormatError } from '../format-error';

export const AMR_WB_CLOCK_RATE = 16_000;
export const AMR_WB_FRAME_MS = 20;
/** What the RTP timestamp rises by with each frame. */
export const AMR_WB_FRAME_SAMPLES = 320;

/** TS 26.201 table 1a. Types 0-8 are the speech modes, 6.60 to 23.85 kbit/s. */
export const AMR_WB_FRAME_TYPE = { comfortNoise: 9, speechLost: 14, noData: 15 } as const;

const FRAME_BITS = [132, 177, 253, 285, 317, 365, 397, 461, 477, 40];

/** 20 ms of speech. */
export interface AmrWbFrame {
  readonly frameType: number;
  /** The Q bit: false if the frame is badly damaged. */
  readonly good: boolean;
  /** The frame type's bits, with zeros up to a whole byte. */
  readonly data: Buffer;
}

export function amrWbFrameBits(frameType: number): number {
  if (frameType === AMR_WB_FRAME_TYPE.speechLost || frameType === AMR_WB_FRAME_TYPE.noData) return 0;
  const bits = FRAME_BITS[frameType];
  if (bits === undefined) throw new FormatError(`AMR-WB has no frame type ${frameType}`);
  return bits;
}

export const amrWbFrameBytes = (frameType: number): number => Math.ceil(amrWbFrameBits(frameType) / 8);

export function checkFrameLength({ frameType, data }: AmrWbFrame): void {
  const bytes = amrWbFrameBytes(frameType);
  if (data.length !== bytes) {
    throw new FormatError(`an AMR-WB frame of type ${frameType} has ${bytes} bytes, not ${data.length}`);
  }
}
