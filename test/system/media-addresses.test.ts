import { expect } from 'vitest';
import { fieldOf, frame, HandRadio, PRIVATE_ADDRESS, setUp, setUpIdle } from '../support/hand-radio';
import { onEachDeployment } from '../support/scenarios';

const pair = { groups: { fire: ['ann', 'ben'] } };
const [NAT, STRANGER] = ['127.0.0.2', '127.0.0.3'];
const PATIENCE = { timeout: 15_000 };

/** Ben's packets come from the NAT's address, and his SDP names another. */
async function benBehindNat(world) {
  const [ann, ben] = await Promise.all([HandRadio.ready(world, 'ann'), HandRadio.ready(world, 'ben', NAT)]);
  ben.address = PRIVATE_ADDRESS;
  await setUp(ann, ben);
  await ann.gets('idle');
  return [ann, ben];
}

/** It asks for the floor, gives it up and talks, and all three are dropped. */
async function expectToBeIgnored({ deployment }, intruder) {
  const dropped = () =>
    Promise.all(
      ['floor', 'speech'].map((stream) =>
        deployment.metric(`wilco_media_packets_dropped_total{stream="${stream}",reason="foreign"}`),
      ),
    );
  const [floor, speech] = await dropped();
  intruder.signal('80');
  intruder.signal('84');
  intruder.say(frame('ee'));
  await expect.poll(dropped, PATIENCE).toEqual([floor + 2, speech + 1]);
}

async function expectToTalk(talker, listener) {
  await talker.takeFloor();
  talker.say(frame('d1'));
  expect(await listener.hears()).toEqual(frame('d1'));
  await talker.release();
}

/** Knocks until the old port has been silent for long enough, and the floor port answers. */
async function knockUntilAnswered(radio) {
  const knock = () => {
    radio.signal('88');
    return radio.floor.log.length;
  };
  await expect.poll(knock, PATIENCE).toBeGreaterThan(0);
}

onEachDeployment({ shapes: ['one process'] }, (scenario) => {
  scenario(
    'shows a leg as one-way until each of its ports has learnt its own address',
    pair,
    async (world) => {
      const { deployment, uri } = world;
      const [ann, ben] = await benBehindNat(world);
      await ann.knock();
      const oneWay = () => deployment.metric('wilco_media_one_way_legs');
      const lines = () =>
        deployment.logs.filter(({ msg, user }) => msg.startsWith('one-way leg') && user === uri('ben'));
      await expect
        .poll(lines, PATIENCE)
        .toMatchObject([{ level: 'warn', streams: ['speech', 'floor'], callId: expect.any(String) }]);
      expect(await oneWay()).toBe(1);

      // A Floor Ack as a keep-alive opens the floor port, and only that.
      ben.signal('8a', '0a 02 0000', '0c 02 0500');
      await ben.gets('idle');
      await ann.takeFloor();
      await ben.gets('taken');
      const relayed = () => deployment.metric('wilco_media_packets_relayed_total');
      const before = await relayed();
      ann.say(frame('a1'));
      await expect.poll(relayed).toBe(before + 1);
      await ann.release();
      expect([ben.speech.log, await oneWay()]).toEqual([[], 1]);

      await expectToTalk(ben, ann);
      await expectToTalk(ann, ben);
      expect(await oneWay()).toBe(0);
    },
  );

  scenario('learns from packets that were sent before the answer had arrived', pair, async (world) => {
    const [ann, ben] = await Promise.all([HandRadio.ready(world, 'ann'), HandRadio.ready(world, 'ben', NAT)]);
    ben.address = PRIVATE_ADDRESS;
    const dropped = () => world.deployment.metric('wilco_media_packets_dropped_total');
    const before = await dropped();
    const knockOnce = async () => {
      ben.say(Buffer.alloc(0));
      ben.signal('8a');
      await expect.poll(dropped, PATIENCE).toBe(before + 2);
    };
    await Promise.all([ann.call(), ben.answer(knockOnce)]);
    await ben.gets('idle');
    await expectToTalk(ann, ben);
  });

  scenario("lets no third address take a stream, or use someone else's floor", pair, async (world) => {
    const [ann, ben] = await benBehindNat(world);
    const stranger = await ben.copyAt(world, STRANGER);
    await expectToBeIgnored(world, stranger);
    await ben.knock();
    await ben.takeFloor();
    await expectToBeIgnored(world, stranger);
    ben.say(frame('b1'));
    expect(await ann.hears()).toEqual(frame('b1'));
    await ben.release();
    await expectToTalk(ann, ben);
    expect([stranger.speech.log, stranger.floor.log]).toEqual([[], []]);
  });

  scenario("lets no member use another member's leg from its own sockets", pair, async (world) => {
    const [ann, ben] = await Promise.all([
      HandRadio.ready(world, 'ann'),
      HandRadio.ready(world, 'ben', STRANGER),
    ]);
    await setUpIdle(ann, ben);
    await ann.takeFloor();
    ben.ssrc = fieldOf(await ben.gets('taken'), 14).slice(0, 8);
    [ben.speech.serverPort, ben.floor.serverPort] = [ann.speech.serverPort, ann.floor.serverPort];
    await expectToBeIgnored(world, ben);
    ann.say(frame('a2'));
    expect(await ben.hears()).toEqual(frame('a2'));
  });

  scenario(
    'follows a NAT that gives a client new ports, but not a neighbour with another SSRC',
    pair,
    async (world) => {
      const [ann, ben] = await benBehindNat(world);
      await ben.knock();
      const [moved, neighbour] = await Promise.all([ben.copyAt(world, NAT), ben.copyAt(world, NAT)]);
      await knockUntilAnswered(moved);
      neighbour.ssrc = '0badf00d';
      await expectToBeIgnored(world, neighbour);
      await expectToTalk(moved, ann);
      await expectToTalk(ann, moved);
      expect([ben.speech.log, neighbour.speech.log, neighbour.floor.log]).toEqual([[], [], []]);
    },
  );
});
