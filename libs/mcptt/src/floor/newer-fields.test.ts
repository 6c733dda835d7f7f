import { describe, expect, it } from 'vitest';
import { decodeFloorMessages, encodeFloorMessage, floorLocationOf, positionIn, type FloorMessage } from '.';

const hex = (...parts: string[]): Buffer => Buffer.from(parts.join('').replaceAll(' ', ''), 'hex');
const ssrc = 0x0a0b0c0d;
const SENDER = '0a0b0c0d 4d435054';
const position = { latitude: 0x010203, longitude: 0x040506 };
const location = floorLocationOf(position);
const newer = (message: FloorMessage): Buffer => encodeFloorMessage(message, { newerFields: true });

const taken: FloorMessage = {
  type: 'taken',
  ssrc,
  mayRequest: true,
  functionalAlias: 'x',
  location,
  grantedUsers: ['a', 'bc'],
  talkerSsrcs: [1, 2],
  functionalAliases: ['', 'x'],
};

const EXAMPLES: [FloorMessage, string[]][] = [
  [
    { type: 'request', ssrc, functionalAlias: 'tel:1', location },
    [
      `80 cc 0007 ${SENDER}`,
      '11 05 74656c3a31 00', // Functional Alias, padding
      '13 07 06 010203 040506 000000', // Location: coordinates, latitude, longitude, padding
    ],
  ],
  [
    taken,
    [
      `82 cc 000f ${SENDER}`,
      '05 02 0001', // Permission
      '11 01 78 00', // Functional Alias
      '0f 06 02 01 61 02 6263', // List of Granted Users: count, then length and ID
      '10 0b 02 0000 00000001 00000002 000000', // List of SSRCs: count, spare, SSRCs, padding
      '12 04 02 00 01 78 0000', // List of Functional Aliases: the first talker has none
      '13 07 06 010203 040506 000000', // Location
    ],
  ],
  [
    { type: 'release-multi-talker', ssrc, talkerSsrc: 9, user: 'ab' },
    [
      `8f cc 0005 ${SENDER}`,
      '0e 06 00000009 0000', // SSRC, spare
      '06 02 6162', // User ID
    ],
  ],
  [
    { type: 'queued-requests', ssrc, purpose: 1, queuedUsers: ['a'], result: 3 },
    [
      `8e cc 0006 ${SENDER}`,
      '15 02 0001', // Purpose: the result of a cancellation
      '16 03 01 01 61 000000', // List of Queued Users
      '17 02 0003', // Result: not queued
    ],
  ],
];

describe.each(EXAMPLES)('floor message $type of a later release', (message, parts) => {
  it('is written field by field', () => expect(newer(message)).toEqual(hex(...parts)));
  it('is read back', () => expect(decodeFloorMessages(hex(...parts))).toEqual([message]));
});

describe('the newer fields', () => {
  it('are kept from an older client', () => {
    expect(encodeFloorMessage(taken).subarray(12)).toEqual(hex('05 02 0001'));
  });

  it('are left out where they are too long, and the message still goes', () => {
    const long = 'a'.repeat(256);
    const message = { type: 'taken', ssrc, mayRequest: true, talkerSsrcs: [1] } as const;
    expect(decodeFloorMessages(newer({ ...message, functionalAlias: long, grantedUsers: [long] }))).toEqual([
      message,
    ]);
  });

  it.each(['0f 02 02 00', '0f 02 01 05', '10 06 01 0000 000000'])(
    'skip the list %s, which cannot be read to its end',
    (field) => {
      const packet = hex(`82 cc 0000 ${SENDER}`, field);
      packet.writeUInt16BE(packet.length / 4 - 1, 2);
      expect(decodeFloorMessages(packet)).toEqual([{ type: 'taken', ssrc, mayRequest: true }]);
    },
  );

  it('give a position only for coordinates', () => {
    expect([positionIn(location), positionIn(hex('01 00f11000000001'))]).toEqual([position, undefined]);
  });
});
