import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { eventually } from './testing/eventually';
import { frameOf, HANDSET_SSRC, type Handset } from './testing/handset';
import { CALL, controller, Rig } from './testing/rig';

let rig: Rig;
let ann: Handset;
let bob: Handset;

async function openCall(...settings: Parameters<Rig['open']>): Promise<void> {
  await rig.open(...settings);
  ann = await rig.handset('ann');
  bob = await rig.handset('bob');
}

beforeEach(async () => void (rig = await Rig.start({ mediaPorts: '31000-31099' })));
afterEach(() => rig.stop());

describe('floor control over UDP', () => {
  it('lets two users take turns', async () => {
    await openCall();
    await rig.connect(ann, bob);
    await Promise.all([ann.told('idle'), bob.told('idle')]);

    ann.signal({ type: 'request' });
    expect(await ann.floorMessages.next()).toMatchObject({ type: 'granted', durationSeconds: 30 });
    expect(await bob.floorMessages.next()).toMatchObject({
      type: 'taken',
      grantedParty: 'sip:ann@example.org',
      talkerSsrc: HANDSET_SSRC,
    });
    bob.signal({ type: 'request' });
    expect(await bob.floorMessages.next()).toMatchObject({ type: 'deny', cause: 1 });

    ann.signal({ type: 'release', ackRequired: true });
    expect(await ann.floorMessages.next()).toMatchObject({ type: 'ack', source: 2, acknowledged: 4 });
    await Promise.all([ann.told('idle'), bob.told('idle')]);
    await bob.takeFloor();
    bob.say(1);
    expect((await ann.hear()).frames).toEqual([frameOf(1)]);

    expect(await rig.metric('wilco_floor_grants_total')).toBe(2);
    expect(rig.logLines.filter(({ callId }) => callId === CALL)).toMatchObject([
      { msg: 'floor granted', leg: 'ann' },
      { msg: 'floor released', leg: 'ann', reason: 'released' },
      { msg: 'floor granted', leg: 'bob' },
    ]);
  });

  it('grants an implicit request, and relays its voice under the SSRC that it announced', async () => {
    await openCall();
    await rig.connect(ann.participant({ implicitRequest: true, awaitsAnswer: true }), bob);
    const { talkerSsrc } = await bob.told('taken');
    expect(await rig.reports.next()).toEqual({
      type: 'media-connected',
      call: CALL,
      leg: 'ann',
      floorGranted: true,
      talkerSsrc,
    });
    ann.say(1);
    expect(await bob.hear()).toMatchObject({ ssrc: talkerSsrc });
    expect(ann.floorMessages.unread).toEqual([]);

    await rig.tell({ type: 'confirm', leg: 'ann' });
    expect(await ann.floorMessages.next()).toMatchObject({ type: 'granted', talkerSsrc });
  });

  it('ranks and revokes as call control says, and reports a request that waits', async () => {
    await openCall();
    const cat = await rig.handset('cat');
    await rig.connect(ann, bob);
    await ann.takeFloor();
    const joiner = cat.participant({ implicitRequest: true, joinsLate: true, awaitsAnswer: true });
    await rig.tell({ type: 'prioritise', level: 'emergency', users: [joiner.user] });
    await rig.connect(joiner);
    expect(await rig.reports.next()).toMatchObject({ leg: 'cat', floorGranted: false, requestPending: true });
    expect(await ann.told('revoke')).toMatchObject({ cause: 4 });
    await rig.tell({ type: 'confirm', leg: 'cat' });
    ann.signal({ type: 'release' });
    expect(await cat.told('granted')).toMatchObject({ indicator: 0x1000 });
    await rig.tell({ type: 'update', leg: 'cat', receiveOnly: true });
    expect(await cat.told('revoke')).toMatchObject({ cause: 3 });
    expect(await rig.metric('wilco_floor_preemptions_total')).toBe(1);
  });

  it('sends nothing for a description that changes no stream', async () => {
    await openCall();
    await rig.connect(ann, bob);
    await ann.takeFloor();
    await rig.connect(ann);
    ann.signal({ type: 'queue-position-request' });
    expect(await ann.floorMessages.next()).toMatchObject({ type: 'queue-position-info' });
  });

  it('puts the SSRC that a client asked for in the header', async () => {
    await openCall();
    const { remote } = ann.participant();
    await rig.connect(
      ann.participant({ remote: { ...remote, floor: remote.floor && { ...remote.floor, floorSsrc: 77 } } }),
    );
    expect(await ann.told('idle')).toMatchObject({ ssrc: 77 });
  });

  it('frees the floor when its holder is dropped', async () => {
    await openCall();
    await rig.connect(ann, bob);
    await ann.takeFloor();
    await bob.told('taken');
    await rig.tell({ type: 'drop', leg: 'ann' });
    expect(await bob.floorMessages.next()).toMatchObject({ type: 'idle' });
  });

  it('revokes a long burst, frees the floor and then reports it inactive, all on its own timers', async () => {
    await openCall({ t2Ms: 30, t3Ms: 30 }, 50);
    await rig.connect(ann.participant({ implicitRequest: true }), bob);
    await ann.told('granted');
    ann.say(1);
    expect(await ann.told('revoke')).toMatchObject({ cause: 2 });
    await bob.told('idle');
    expect(await rig.reports.next()).toEqual({ type: 'floor-inactive', call: CALL, askedAt: 0 });
  });

  it('confirms that the floor is inactive only if nobody has had it since', async () => {
    await openCall({ t1Ms: 60_000 }, 50);
    await rig.connect(ann, bob);
    await rig.reports.next();
    await rig.tell({ type: 'check-inactive', askedAt: 1 });
    await ann.takeFloor();
    await rig.tell({ type: 'check-inactive', askedAt: 2 }, { type: 'reserve-ports', controller, legs: [] });
    await expect.poll(() => rig.reports.unread.at(-1)?.type).toBe('ports-reserved');
    expect(rig.reports.unread.flatMap(({ askedAt }) => askedAt || [])).toEqual([1]);
  });

  it('keeps newer floor fields from a newer client if the site says so', async () => {
    await rig.stop();
    rig = await Rig.start({ mediaPorts: '31000-31099', media: { newerFloorFields: 'never' } });
    await openCall();
    const { remote } = ann.participant();
    await rig.connect(ann.participant({ remote: { ...remote, floor: { ...remote.floor, floorSsrc: 77 } } }));
    ann.signal({ type: 'request' });
    await ann.told('deny');
    expect(ann.lastFloorPacket?.toString('hex', 12)).toBe('02020003');
  });

  it('reports a client that talks on through its Floor Revokes', async () => {
    await openCall({ t8Ms: 100 });
    await rig.connect(ann, bob);
    await ann.takeFloor();
    const talking = setInterval(() => bob.say(1), 10);
    const report = await rig.reports.next().finally(() => clearInterval(talking));
    expect(report).toEqual({ type: 'revoke-ignored', call: CALL, leg: 'bob' });
    expect(ann.packets.unread).toEqual([]);
  });
});

