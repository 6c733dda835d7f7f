import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { eventually } from './testing/eventually';
import { frameOf, type Handset } from './testing/handset';
import { Rig } from './testing/rig';

const OUTSIDE = '127.0.0.2';
const ALLOWED = '127.0.1.1';
const DENIED = '127.0.2.1';

let rig: Rig;
let ann: Handset;
let bob: Handset;

beforeEach(async () => {
  const media = { allowedSources: ['127.0.1.0/24'], deniedDestinations: ['127.0.2.0/24'] };
  rig = await Rig.start({ mediaPorts: '31100-31199', media });
  await rig.open();
  ann = await rig.handset('ann');
  bob = await rig.handset('bob');
});
afterEach(() => rig.stop());

async function openSpeechPort(handset: Handset): Promise<void> {
  const received = (): Promise<number> => rig.metric('wilco_media_packets_received_total');
  const before = await received();
  handset.sendPayload(Buffer.alloc(0));
  await eventually(received).toBe(before + 1);
}

describe('a port learns its peer', () => {
  it.each([
    ['another port of the SDP address', '127.0.0.1', undefined],
    ['the signalling address', OUTSIDE, OUTSIDE],
    ['an allowed range', ALLOWED, undefined],
  ])('from %s, and then tells it how the floor stands', async (_, address, signallingAddress) => {
    const natted = await rig.handset('bob', { address });
    await rig.connect(ann, bob.participant({ signallingAddress }));
    await ann.takeFloor();
    natted.signal({ type: 'ack' });
    expect(await natted.floorMessages.next()).toMatchObject({ type: 'taken' });
    await openSpeechPort(natted);
    ann.say(1);
    expect((await natted.hear()).frames).toEqual([frameOf(1)]);
  });

  it('apart from the other port of its leg', async () => {
    const natted = await rig.handset('bob', { address: ALLOWED });
    await rig.connect(ann, bob);
    natted.signal({ type: 'ack' });
    await natted.told('idle');
    await ann.takeFloor();
    ann.say(1);
    await natted.told('taken');
    expect((await bob.hear()).frames).toEqual([frameOf(1)]);
  });

  it('from no other address', async () => {
    const stranger = await rig.handset('bob', { address: OUTSIDE });
    await rig.connect(ann, bob);
    stranger.signal({ type: 'request' });
    await openSpeechPort(stranger);
    await eventually(() => rig.dropped('floor', 'foreign')).toBe(1);
    await ann.takeFloor();
    ann.say(1);
    await bob.hear();
    expect([...stranger.floorMessages.unread, ...stranger.packets.unread]).toEqual([]);
  });

  it('from no malformed packet', async () => {
    const noisy = await rig.handset('bob', { address: ALLOWED });
    await rig.connect(ann, bob);
    noisy.sendRaw('floor', Buffer.from('noise'));
    noisy.sendRaw('speech', Buffer.from('noise'));
    await eventually(() =>
      Promise.all([rig.dropped('floor', 'malformed'), rig.dropped('speech', 'malformed')]),
    ).toEqual([1, 1]);
    await bob.takeFloor();
    bob.say(1);
    expect((await ann.hear()).frames).toEqual([frameOf(1)]);
  });

  it.each(['127.0.0.1', ALLOWED])(
    'once, so that another socket on %s cannot take a stream over',
    async (address) => {
      const third = await rig.handset('bob', { address });
      await rig.connect(ann, bob);
      await bob.takeFloor();
      bob.say(1);
      await ann.hear();
      third.signal({ type: 'release' });
      third.say(2);
      await eventually(() =>
        Promise.all([rig.dropped('floor', 'foreign'), rig.dropped('speech', 'foreign')]),
      ).toEqual([1, 1]);
      bob.say(3);
      expect((await ann.hear()).frames).toEqual([frameOf(3)]);
    },
  );

  it('again after a new description', async () => {
    const moved = await rig.handset('bob', { address: OUTSIDE });
    await rig.connect(ann, bob);
    await bob.takeFloor();
    bob.say(1);
    await ann.hear();
    await rig.connect(bob.participant({ signallingAddress: OUTSIDE }));
    moved.say(2);
    expect((await ann.hear()).frames).toEqual([frameOf(2)]);
    moved.signal({ type: 'release' });
    expect(await moved.floorMessages.next()).toMatchObject({ type: 'idle' });
  });
});

describe('a denied range', () => {
  it('is sent nothing, even when the SDP names it and packets come from it', async () => {
    const denied = await rig.handset('cat', { address: DENIED });
    await rig.connect(denied, ann, bob);
    denied.signal({ type: 'request' });
    await openSpeechPort(denied);
    await eventually(() => rig.dropped('floor', 'foreign')).toBe(1);
    await ann.takeFloor();
    ann.say(1);
    await bob.hear();
    expect(await rig.metric('wilco_media_packets_relayed_total')).toBe(1);
    expect([...denied.floorMessages.unread, ...denied.packets.unread]).toEqual([]);
  });
});
