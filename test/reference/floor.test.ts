import { readFileSync } from 'node:fs';
import { decodeFloorMessages, encodeFloorMessage, FLOOR_INDICATOR, FLOOR_SUBTYPE } from '@wilco/mcptt';
import { describe, expect, it } from 'vitest';

const repository = new URL('../../', import.meta.url);
const captured = readFileSync(new URL('../shared/samples/openmcx-floor-packets.tsv', repository), 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.split('\t'))
  .map(([label = '', bytes = '']) => ({ label, bytes: Buffer.from(bytes, 'hex') }));

const ofType = (type: string): unknown[] =>
  captured.flatMap(({ bytes }) => decodeFloorMessages(bytes)).filter((message) => message.type === type);

describe('floor packets captured from another implementation', () => {
  it.each(captured)('reads as labelled: $label', ({ label, bytes }) => {
    const messages = decodeFloorMessages(bytes);
    expect(messages.map(({ type }) => type)).toEqual([label.split(/[ ,]/)[1]?.toLowerCase()]);
    expect(messages.some((message) => 'ackRequired' in message)).toBe((bytes.readUInt8() & 0x10) !== 0);
    const written = messages.map((message) => encodeFloorMessage(message, { newerFields: true }));
    expect(decodeFloorMessages(Buffer.concat(written))).toEqual(messages);
  });

  it('finds the fields in whatever order they come, and around a Location', () => {
    const indicator = FLOOR_INDICATOR.normal;
    const [{ talkerSsrc }] = ofType('granted') as [{ talkerSsrc: number }];
    expect(talkerSsrc).toBeGreaterThan(0);
    expect(ofType('granted')).toMatchObject([{ indicator, durationSeconds: 30, priority: 0 }]);
    expect(ofType('taken')).toMatchObject([
      {
        indicator,
        sequence: 2,
        mayRequest: true,
        grantedParty: expect.stringMatching(/^sip:\S+@\S+$/),
        talkerSsrc,
      },
    ]);
    expect(ofType('deny')).toMatchObject([{ cause: 1 }]);
  });

  it('tells what each Floor Ack answers, and who sent it', () => {
    expect(ofType('ack')).toMatchObject([
      { source: 0, acknowledged: FLOOR_SUBTYPE.idle },
      { source: 0, acknowledged: FLOOR_SUBTYPE.granted },
      { source: 2, acknowledged: FLOOR_SUBTYPE.release },
    ]);
  });
});
