import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import { decodeFloorMessages, encodeFloorMessage, isFromNewerRelease, type FloorMessage } from '.';

const hex = (...parts: string[]): Buffer => Buffer.from(parts.join('').replaceAll(' ', ''), 'hex');
const ssrc = 0x0a0b0c0d;
/** The SSRC and "MCPT". */
const SENDER = '0a0b0c0d 4d435054';
const seeded = { seed: 24380, numRuns: 2000 };

const EXAMPLES: [FloorMessage, string[]][] = [
  [
    { type: 'request', ssrc, priority: 7, indicator: 0x8000 },
    [
      '80 cc 0004', // subtype 0, APP, 5 words
      SENDER,
      '00 02 07 00', // Floor Priority 7, spare
      '0d 02 8000', // Floor Indicator: normal call
    ],
  ],
  [
    { type: 'granted', ssrc, ackRequired: true, durationSeconds: 45, talkerSsrc: 0xfeedf00d, priority: 3 },
    [
      '91 cc 0006', // subtype 1 with the ack bit
      SENDER,
      '01 02 002d', // Duration 45 s
      '0e 06 feedf00d 0000', // SSRC, spare
      '00 02 03 00', // Floor Priority 3, spare
    ],
  ],
  [
    {
      type: 'taken',
      ssrc,
      talkerSsrc: 1,
      indicator: 0x8000,
      sequence: 258,
      mayRequest: false,
      grantedParty: 'tel:112',
    },
    [
      '82 cc 000a',
      SENDER,
      '04 07 74656c3a313132 000000', // Granted Party's Identity, padding
      '05 02 0000', // Permission to Request: no. It must come before the SSRC
      '08 02 0102', // Message Sequence Number 258
      '0d 02 8000', // Floor Indicator
      '0e 06 00000001 0000', // SSRC, spare
    ],
  ],
  [
    { type: 'deny', ssrc, cause: 5 },
    [
      '83 cc 0003',
      SENDER,
      '02 02 0005', // Reject Cause: receive only
    ],
  ],
  [{ type: 'release', ssrc, ackRequired: true }, ['94 cc 0002', SENDER]],
  [
    { type: 'idle', ssrc, sequence: 65535 },
    [
      '85 cc 0003',
      SENDER,
      '08 02 ffff', // Message Sequence Number
    ],
  ],
  [
    { type: 'revoke', ssrc, cause: 2, phrase: 'long' },
    [
      '86 cc 0004',
      SENDER,
      '02 06 0002 6c6f6e67', // Reject Cause: talked too long, and a phrase
    ],
  ],
  [
    { type: 'queue-position-request', ssrc, trackInfo: hex('0100 00000009') },
    [
      '88 cc 0004',
      SENDER,
      '0b 06 01 00 00000009', // Track Info: can queue, no participant type, one reference
    ],
  ],
  [
    { type: 'queue-position-info', ssrc, position: 254, priority: 1 },
    [
      '89 cc 0003',
      SENDER,
      '03 02 fe 01', // Queue Info: not queued, priority 1
    ],
  ],
  [
    { type: 'ack', ssrc, source: 2, acknowledged: 4 },
    [
      '8a cc 0004',
      SENDER,
      '0a 02 0002', // Source: the controlling function
      '0c 02 04 00', // Message Type: Floor Release, spare
    ],
  ],
];

describe.each(EXAMPLES)('floor message $type', (message, parts) => {
  it('is written field by field', () => expect(encodeFloorMessage(message)).toEqual(hex(...parts)));
  it('is read back', () => expect(decodeFloorMessages(hex(...parts))).toEqual([message]));
});

describe('encodeFloorMessage', () => {
  it.each(['deny', 'revoke'] as const)('keeps the Floor Indicator out of a %s', (type) => {
    const message = { type, ssrc, cause: 1, indicator: 0x8000 };
    expect(encodeFloorMessage(message).subarray(12)).toEqual(hex('02 02 0001'));
  });

  it.each(['deny', 'revoke'] as const)('gives a newer client the Floor Indicator in a %s', (type) => {
    const message = { type, ssrc, cause: 1, indicator: 0x8000 };
    expect(encodeFloorMessage(message, { newerFields: true }).subarray(12)).toEqual(
      hex('02 02 0001', '0d 02 8000'),
    );
  });

  it.each<FloorMessage>([
    { type: 'request', ssrc, priority: 256 },
    { type: 'request', ssrc: -1 },
    { type: 'granted', ssrc, durationSeconds: 1.5 },
    { type: 'taken', ssrc, mayRequest: true, grantedParty: 'é'.repeat(128) },
  ])('refuses a value that does not fit (%#)', (message) => {
    expect(() => encodeFloorMessage(message)).toThrow(FormatError);
  });
});

