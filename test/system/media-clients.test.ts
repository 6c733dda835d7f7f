import { describe, expect } from 'vitest';
import { audio, fieldOf, fieldsOf, floorLine, frame, HandRadio, idsOf } from '../support/hand-radio';
import { sdpLines, setUp, setUpIdle, UdpPort } from '../support/hand-radio';
import { bytesOf } from '../support/pcap';
import { openMediaPort } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const pair = { groups: { fire: ['ann', 'ben'] } };
const shapes = ['one process'] as const;
const hexOf = (text: string) => Buffer.from(text).toString('hex');
const floorFmtp = (message) => sdpLines(message, 'a=fmtp:MCPTT');
const NEWER = floorLine('mc_floor_ssrc=3735928559');

/** The field IDs of the Floor Deny and the Floor Revoke that it gets for asking and talking out of turn. */
async function refusalsOf(radio: HandRadio, ...requestFields: string[]) {
  radio.signal('80', ...requestFields);
  const deny = await radio.gets('deny');
  // The first packets after a turn of its own are let off.
  const talking = setInterval(() => radio.say(frame('ee')), 20);
  const revoke = await radio.gets('revoke').finally(() => clearInterval(talking));
  return [idsOf(deny), idsOf(revoke)];
}

const files = {
  'service-config.xml': `<service-configuration-info xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0">
<service-configuration-params domain="example.org"><on-network>
<num-levels-priority-hierarchy>20</num-levels-priority-hierarchy>
<signalling-protection><confidentiality-protection>false</confidentiality-protection>
<integrity-protection>false</integrity-protection></signalling-protection>
</on-network></service-configuration-params></service-configuration-info>`,
};

