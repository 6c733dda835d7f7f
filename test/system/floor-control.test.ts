import { describe, expect } from 'vitest';
import {
  audio,
  fieldOf,
  floorLine,
  frame,
  HandRadio,
  idsOf,
  sdpLines,
  setUpIdle,
} from '../support/hand-radio';
import { infoPart } from '../support/raw-bodies';
import { onEachDeployment, type World } from '../support/scenarios';

const hexOf = (text: string) => Buffer.from(text).toString('hex');
const priority = (level: number) => `00 02 0${level}00`;
const [CAUSE, QUEUE_INFO, GRANTED_PARTY, USER_ID, INDICATOR, SSRC] = [2, 3, 4, 6, 13, 14];
const RANKED = ['ann', { ben: { priority: 3 } }, 'cat'];
const group = (options = {}) => ({ groups: { fire: { members: RANKED, ...options } } });

/** Ann, Ben and Cat are in a call, each with these floor parameters, and all know that Ann holds the floor. */
async function annTalks(world: World, fmtp = 'mc_priority=3') {
  const [ann, ben, cat] = await HandRadio.crew(world, 'ann', 'ben', 'cat');
  for (const radio of [ann, ben, cat]) radio.with(...audio(), ...floorLine(fmtp));
  await setUpIdle(ann, ben, cat);
  await ann.takeFloor(priority(1));
  await Promise.all([ben.gets('taken'), cat.gets('taken')]);
  return [ann, ben, cat];
}

/** The SSRC and the payload of the next packet. */
async function streamHeardBy(listener: HandRadio) {
  const packet = await listener.nextPacket();
  return [packet.toString('hex', 8, 12), packet.subarray(12)];
}