describe('the relay over UDP', () => {
  beforeEach(() => openCall());

  it('gives every listener the voice in its own format, and the talker nothing', async () => {
    const cat = await rig.handset('cat', { payloadType: 110 });
    const dan = await rig.handset('dan', { payloadType: 99, octetAlign: false });
    await rig.connect(ann, bob, cat, dan);
    await ann.takeFloor();
    ann.say(0x5a);
    for (const listener of [bob, cat, dan]) {
      const { payloadType } = listener.format;
      expect(await listener.hear()).toMatchObject({
        payloadType,
        marker: true,
        sequence: 1,
        timestamp: 320,
        frames: [frameOf(0x5a)],
      });
    }
    expect(await rig.metric('wilco_media_packets_relayed_total')).toBe(3);
  });

  it('forwards nothing from one who does not hold the floor', async () => {
    const cat = await rig.handset('cat');
    await rig.connect(ann, bob, cat);
    await ann.takeFloor();
    bob.say(1);
    expect(await bob.told('revoke')).toMatchObject({ cause: 3 });
    ann.say(2);
    expect((await cat.hear()).frames).toEqual([frameOf(2)]);
    expect(await rig.dropped('speech', 'no-floor')).toBe(1);
  });

  it('forwards the frames that were sent just before a Floor Release', async () => {
    await rig.connect(ann, bob);
    for (let burst = 0; burst < 20; burst++) {
      await ann.takeFloor();
      for (let frame = 0; frame < 5; frame++) ann.say(frame);
      ann.signal({ type: 'release' });
      await ann.told('idle');
    }
    expect(await rig.metric('wilco_media_packets_relayed_total')).toBe(100);
  });

  it('does not take the keep-alives of a listener for talking', async () => {
    await rig.connect(ann, bob);
    await ann.takeFloor();
    await bob.told('taken');
    bob.sendPayload(Buffer.alloc(0));
    bob.sendPayload(Buffer.of(0xf0, 0x7c));
    await eventually(() => rig.metric('wilco_media_packets_received_total')).toBe(2);
    bob.signal({ type: 'request' });
    expect(await bob.floorMessages.next()).toMatchObject({ type: 'deny' });
  });

  it('lets a participant with no floor control listen', async () => {
    await rig.connect(ann, bob.participant({ remote: { speech: bob.participant().remote.speech } }));
    await ann.takeFloor();
    ann.say(1);
    expect((await bob.hear()).frames).toEqual([frameOf(1)]);
    expect(bob.floorMessages.unread).toEqual([]);
  });

  it.each(['sendonly', 'inactive'] as const)('sends no voice to a leg while it is %s', async (direction) => {
    await rig.connect(ann, bob.participant({}, direction));
    await ann.takeFloor();
    ann.say(1);
    await eventually(() => rig.metric('wilco_media_packets_received_total')).toBe(1);
    await rig.connect(bob);
    ann.say(2);
    expect((await bob.hear()).frames).toEqual([frameOf(2)]);
  });

  it.each(['recvonly', 'inactive'] as const)('takes no voice from a leg that is %s', async (direction) => {
    await rig.connect(ann.participant({}, direction), bob);
    await ann.takeFloor();
    ann.say(1);
    await eventually(() => rig.dropped('speech', 'direction')).toBe(1);
    expect(await rig.metric('wilco_media_packets_relayed_total')).toBe(0);
  });

  it('drops and counts bad packets, and goes on', async () => {
    await rig.connect(ann, bob);
    ann.sendRaw('floor', Buffer.from('not RTCP'));
    ann.signal({ type: 'idle' });
    await ann.takeFloor();
    ann.sendRaw('speech', Buffer.alloc(0));
    ann.sendPayload(Buffer.alloc(2000));
    ann.sendPayload(Buffer.alloc(160), 0);
    ann.say(1);
    expect((await bob.hear()).frames).toEqual([frameOf(1)]);
    expect(await rig.dropped('floor', 'malformed')).toBe(1);
    expect(await rig.dropped('floor', 'unexpected')).toBe(1);
    expect(await rig.dropped('speech', 'malformed')).toBe(2);
    expect(await rig.dropped('speech', 'unexpected')).toBe(1);
  });
});