onEachDeployment({ shapes, files }, (scenario) => {
  describe('a Release 13 client', () => {
    scenario('gets only the floor fields that it knows, Permission before SSRC', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      await setUpIdle(ann, ben);
      // Functional Alias "a:b", and Location "not provided".
      await ann.takeFloor('11 03 613a62 000000', '13 01 00 00');
      expect(fieldsOf(await ben.gets('taken'))).toEqual([
        [4, hexOf(world.uri('ann'))],
        [5, '0001'],
        [8, expect.any(String)],
        [13, '8000'],
        [14, `${ann.ssrc}0000`],
      ]);
      expect(await refusalsOf(ben)).toEqual([[2], [2]]);
      await ann.release();
      expect(idsOf(await ben.gets('idle'))).toEqual([8, 13]);
      expect(idsOf(await ben.takeFloor())).toEqual([1, 14, 0, 13]);
    });

    scenario('has its implicit request echoed, and is heard under its own SSRC', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      const [answer] = await setUp(
        ann.with(...audio(), ...floorLine('mc_priority=7;mc_granted;mc_implicit_request')),
        ben,
      );
      expect(floorFmtp(answer)).toEqual(['a=fmtp:MCPTT mc_priority=1;mc_granted;mc_implicit_request']);
      const announced = fieldOf(await ben.gets('taken'), 14).slice(0, 8);
      expect(announced).not.toBe(ann.ssrc);
      ann.say(frame('a1'));
      expect((await ben.nextPacket()).subarray(8)).toEqual(Buffer.concat([bytesOf(announced), frame('a1')]));
      await ann.release();
    });

    scenario(
      'has the implicit request with which it joins echoed only if it wins',
      { groups: { fire: ['ann', 'ben', 'cat', 'dan'] } },
      async (world) => {
        await setUpIdle(...(await HandRadio.crew(world, 'ann', 'ben')));
        const [cat, dan] = await HandRadio.crew(world, 'cat', 'dan');
        const join = (radio: HandRadio) =>
          radio.with(...audio(), ...floorLine('mc_priority=7;mc_granted;mc_implicit_request')).call();
        expect(floorFmtp(await join(cat))).toEqual([
          'a=fmtp:MCPTT mc_priority=1;mc_granted;mc_implicit_request',
        ]);
        await cat.gets('granted');
        expect(floorFmtp(await join(dan))).toEqual(['a=fmtp:MCPTT mc_priority=1']);
        await dan.gets('taken');
        await cat.release();
        await dan.takeFloor();
      },
    );

    scenario(
      'gets the floor although it misreads a priority of two digits, or offers 0 for it',
      { groups: { fire: [{ ann: { priority: 12 } }, { ben: { priority: 12 } }] } },
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        const [answer, invite] = await setUpIdle(ann.with(...audio(), ...floorLine('mc_priority=0')), ben);
        expect([answer, invite].flatMap(floorFmtp)).toEqual([
          'a=fmtp:MCPTT mc_priority=1',
          'a=fmtp:MCPTT mc_queueing;mc_priority=12',
        ]);
        expect(fieldOf(await ben.takeFloor('00 02 0100'), 0)).toBe('0100');
        await ben.release();
        expect(fieldOf(await ann.takeFloor('00 02 0000'), 0)).toBe('0000');
      },
    );

    scenario(
      'is understood with the field IDs from before 13.3.0, and with no fields at all',
      { groups: { fire: [{ ann: { priority: 5 } }, { ben: { priority: 5 } }] } },
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        for (const radio of [ann, ben]) radio.with(...audio(), ...floorLine('mc_priority=5'));
        await setUpIdle(ann, ben);
        // Floor Priority as 102, a User ID of five bytes as 109, and Floor Indicator as 116.
        const old = ['6d 05 7369703a61 00', '66 02 0400', '74 02 8000'];
        expect(fieldOf(await ann.takeFloor(...old), 0)).toBe('0400');
        await ann.release();
        await ben.takeFloor('00 02 0400');
        expect(await refusalsOf(ann, ...old)).toEqual([[2], [2]]);
      },
    );

    scenario(
      'may send Floor Acks that nobody asked for, with or without the ack bit',
      pair,
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        await setUpIdle(ann, ben);
        const acks = () =>
          world.deployment.metric('wilco_floor_messages_total{direction="received",type="ack"}');
        const before = await acks();
        await ann.takeFloor();
        const told = ann.floor.log.length;
        for (const type of ['11', '01', '05']) ann.signal('8a', '0a 02 0000', `0c 02 ${type}00`);
        await expect.poll(acks).toBe(before + 3);
        ann.say(frame('a2'));
        expect(await ben.hears()).toEqual(frame('a2'));
        expect(ann.floor.log).toHaveLength(told);
      },
    );
  });

  describe('a newer client', () => {
    scenario('is known by mc_floor_ssrc, and gets that SSRC in every header', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      const speech = ['m=audio SPEECH RTP/AVP 99', 'a=rtpmap:99 AMR-WB/16000/1', 'a=fmtp:99 octet-align=1'];
      const [answer] = await setUpIdle(ann.with(...speech, ...NEWER), ben);
      const ours = /^a=fmtp:MCPTT mc_floor_ssrc=(\d+)$/.exec(floorFmtp(answer)[0])[1];
      const header = (ann.ssrc = Number(ours).toString(16).padStart(8, '0'));
      const granted = fieldOf(await ann.takeFloor('0d 02 8000', '00 02 0000'), 14).slice(0, 8);
      expect(granted).not.toBe(header);
      expect(fieldOf(await ben.gets('taken'), 14)).toBe(`${granted}0000`);
      ann.ssrc = granted;
      ann.say(frame('a3'));
      expect((await ben.nextPacket()).toString('hex', 8, 12)).toBe(granted);
      ann.ssrc = header;
      await ann.release();
      await ben.takeFloor();
      expect(await refusalsOf(ann)).toEqual([
        [2, 13],
        [2, 13],
      ]);
      expect(new Set(ann.floor.log.map(({ bytes }) => bytes.toString('hex', 4, 8)))).toEqual(
        new Set(['deadbeef']),
      );
    });

    scenario('is known by a newer field in what it sends', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      await setUpIdle(ann, ben);
      await ann.takeFloor();
      expect(await refusalsOf(ben, '13 01 00 00')).toEqual([
        [2, 13],
        [2, 13],
      ]);
    });

    scenario('has its Queued Floor Requests without a user list acknowledged', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      await setUpIdle(ann, ben);
      await ann.takeFloor();
      ben.signal('9e', '15 02 0000');
      expect(fieldsOf(await ben.gets('ack'))).toEqual([
        [10, '0002'],
        [12, '0e00'],
      ]);
      ben.signal('88');
      expect(fieldOf(await ben.gets('position'), 3)).toBe('fe00');
      ann.say(frame('a4'));
      expect(await ben.hears()).toEqual(frame('a4'));
    });

    scenario(
      'gets single RTCP packets, from the very ports in our SDP, and an Ack when it asks',
      pair,
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        await setUpIdle(ann, ben);
        await ann.takeFloor();
        ann.say(frame('a5'));
        await ben.hears();
        ann.signal('94', '0d 02 8000');
        expect(fieldOf(await ann.gets('ack'), 12)).toBe('0400');
        await ann.gets('idle');
        for (const { log, serverPort } of [ann.floor, ben.floor, ben.speech]) {
          expect(new Set(log.map(({ from }) => from))).toEqual(new Set([serverPort]));
        }
        for (const { bytes } of ann.floor.log) expect(idsOf(bytes)).not.toEqual([]);
      },
    );
  });

  describe('SDP', () => {
    scenario('may double the MCPTT token, and have i=speech after its attributes', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      const [line, label, ...attributes] = audio();
      const streams = [line, ...attributes, label, ...floorLine('MCPTT mc_priority=0;mc_implicit_request')];
      const [answer] = await setUp(ann.with(...streams), ben);
      expect(floorFmtp(answer)).toEqual(['a=fmtp:MCPTT mc_priority=1;mc_implicit_request']);
      await Promise.all([ann.gets('granted'), ben.gets('taken')]);
    });

    scenario('may put the floor port where RTCP would go', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      // It only sends, so nothing goes to the port below, which is not its own.
      const [line, ...rest] = audio();
      await setUpIdle(
        ann.with(line.replace('SPEECH', `${ann.floor.number - 1}`), ...rest, 'a=sendonly', ...floorLine()),
        ben,
      );
      await ann.takeFloor();
      ann.say(frame('a6'));
      expect(await ben.hears()).toEqual(frame('a6'));
      await ann.release();
      expect(new Set(ann.floor.log.map(({ bytes }) => bytes.toString('latin1', 8, 12)))).toEqual(
        new Set(['MCPT']),
      );
    });

    scenario('without a floor line is answered without one, and makes a listener', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      const [answer] = await setUp(ann.with(...audio()), ben);
      expect(sdpLines(answer, 'm=')).toEqual([expect.stringMatching(/^m=audio /)]);
      await ben.gets('idle');
      const unheard = () =>
        world.deployment.metric('wilco_media_packets_dropped_total{stream="speech",reason="no-floor"}');
      const before = await unheard();
      ann.say(frame('a7'));
      await expect.poll(unheard).toBe(before + 1);
      await ben.takeFloor();
      ben.say(frame('b7'));
      expect(await ann.hears()).toEqual(frame('b7'));
      expect([ann.floor.log, ben.speech.log]).toEqual([[], []]);
    });

    scenario('leaves the port above the speech open for RTCP reports', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      await setUpIdle(ann, ben);
      const rtcp = new UdpPort(await openMediaPort(world), ann.speech.serverPort + 1);
      rtcp.send(bytesOf('80 c9 0001', ann.ssrc));
      await expect.poll(() => world.deployment.metric('wilco_media_rtcp_packets_total')).toBe(1);
    });
  });
});

onEachDeployment(
  { shapes, site: { floor: { t1Seconds: 1 }, media: { newerFloorFields: 'always' } } },
  (scenario) => {
    scenario(
      'revokes the floor of a silent talker before it says that the floor is idle',
      pair,
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        await setUpIdle(ann, ben);
        await ann.takeFloor();
        await ann.gets('idle');
        expect(ann.floor.log.slice(-3).map(({ bytes }) => bytes[0])).toEqual([0x81, 0x86, 0x85]);
      },
    );

    scenario(
      'sends newer floor fields to any client if the site says so',
      { groups: { fire: ['ann', { ben: { receiveOnly: true } }] } },
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        await setUpIdle(ann, ben);
        ben.signal('80');
        expect(fieldsOf(await ben.gets('deny'))).toEqual([
          [2, '0005'],
          [13, '8000'],
        ]);
      },
    );
  },
);