onEachDeployment(
  {
    shapes: ['one process'],
    stacks: ['native'],
    site: { floor: { queueDepth: 1, t1Seconds: 6, t3Seconds: 30 } },
  },
  (scenario) => {
    describe('floor control', () => {
      scenario('queues a request, turns one too many away, and grants in turn', group(), async (world) => {
        const [ann, ben, cat] = await annTalks(world, 'mc_queueing;mc_priority=1');
        ben.signal('80', priority(3));
        const queued = await ben.gets('position');
        expect([fieldOf(queued, QUEUE_INFO), fieldOf(queued, INDICATOR)]).toEqual(['0101', '8400']);
        cat.signal('80');
        expect(fieldOf(await cat.gets('deny'), CAUSE)).toBe('0007');

        ben.signal('8e');
        expect(fieldOf(await ben.gets('position'), QUEUE_INFO)).toBe('fe00');
        cat.signal('80');
        await cat.gets('position');
        ann.signal('84');
        await cat.gets('granted');
        expect(fieldOf(await ann.gets('taken'), GRANTED_PARTY)).toBe(hexOf(world.uri('cat')));
        cat.say(frame('c1'));
        expect(await ann.hears()).toEqual(frame('c1'));
      });

      scenario('lets only a member of a higher priority pre-empt', group(), async (world) => {
        const [ann, ben, cat] = await annTalks(world);
        cat.signal('80', priority(3), '0d 02 1000');
        expect(fieldOf(await cat.gets('deny'), CAUSE)).toBe('0001');
        ben.signal('80', priority(3));
        expect(fieldOf(await ann.gets('revoke'), CAUSE)).toBe('0004');
        ann.signal('84');
        expect(fieldOf(await ben.gets('granted'), 0)).toBe('0300');
      });

      scenario(
        'gives the floor to an emergency, ahead of a request that pre-empts already',
        group(),
        async (world) => {
          const [ann, ben, cat] = await annTalks(world);
          ben.signal('80', priority(3));
          await ann.gets('revoke');
          const info = infoPart({ 'emergency-ind': true, 'alert-ind': false });
          const parts = [cat.with(...audio(), ...floorLine('mc_implicit_request')).sdp, info];
          expect((await cat.dialog.reinvite({ parts })).outcome).toBe('200');
          expect(fieldOf(await ben.gets('deny'), CAUSE)).toBe('0001');
          ann.signal('84');
          expect(fieldOf(await cat.gets('granted'), INDICATOR)).toBe('1000');
          cat.say(frame('c1'));
          expect(await ben.hears()).toEqual(frame('c1'));
        },
      );

      scenario('queues the implicit request of a joiner, whatever its priority', group(), async (world) => {
        const [ann, cat] = await HandRadio.crew(world, 'ann', 'cat');
        await setUpIdle(ann, cat);
        await ann.takeFloor();
        const ben = await HandRadio.ready(world, 'ben');
        const answer = await ben
          .with(...audio(), ...floorLine('mc_queueing;mc_priority=3;mc_granted;mc_implicit_request'))
          .call();
        expect(sdpLines(answer, 'a=fmtp:MCPTT')).toEqual([
          'a=fmtp:MCPTT mc_queueing;mc_priority=3;mc_implicit_request',
        ]);
        expect(fieldOf(await ben.gets('position'), QUEUE_INFO)).toBe('0100');
        ann.signal('84');
        await ben.gets('granted');
        expect(ann.floor.log.filter(({ bytes }) => bytes[0] === 0x86)).toEqual([]);
      });

      scenario('lets anyone cut in, in an audio cut-in group', group({ audioCutIn: true }), async (world) => {
        const [ann, ben, cat] = await annTalks(world);
        await cat.takeFloor();
        expect(fieldOf(await ann.gets('revoke'), CAUSE)).toBe('0004');
        ann.say(frame('a1'));
        cat.say(frame('c1'));
        expect(await ben.hears()).toEqual(frame('c1'));
      });

      scenario('carries both voices of a dual floor', group({ dualFloor: true }), async (world) => {
        const [ann, ben, cat] = await annTalks(world);
        expect(fieldOf(await ben.takeFloor(priority(3)), INDICATOR)).toBe('8200');
        expect(fieldOf(await cat.gets('taken'), INDICATOR)).toBe('8200');
        ann.say(frame('a1'));
        expect(await streamHeardBy(cat)).toEqual([ann.ssrc, frame('a1')]);
        ben.say(frame('b1'));
        for (const listener of [ann, cat])
          expect(await streamHeardBy(listener)).toEqual([ben.ssrc, frame('b1')]);
        expect(fieldOf(await ben.release(), INDICATOR)).toBe('8200');
        ann.say(frame('a2'));
        expect(await cat.hears()).toEqual(frame('a2'));
      });

      scenario(
        'lets two talk at once in a multi-talker group, and no third',
        group({ maxTalkers: 2 }),
        async (world) => {
          const [ann, ben, cat] = await annTalks(world);
          expect(fieldOf(await ben.takeFloor(), INDICATOR)).toBe('8080');
          expect(idsOf(await cat.gets('taken')), 'an older client gets no lists').toEqual([4, 5, 8, 13, 14]);
          cat.signal('80');
          await cat.gets('deny');
          for (const talker of [ann, ben]) {
            talker.say(frame('ab'));
            expect(await streamHeardBy(cat)).toEqual([talker.ssrc, frame('ab')]);
          }
          ann.signal('84');
          const stopped = await cat.floor.inbox.next(
            'Floor Release Multi Talker',
            ([first]) => first === 0x8f,
          );
          expect([fieldOf(stopped, USER_ID), fieldOf(stopped, SSRC)]).toEqual([
            hexOf(world.uri('ann')),
            `${ann.ssrc}0000`,
          ]);
          await ben.release();
        },
      );
    });

    describe('an unconfirmed answer', () => {
      scenario(
        'lets the caller talk and release, and each member hears all of it',
        group(),
        async (world) => {
          const [ann, ben, cat] = await HandRadio.crew(world, 'ann', 'ben', 'cat');
          await ann.with(...audio(), ...floorLine('mc_granted;mc_implicit_request')).call();
          await ann.gets('granted');
          const speech = ['a1', 'a2', 'a3'].map(frame);
          for (const payload of speech) ann.say(payload);
          await ann.release();
          for (const member of [ben, cat]) {
            await member.answer();
            await member.gets('idle');
            expect(
              member.floor.log.map(({ bytes }) => bytes[0] & 0x0f),
              'Floor Taken, then Floor Idle',
            ).toEqual([2, 5]);
            expect([await member.hears(), await member.hears(), await member.hears()]).toEqual(speech);
          }
          await cat.takeFloor();
          cat.say(frame('c1'));
          expect([await ann.hears(), await ben.hears()]).toEqual([frame('c1'), frame('c1')]);
        },
      );
    });
  },
);