describe('decodeFloorMessages', () => {
  it('finds the floor messages in a compound packet', () => {
    const datagram = hex(
      '80 c9 0001 0a0b0c0d', // a receiver report
      `80 cc 0002 ${SENDER}`, // Floor Request
      '82 cc 0002 0a0b0c0d 4d435043', // "MCPC"
      `8d cc 0002 ${SENDER}`, // subtype 13 is unknown
      `90 cc 0002 ${SENDER}`, // and so is 16
      `a4 cc 0003 ${SENDER} 0d028004`, // Floor Release, with 4 bytes of padding that look like a field
    );
    expect(decodeFloorMessages(datagram)).toEqual([
      { type: 'request', ssrc },
      { type: 'release', ssrc },
    ]);
  });

  it('skips unknown and malformed fields', () => {
    const datagram = hex(
      `80 cc 0008 ${SENDER}`,
      '1f 01 00 00', // field 31
      'c8 0003 000209 0000', // field 200 has a two-byte length
      '0d 01 80 00', // a Floor Indicator of one byte
      '00 02 06 00', // Floor Priority 6
      '0b 09 0000', // Track Info that runs past the end
    );
    expect(decodeFloorMessages(datagram)).toEqual([{ type: 'request', ssrc, priority: 6 }]);
  });

  it('reads the field IDs from before version 13.3.0', () => {
    expect(decodeFloorMessages(hex(`80 cc 0004 ${SENDER}`, '66 02 0400', '74 02 1000'))).toEqual([
      { type: 'request', ssrc, priority: 4, indicator: 0x1000 },
    ]);
  });

  it('clears the ack bit in the Message Type of a Floor Ack', () => {
    expect(decodeFloorMessages(hex(`8a cc 0003 ${SENDER} 0c021100`))).toMatchObject([{ acknowledged: 1 }]);
  });

  it('takes a Floor Taken with no Permission field as permitting', () => {
    expect(decodeFloorMessages(hex(`82 cc 0002 ${SENDER}`))).toMatchObject([{ mayRequest: true }]);
  });

  it.each([
    ['an empty datagram', ''],
    ['another version', `40 cc 0002 ${SENDER}`],
    ['RTP', `80 61 0002 ${SENDER}`],
    ['a length past the end', `80 cc 0003 ${SENDER}`],
    ['stray bytes at the end', `80 cc 0002 ${SENDER} 00`],
    ['more padding than packet', `a0 cc 0003 ${SENDER} 000000ff`],
    ['an APP packet with no name', '80 cc 0001 0a0b0c0d'],
    ['a Floor Deny with no cause', `83 cc 0002 ${SENDER}`],
    ['a Queue Position Info with no position', `89 cc 0002 ${SENDER}`],
  ])('refuses %s', (_, bytes) => {
    expect(() => decodeFloorMessages(hex(bytes))).toThrow(FormatError);
  });
});

describe('for any floor messages', () => {
  const [byte, short, long] = [fc.nat(0xff), fc.nat(0xffff), fc.integer({ min: 0, max: 0xffffffff })];
  const text = fc.string({ unit: 'binary', minLength: 1, maxLength: 60 });
  const trackInfo = fc.uint8Array({ minLength: 2, maxLength: 40 }).map((bytes) => Buffer.from(bytes));
  const ackRequired = fc.constant(true);
  const of = (type: string, mandatory: object, optional: object): fc.Arbitrary<FloorMessage> =>
    fc.record(
      { type: fc.constant(type), ssrc: long, trackInfo, ...mandatory, ...optional },
      { requiredKeys: ['type', 'ssrc', ...(Object.keys(mandatory) as never[])] },
    ) as fc.Arbitrary<FloorMessage>;
  const messages = fc.array(
    fc.oneof(
      of('request', {}, { priority: byte, indicator: short }),
      of('granted', {}, { ackRequired, durationSeconds: short, talkerSsrc: long, priority: byte }),
      of('taken', { mayRequest: fc.boolean() }, { grantedParty: text, sequence: short, talkerSsrc: long }),
      of('deny', { cause: short }, { ackRequired, phrase: text }),
      of('release', {}, { ackRequired, indicator: short }),
      of('idle', {}, { ackRequired, sequence: short, indicator: short }),
      of('revoke', { cause: short }, { phrase: text }),
      of('queue-position-request', {}, {}),
      of('queued-requests', {}, { ackRequired }),
      of('queue-position-info', { position: byte, priority: byte }, { ackRequired, indicator: short }),
      of('ack', {}, { source: short, acknowledged: fc.nat(15) }),
    ),
    { minLength: 1, maxLength: 3 },
  );

  it('a datagram reads back as written', () => {
    const property = fc.property(messages, (sent) => {
      expect(decodeFloorMessages(Buffer.concat(sent.map(encodeFloorMessage)))).toEqual(sent);
    });
    fc.assert(property, seeded);
  });

  it('any bytes behind a good header are read, or give a FormatError', () => {
    const words = fc.array(fc.tuple(fc.nat(26), fc.nat(9), byte, byte), { maxLength: 12 });
    const property = fc.property(fc.nat(0x3f), words, (flags, body) => {
      const datagram = Buffer.concat([
        Buffer.of(0x80 | flags, 204, 0, body.length + 2),
        hex(SENDER),
        Buffer.from(body.flat()),
      ]);
      try {
        decodeFloorMessages(datagram);
      } catch (error) {
        return void expect(error).toBeInstanceOf(FormatError);
      }
      expect(() => isFromNewerRelease(datagram)).not.toThrow();
    });
    fc.assert(property, seeded);
  });

  it('damage gives messages that can be written again, or a FormatError', () => {
    const damage = fc.array(fc.tuple(fc.nat(), byte), { maxLength: 4 });
    const property = fc.property(messages, damage, fc.nat(4), (sent, changes, cut) => {
      const datagram = Buffer.concat(sent.map(encodeFloorMessage));
      for (const [at, value] of changes) datagram[at % datagram.length] = value;
      try {
        decodeFloorMessages(datagram.subarray(0, datagram.length - (cut >> 2))).forEach(encodeFloorMessage);
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
      }
    });
    fc.assert(property, seeded);
  });
});
