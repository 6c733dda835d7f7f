import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { buildRtp, inspectRtp, withPayloadType } from '.';

const hex = (...parts: string[]): Buffer => Buffer.from(parts.join('').replaceAll(' ', ''), 'hex');
const seeded = { seed: 3550, numRuns: 2000 };

describe('RTP', () => {
  const header = { marker: true, payloadType: 97, sequence: 0x1234, timestamp: 320, ssrc: 0xfeedf00d };
  const packet = hex(
    '80', // version 2
    'e1', // marker, payload type 97
    '1234', // sequence number
    '00000140', // timestamp
    'feedf00d', // SSRC
    'aabb', // payload
  );

  it('is built field by field', () => expect(buildRtp(header, hex('aabb'))).toEqual(packet));

  it('wraps the sequence number and the timestamp', () => {
    expect(buildRtp({ ...header, sequence: 0x11234, timestamp: 2 ** 32 + 320 }, hex('aabb'))).toEqual(packet);
  });

  it('changes the payload type in a copy, and keeps the marker', () => {
    expect(inspectRtp(withPayloadType(packet, 110))).toMatchObject({ ...header, payloadType: 110 });
    expect(inspectRtp(packet)).toMatchObject(header);
  });

  it('finds the payload between an extension and padding', () => {
    const full = hex(
      'b1 61 0001 00000002 00000003', // padding, extension, one CSRC
      '00000004', // CSRC
      'bede 0001 10ff0000', // an extension of one word
      'aabb', // payload
      '0002', // padding
    );
    expect(inspectRtp(full)).toMatchObject({ marker: false, payloadStart: 24, payloadEnd: 26 });
  });

  it.each([
    ['a short packet', '80 61 0001 00000002 000000'],
    ['another version', '40 61 0001 00000002 00000003'],
    ['RTCP', '80 c8 0002 00000002 00000003'],
    ['a missing CSRC', '81 61 0001 00000002 00000003'],
    ['a missing extension', '90 61 0001 00000002 00000003 bede'],
    ['too much padding', 'a0 61 0001 00000002 00000003 02'],
  ])('does not take %s', (_, bytes) => expect(inspectRtp(hex(bytes))).toBeUndefined());

  it('reads back any header', () => {
    const long = fc.integer({ min: 0, max: 0xffffffff });
    const payloadType = fc.integer({ min: 96, max: 127 });
    const headers = fc.record({
      marker: fc.boolean(),
      payloadType,
      sequence: fc.nat(0xffff),
      timestamp: long,
      ssrc: long,
    });
    const property = fc.property(headers, fc.uint8Array(), (any, payload) => {
      expect(inspectRtp(buildRtp(any, payload))).toEqual({
        ...any,
        payloadStart: 12,
        payloadEnd: 12 + payload.length,
      });
    });
    fc.assert(property, seeded);
  });

  it('never places a payload outside the packet', () => {
    const property = fc.property(
      fc.nat(0x3f),
      fc.uint8Array({ maxLength: 90, size: 'max' }),
      (flags, rest) => {
        const found = inspectRtp(Buffer.of(0x80 | flags, ...rest));
        return !found || (found.payloadStart <= found.payloadEnd && found.payloadEnd <= rest.length + 1);
      },
    );
    fc.assert(property, seeded);
  });
});
