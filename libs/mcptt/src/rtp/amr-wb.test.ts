import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import {
  amrWbFrameBits,
  amrWbFrameBytes,
  packAmrWb,
  readAmrWbFile,
  repackAmrWb,
  unpackAmrWb,
  writeAmrWbFile,
  type AmrWbFrame,
} from '.';

const hex = (...parts: string[]): Buffer => Buffer.from(parts.join('').replaceAll(' ', ''), 'hex');
const binary = (...parts: string[]): Buffer =>
  Buffer.from((parts.join('').replaceAll(' ', '').match(/.{8}/g) ?? []).map((bits) => parseInt(bits, 2)));
const seeded = { seed: 4867, numRuns: 1000 };
const aligned = { octetAlign: true };
const efficient = { octetAlign: false };

const speech: AmrWbFrame = { frameType: 0, good: true, data: hex('ff'.repeat(16), 'f0') };
const noise: AmrWbFrame = { frameType: 9, good: false, data: hex('80 00 00 00 01') };

const anyFrames = fc.array(
  fc.constantFrom(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 15).chain((frameType) => {
    const length = amrWbFrameBytes(frameType);
    const spare = length * 8 - amrWbFrameBits(frameType);
    const data = fc
      .uint8Array({ minLength: length, maxLength: length })
      .map((bytes) => Buffer.from(bytes.map((byte, at) => (at === length - 1 ? byte << spare : byte))));
    return fc.record({ frameType: fc.constant(frameType), good: fc.boolean(), data });
  }),
  { minLength: 1, maxLength: 6 },
);

function throwsOnlyFormatError(read: () => unknown): boolean {
  try {
    read();
    return true;
  } catch (error) {
    return error instanceof FormatError;
  }
}

describe('an AMR-WB payload', () => {
  it('holds 100 frames, and no more', () => {
    const unpack = (count) => unpackAmrWb(packAmrWb(Array(count).fill(noise), efficient), efficient).frames;
    expect(unpack(100)).toHaveLength(100);
    expect(() => unpack(101)).toThrow('more than 100 frames');
  });

  it('has the bit rate of its mode', () => {
    const rates = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((mode) => amrWbFrameBits(mode) * 50);
    expect(rates).toEqual([6600, 8850, 12650, 14250, 15850, 18250, 19850, 23050, 23850]);
  });

  it('is packed octet-aligned', () => {
    expect(packAmrWb([speech, noise], aligned, 2)).toEqual(
      binary(
        '0010 0000', // CMR 2, reserved
        '1 0000 1 00', // another follows, type 0, good, padding
        '0 1001 0 00', // the last, type 9, damaged, padding
        `${'1'.repeat(132)} 0000`, // speech, padding
        `1 ${'0'.repeat(38)} 1`, // comfort noise
      ),
    );
  });

  it('is packed bandwidth-efficient', () => {
    expect(packAmrWb([speech, noise], efficient)).toEqual(
      binary(
        '1111', // no mode request
        '1 0000 1', // another follows, type 0, good
        '0 1001 0', // the last, type 9, damaged
        '1'.repeat(132), // speech
        `1 ${'0'.repeat(38)} 1`, // comfort noise
        '0000', // padding
      ),
    );
  });

  it.each([
    ['nothing', ''],
    ['a reserved frame type', 'f0 54'],
    ['a table of contents with no end', 'f0 fc fc'],
    ['a frame that is cut short', 'f0 4c 00000000'],
    ['bytes after the last frame', 'f0 7c 00'],
  ])('is refused with %s', (_, bytes) => expect(() => unpackAmrWb(hex(bytes), aligned)).toThrow(FormatError));

  it('is not packed from no frames, or from a frame of the wrong length', () => {
    expect(() => packAmrWb([], aligned)).toThrow(FormatError);
    expect(() => packAmrWb([{ ...speech, frameType: 1 }], aligned)).toThrow(FormatError);
  });

  it('keeps its frames and mode request through packing and repacking', () => {
    const alignment = fc.constantFrom(aligned, efficient);
    const property = fc.property(
      anyFrames,
      fc.nat(15),
      alignment,
      alignment,
      (frames, modeRequest, from, to) => {
        const repacked = repackAmrWb(packAmrWb(frames, from, modeRequest), from, to);
        expect(unpackAmrWb(repacked, to)).toEqual({ frames, modeRequest });
      },
    );
    fc.assert(property, seeded);
  });

  it('fails on any bytes with nothing but a FormatError', () => {
    const property = fc.property(
      fc.uint8Array({ maxLength: 70, size: 'max' }),
      fc.boolean(),
      (bytes, octetAlign) => throwsOnlyFormatError(() => unpackAmrWb(bytes, { octetAlign })),
    );
    fc.assert(property, seeded);
  });
});

describe('an AMR-WB file', () => {
  const magic = Buffer.from('#!AMR-WB\n');

  it('has a header byte before each frame', () => {
    expect(writeAmrWbFile([speech, noise])).toEqual(
      Buffer.concat([magic, binary('0 0000 1 00'), speech.data, binary('0 1001 0 00'), noise.data]),
    );
  });

  it('is refused if it is narrowband or cut short', () => {
    expect(() => readAmrWbFile(Buffer.from('#!AMR\n'))).toThrow('does not start with #!AMR-WB');
    expect(() => readAmrWbFile(writeAmrWbFile([speech, noise]).subarray(0, -1))).toThrow('inside frame 2');
  });

  it('reads back as written', () => {
    const property = fc.property(anyFrames, (frames) => {
      expect(readAmrWbFile(writeAmrWbFile(frames))).toEqual(frames);
    });
    fc.assert(property, seeded);
  });

  it('fails on any bytes with nothing but a FormatError', () => {
    const property = fc.property(fc.uint8Array(), (bytes) =>
      throwsOnlyFormatError(() => readAmrWbFile(Buffer.concat([magic, bytes]))),
    );
    fc.assert(property, seeded);
  });
});
