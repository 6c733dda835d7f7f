/*
 * RFC 4867 4.3, 4.4: one channel, with no interleaving or CRC. F says that another entry follows.
 *
 * Bandwidth-efficient    +-------+-+-------+-+- - - - -+--------------------+-------+
 *                        |  CMR  |F| type  |Q| entries | each frame's bits  | zeros |
 *                        +-------+-+-------+-+- - - - -+--------------------+-------+
 *
 * Octet-aligned          +-------+-------+-+-------+-+---+- - - - -+----------------------+
 *                        |  CMR  |0 0 0 0|F| type  |Q|0 0| entries | each frame's bytes   |
 *                        +-------+-------+-+-------+-+---+- - - - -+----------------------+
 */
import { FormatError } from '../format-error';
import { amrWbFrameBits, checkFrameLength, type AmrWbFrame } from './amr-wb-frame';
import { copyBits, readBits, writeBits } from './bits';

export const NO_MODE_REQUEST = 15;

const CMR_BITS = 4;
const ENTRY_BITS = 6;
const FOLLOWED = 0x20;

export interface AmrWbPayload {
  /** CMR: the mode that the sender would like to receive. */
  readonly modeRequest: number;
  readonly frames: readonly AmrWbFrame[];
}

export interface Alignment {
  readonly octetAlign: boolean;
}

const wholeBytes = (bits: number): number => (bits + 7) >> 3;
const room = (bits: number, { octetAlign }: Alignment): number => (octetAlign ? wholeBytes(bits) * 8 : bits);

export function packAmrWb(
  frames: readonly AmrWbFrame[],
  alignment: Alignment,
  modeRequest = NO_MODE_REQUEST,
): Buffer {
  if (frames.length === 0) throw new FormatError('an AMR-WB payload needs a frame');
  frames.forEach(checkFrameLength);
  let entryAt = room(CMR_BITS, alignment);
  let frameAt = entryAt + frames.length * room(ENTRY_BITS, alignment);
  const end = frames.reduce((at, { frameType }) => at + room(amrWbFrameBits(frameType), alignment), frameAt);
  const payload = Buffer.allocUnsafe(wholeBytes(end)).fill(0);
  writeBits(payload, 0, CMR_BITS, modeRequest);
  frames.forEach(({ frameType, good, data }, index) => {
    const followed = index < frames.length - 1 ? FOLLOWED : 0;
    writeBits(payload, entryAt, ENTRY_BITS, followed | (frameType << 1) | Number(good));
    const bits = amrWbFrameBits(frameType);
    copyBits(data, 0, payload, frameAt, bits);
    entryAt += room(ENTRY_BITS, alignment);
    frameAt += room(bits, alignment);
  });
  return payload;
}

/** Two seconds of speech. Empty frames are so small that one packet could otherwise hold up the relay. */
const MOST_FRAMES = 100;

/** Refuses a reserved frame type (4.3.2), and a length that its table of contents does not account for (4.5.1). */
export function unpackAmrWb(payload: Uint8Array, alignment: Alignment): AmrWbPayload {
  const entries: number[] = [];
  let at = room(CMR_BITS, alignment);
  let frameBits = 0;
  for (let entry = FOLLOWED; entry & FOLLOWED; at += room(ENTRY_BITS, alignment)) {
    entry = readBits(payload, at, ENTRY_BITS);
    if (entries.push(entry) > MOST_FRAMES) {
      throw new FormatError(`an AMR-WB payload has more than ${MOST_FRAMES} frames`);
    }
    frameBits += room(amrWbFrameBits((entry >> 1) & 0x0f), alignment);
  }
  if (wholeBytes(at + frameBits) !== payload.length) {
    throw new FormatError('the length of an AMR-WB payload does not match its table of contents');
  }
  const frames = entries.map((entry) => {
    const frameType = (entry >> 1) & 0x0f;
    const bits = amrWbFrameBits(frameType);
    const data = Buffer.allocUnsafe(wholeBytes(bits)).fill(0);
    copyBits(payload, at, data, 0, bits);
    at += room(bits, alignment);
    return { frameType, good: (entry & 1) === 1, data };
  });
  return { modeRequest: readBits(payload, 0, CMR_BITS), frames };
}

/** The same speech bits in another alignment. */
export function repackAmrWb(payload: Uint8Array, from: Alignment, to: Alignment): Buffer {
  const { frames, modeRequest } = unpackAmrWb(payload, from);
  return packAmrWb(frames, to, modeRequest);
}
