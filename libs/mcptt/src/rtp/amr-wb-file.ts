/*
 * RFC 4867 5.1, 5.3: "#!AMR-WB\n", then for each frame:
 *
 * +-+-------+-+---+-------------------+
 * |0| type  |Q|0 0| the frame's bytes |
 * +-+-------+-+---+-------------------+
 */
import { FormatError } from '../format-error';
import { amrWbFrameBytes, checkFrameLength, type AmrWbFrame } from './amr-wb-frame';

const MAGIC = Buffer.from('#!AMR-WB\n');
const GOOD = 0x04;

export function readAmrWbFile(file: Uint8Array): AmrWbFrame[] {
  const bytes = Buffer.from(file);
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) {
    throw new FormatError('not an AMR-WB file: it does not start with #!AMR-WB');
  }
  const frames: AmrWbFrame[] = [];
  for (let offset = MAGIC.length; offset < bytes.length;) {
    const header = bytes.readUInt8(offset);
    const frameType = (header >> 3) & 0x0f;
    const end = offset + 1 + amrWbFrameBytes(frameType);
    if (end > bytes.length) throw new FormatError(`the AMR-WB file ends inside frame ${frames.length + 1}`);
    frames.push({ frameType, good: (header & GOOD) !== 0, data: bytes.subarray(offset + 1, end) });
    offset = end;
  }
  return frames;
}

export function writeAmrWbFile(frames: readonly AmrWbFrame[]): Buffer {
  frames.forEach(checkFrameLength);
  return Buffer.concat([
    MAGIC,
    ...frames.flatMap(({ frameType, good, data }) => [Buffer.of((frameType << 3) | (good ? GOOD : 0)), data]),
  ]);
}
