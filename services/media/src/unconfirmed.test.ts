import { buildRtp } from '@wilco/mcptt';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { eventually } from './testing/eventually';
import { frameOf, type Handset } from './testing/handset';
import { CALL, Rig } from './testing/rig';

let rig: Rig;
let ann: Handset;
let bob: Handset;

beforeEach(async () => void (rig = await Rig.start({ mediaPorts: '31300-31399' })));
afterEach(() => rig.stop());

async function answerAhead(changes = {}, policy = {}): Promise<void> {
  await rig.open({}, 30_000, policy);
  ann = await rig.handset('ann');
  bob = await rig.handset('bob', { payloadType: 99, octetAlign: false });
  await rig.tell({
    type: 'connect',
    buffers: true,
    participants: [ann.participant({ implicitRequest: true, ...changes })],
  });
  await ann.told('granted');
}

async function sayAndRelease(...marks: number[]): Promise<void> {
  for (const mark of marks) ann.say(mark);
  ann.signal({ type: 'release' });
  await ann.told('idle');
}

describe('buffered voice over UDP', () => {
  it('reaches a listener in its own format, under the SSRC of Floor Taken', async () => {
    await answerAhead();
    await sayAndRelease(1, 2);
    expect(await rig.metric('wilco_media_buffered_bytes')).toBeGreaterThan(0);
    await rig.connect(bob);
    const { talkerSsrc: ssrc } = await bob.told('taken');
    await bob.told('idle');
    expect([await bob.hear(), await bob.hear()]).toMatchObject(
      [1, 2].map((mark) => ({ ssrc, payloadType: 99, sequence: mark, frames: [frameOf(mark)] })),
    );
    await bob.takeFloor();
    expect(await rig.metric('wilco_media_buffered_bytes')).toBe(0);
  });

  it('passes untouched if it is protected, and Floor Taken names its SSRC', async () => {
    await answerAhead({ protectedVoice: true });
    const cat = await rig.handset('cat');
    const header = { marker: true, payloadType: 97, sequence: 1, timestamp: 0, ssrc: 77 };
    const sealed = buildRtp(header, Buffer.alloc(60, 0xab));
    ann.sendRaw('speech', sealed);
    await sayAndRelease();
    await rig.connect(cat.participant({ protectedVoice: true }));
    expect(await cat.told('taken')).toMatchObject({ talkerSsrc: 77 });
    expect(await cat.packets.next()).toEqual(sealed);
  });

  it('is sent again to a listener behind a NAT, once its port is known', async () => {
    await answerAhead();
    await sayAndRelease(1);
    await rig.connect(bob);
    await bob.told('idle');
    const mapped = await rig.handset('bob', bob.format);
    mapped.sendPayload(Buffer.alloc(0));
    expect((await mapped.hear()).frames).toEqual([frameOf(1)]);
  });

  it('of a broadcast has gone to every invited member before the broadcast is over', async () => {
    await answerAhead({}, { broadcaster: 'sip:ann@example.org' });
    const cat = await rig.handset('cat');
    await sayAndRelease(1);
    await rig.connect(bob);
    await bob.told('idle');
    await rig.connect(cat);
    expect(await rig.reports.next()).toEqual({ type: 'broadcast-over', call: CALL });
    expect((await cat.hear()).frames).toEqual([frameOf(1)]);
  });

  it('is counted if the call ends before anyone has heard it', async () => {
    await answerAhead();
    await sayAndRelease(1, 2, 3);
    await rig.tell({ type: 'close' });
    await eventually(() => rig.dropped('speech', 'buffer')).toBe(3);
    expect([await rig.metric('wilco_media_buffered_bytes'), await rig.metric('wilco_media_legs')]).toEqual([
      0, 0,
    ]);
  });
});
