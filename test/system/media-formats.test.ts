import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { speech } from '../support/calls';
import {
  audio,
  fieldOf,
  floorLine,
  frame,
  HandRadio,
  sdpLines,
  setUp,
  setUpIdle,
} from '../support/hand-radio';
import { bytesOf } from '../support/pcap';
import { onEachDeployment } from '../support/scenarios';
import { protect, unprotect } from '../support/srtp';

const pair = { groups: { fire: ['ann', 'ben'] } };
const trio = { groups: { fire: ['ann', 'ben', 'cat'] } };
const formatsIn = (message) => [
  sdpLines(message, 'm=audio')[0].replace(/^m=audio \d+ /, ''),
  ...sdpLines(message, 'a=fmtp').filter((line) => !line.includes('MCPTT')),
];

/** TS 26.201 table 1a, by frame type. */
const BITS = { 0: 132, 1: 177, 2: 253, 3: 285, 4: 317, 5: 365, 6: 397, 7: 461, 8: 477, 9: 40, 15: 0 };
const binary = (value: number, width: number) => value.toString(2).padStart(width, '0');
const filled = (bits: string) => bits.padEnd(Math.ceil(bits.length / 8) * 8, '0');

/** RFC 4867 4.3 and 4.4 as strings of bits, so that it shares nothing with the server's packer. */
function payloadOf(frames, aligned: boolean) {
  const pieces = [
    '0010',
    ...frames.map(({ frameType }, at) => `${Number(at < frames.length - 1)}${binary(frameType, 4)}1`),
    ...frames.map(({ frameType, data }) =>
      [...data]
        .map((byte) => binary(byte, 8))
        .join('')
        .slice(0, BITS[frameType]),
    ),
  ];
  const bits = filled((aligned ? pieces.map(filled) : pieces).join(''));
  return Buffer.from(bits.match(/.{8}/g).map((byte) => parseInt(byte, 2)));
}

const ofType = (frameType: number) => ({ frameType, data: Buffer.alloc(60, 'push to talk') });
/** Real speech, each frame type alone, and several frames a packet. */
const PACKETS = [
  ...speech(3).map((one) => [one]),
  ...Object.keys(BITS).map((type) => [ofType(Number(type))]),
  speech(12),
  [0, 15, 9, 8, 1].map(ofType),
];

const KEY = { key: randomBytes(16), salt: randomBytes(12), identifier: randomBytes(8) };
const MIKEY = `a=key-mgmt:mikey ${randomBytes(300).toString('base64')}`;
const secure = (payloadType = 99, fmtp = 'octet-align=1') => audio(payloadType, fmtp, 'RTP/SAVP');

/** Each listener must get the very bytes, and be able to authenticate and decrypt them. */
async function expectToBeDecrypted(talker: HandRadio, listeners: HandRadio[], header = talker.nextHeader()) {
  const packet = protect(header, frame('c3'), KEY);
  talker.speech.send(packet);
  for (const listener of listeners) {
    const heard = await listener.nextPacket();
    expect(unprotect(heard, KEY)).toEqual(frame('c3'));
    expect(heard).toEqual(packet);
  }
}

test('the SRTP of these tests gives the example of RFC 7714 16.1.1, and notices a changed header', () => {
  const key = {
    key: bytesOf('000102030405060708090a0b0c0d0e0f'),
    salt: Buffer.from('Quid pro quo'),
    identifier: Buffer.of(),
  };
  const packet = protect(
    bytesOf('8040f17b 8041f8d3 5501a0b2'),
    Buffer.from('Gallia est omnis divisa in partes tres'),
    key,
  );
  expect(packet.subarray(-16)).toEqual(bytesOf('899d 7f27beb1 6a9152cf 765ee439 0cce'));
  packet[1]++;
  expect(() => unprotect(packet, key)).toThrow('unable to authenticate');
});

onEachDeployment({}, (scenario) => {
  describe('AMR-WB', () => {
    scenario(
      'reaches everyone from everyone, in a group that mixes both alignments',
      { groups: { fire: ['ann', 'ben', 'cat', 'dan', 'eve'] } },
      async (world) => {
        const [ann, ben, cat, dan] = await HandRadio.crew(world, 'ann', 'ben', 'cat', 'dan');
        ann.with(
          'm=audio SPEECH RTP/AVP 104 105 0',
          ...['a=rtpmap:104 AMR-WB/16000', 'a=fmtp:104 octet-align=1', 'a=rtpmap:105 AMR-WB/16000'],
          ...['a=rtpmap:0 PCMU/8000', ...floorLine()],
        );
        const [answer, invite] = await setUpIdle(
          ann,
          ben.with(...audio(96, 'octet-align=0'), ...floorLine()),
          cat.with(...audio(110, 'octet-align=1'), ...floorLine()),
          // It answers with its own format, under the number that we gave the other.
          dan.with(...audio(104, 'mode-change-capability=2'), ...floorLine()),
        );
        expect(formatsIn(answer)).toEqual(['RTP/AVP 104', 'a=fmtp:104 octet-align=1']);
        expect(formatsIn(invite)).toEqual([
          'RTP/AVP 104 96',
          'a=fmtp:104 octet-align=1',
          'a=fmtp:96 octet-align=0',
        ]);
        const eve = await HandRadio.ready(world, 'eve');
        await eve.with(...audio(97, 'octet-align=0'), ...floorLine()).call();
        await eve.gets('idle');

        const radios = [ann, ben, cat, dan, eve];
        const isAligned = (radio) => radio === ann || radio === cat;
        for (const talker of radios) {
          await talker.takeFloor();
          for (const frames of PACKETS) talker.say(payloadOf(frames, isAligned(talker)));
          for (const listener of radios.filter((radio) => radio !== talker)) {
            for (const frames of PACKETS) {
              const packet = await listener.nextPacket();
              expect([packet[1], packet.subarray(12)]).toEqual([
                listener.payloadType,
                payloadOf(frames, isAligned(listener)),
              ]);
            }
          }
          await talker.release();
        }
        expect(await world.deployment.metric('wilco_media_repack_failures_total')).toBe(0);
      },
    );

    scenario("keeps the caller's mode-set for everyone who brings none", trio, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      const [answer, invite] = await setUp(
        ann.with(...audio(99, 'octet-align=1; mode-set=0,1,2'), ...floorLine()),
        ben,
      );
      const joined = await (await HandRadio.ready(world, 'cat')).call();
      const limited = 'a=fmtp:99 octet-align=1;mode-set=0,1,2';
      expect([answer, invite, joined].map((message) => formatsIn(message).slice(1))).toEqual([
        [limited],
        [limited, 'a=fmtp:96 octet-align=0;mode-set=0,1,2'],
        [limited],
      ]);
    });

    scenario(
      'is refused with CRC, interleaving or robust sorting, unless plain is offered too',
      pair,
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        for (const option of ['crc=1', 'interleaving=4', 'robust-sorting=1']) {
          expect(
            (await ann.with(...audio(98, `octet-align=1;${option}`), ...floorLine()).call()).outcome,
          ).toBe('488');
        }
        const formats = [
          ...audio(98, 'octet-align=1;crc=1').slice(1),
          ...audio(99, 'octet-align=1;crc=0').slice(2),
        ];
        const [answer] = await setUp(
          ann.with('m=audio SPEECH RTP/AVP 98 99', ...formats, ...floorLine()),
          ben,
        );
        expect(formatsIn(answer)).toEqual(['RTP/AVP 99', 'a=fmtp:99 octet-align=1']);
      },
    );
  });

  describe('SRTP', () => {
    scenario(
      'is offered in one format with its key message, and passes untouched both ways',
      trio,
      async (world) => {
        const [ann, ben, cat] = await HandRadio.crew(world, 'ann', 'ben', 'cat');
        const members = [ben, cat].map((member) => member.with(...secure(), ...floorLine()));
        const [answer, invite] = await setUpIdle(ann.with(...secure(), MIKEY, ...floorLine()), ...members);
        for (const message of [answer, invite])
          expect(formatsIn(message)).toEqual(['RTP/SAVP 99', 'a=fmtp:99 octet-align=1']);
        expect([answer, invite].map((message) => sdpLines(message, 'a=key-mgmt'))).toEqual([[], [MIKEY]]);
        await ann.takeFloor();
        await expectToBeDecrypted(ann, [ben, cat]);
        await ann.release();
        await ben.takeFloor();
        await expectToBeDecrypted(ben, [ann, cat]);
        expect(formatsIn(await ben.reinvite())[0]).toBe('RTP/SAVP 99');
        await expectToBeDecrypted(ben, [ann, cat]);
        expect(JSON.stringify(world.deployment.logs)).not.toContain(MIKEY.slice(-40));
      },
    );

    scenario(
      'is known by a=key-mgmt alone, and its SSRC is announced if the talker keeps its own',
      pair,
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        const [, invite] = await setUp(ann.with(MIKEY, ...audio(), ...floorLine('mc_implicit_request')), ben);
        expect(invite.body).toContain(`t=0 0\r\n${MIKEY}\r\nm=audio`);
        expect(fieldOf(await ben.gets('taken'), 14)).not.toBe(`${ann.ssrc}0000`);
        await expectToBeDecrypted(ann, [ben]);
        expect(fieldOf(await ben.gets('taken'), 14)).toBe(`${ann.ssrc}0000`);
      },
    );

    scenario(
      "passes with the padding bit, and a listener's keep-alive is not taken for talk",
      pair,
      async (world) => {
        const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
        await setUpIdle(...[ann, ben].map((radio) => radio.with(...secure(), ...floorLine())));
        await ann.takeFloor();
        const header = ann.nextHeader();
        header[0] |= 0x20;
        const padded = protect(header, bytesOf('f0 7c 0002'), { ...KEY, identifier: Buffer.alloc(8, 0xff) });
        ben.speech.send(protect(ben.nextHeader(), bytesOf('f0 7c'), KEY));
        ann.speech.send(padded);
        expect(await ben.nextPacket()).toEqual(padded);
        await ben.knock();
        expect(ben.floor.log.filter(({ bytes }) => bytes[0] === 0x86)).toEqual([]);
      },
    );

    scenario('keeps out a joiner, or a new offer, that could not read it', trio, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      await setUpIdle(...[ann, ben].map((radio) => radio.with(...secure(), ...floorLine())));
      const cat = await HandRadio.ready(world, 'cat');
      for (const [streams, warning] of [
        [audio(), 'the call is protected with SRTP'],
        [secure(98), 'the protected call uses payload type 99 with octet-align=1'],
        [secure(99, 'octet-align=0'), 'the protected call uses payload type 99 with octet-align=1'],
      ]) {
        expect(await cat.with(...streams, ...floorLine()).call()).toMatchObject({ status: 488, warning });
        expect((await ben.with(...streams, ...floorLine()).reinvite()).status).toBe(488);
      }
      const both = ['m=audio SPEECH RTP/SAVP 98 99', 'a=rtpmap:98 AMR-WB/16000', ...secure().slice(1)];
      expect(formatsIn(await cat.with(...both, ...floorLine()).call())[0]).toBe('RTP/SAVP 99');
      await ann.takeFloor();
      await expectToBeDecrypted(ann, [ben, cat]);
    });

    scenario('releases a member who answers it in the clear', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      // So that the caller is not answered ahead of him.
      await ben.client.publishSettings('manual');
      const [response] = await Promise.all([ann.with(...secure(), ...floorLine()).call(), ben.answer()]);
      expect(response).toMatchObject({ status: 488, warning: 'the call is protected with SRTP' });
      await ben.dialog.accept('BYE');
    });

    scenario('is refused with a=crypto, and in a call that is not protected', trio, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      const crypto = `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${randomBytes(30).toString('base64')}`;
      expect((await ann.with(...secure(), crypto, ...floorLine()).call()).outcome).toBe('488');
      await setUpIdle(ann.with(...audio(), ...floorLine()), ben);
      const cat = await HandRadio.ready(world, 'cat');
      expect(await cat.with(...secure(), ...floorLine()).call()).toMatchObject({
        status: 488,
        warning: 'the call is not protected',
      });
    });

    scenario('does not extend to floor control: SRTCP is dropped and counted', pair, async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      await setUpIdle(ann, ben);
      // RFC 7714 9.2: eight bytes in the clear, the cipher text and its tag, then the index and the key identifier.
      ann.floor.send(bytesOf('80 cc 0003', ann.ssrc, '3c'.repeat(8 + 16), '80000001', '00000001'));
      const dropped = 'wilco_media_packets_dropped_total{stream="floor",reason="malformed"}';
      await expect.poll(() => world.deployment.metric(dropped)).toBe(1);
      await ben.takeFloor();
    });
  });
});

const PROTECTED_GROUP = `<group xmlns="urn:oma:xml:poc:list-service" xmlns:g="urn:3gpp:ns:mcpttGroupInfo:1.0"
 xmlns:cp="urn:ietf:params:xml:ns:common-policy" xmlns:oxe="urn:oma:xml:xdm:extensions">
<list-service uri="sip:fire-1@example.org">
<list>${['ann', 'ben', 'cat'].map((name) => `<entry uri="sip:${name}-1@example.org"/>`).join('')}</list>
<g:on-network-invite-members>true</g:on-network-invite-members>
<g:protect-media>true</g:protect-media>
<cp:ruleset><cp:rule id="all"><cp:conditions><is-list-member/></cp:conditions><cp:actions>
<allow-initiate-conference>true</allow-initiate-conference><join-handling>true</join-handling>
</cp:actions></cp:rule></cp:ruleset>
<oxe:supported-services><oxe:service enabler="urn:urn-7:3gpp-service.ims.icsi.mcptt">
<oxe:group-media><g:mcptt-speech/></oxe:group-media></oxe:service></oxe:supported-services>
</list-service></group>`;

onEachDeployment({ shapes: ['one process'], files: { 'groups/fire.xml': PROTECTED_GROUP } }, (scenario) => {
  scenario(
    'passes SRTP that only the group document tells of, and still converts plain voice',
    { users: { ann: {}, ben: {}, cat: {} } },
    async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      const [, invite] = await setUp(ann.with(...audio(), ...floorLine('mc_implicit_request')), ben);
      expect(formatsIn(invite)).toEqual(['RTP/AVP 99', 'a=fmtp:99 octet-align=1']);
      await expectToBeDecrypted(ann, [ben]);
      await ann.release();
      await ben.takeFloor();
      await expectToBeDecrypted(ben, [ann]);

      const cat = await HandRadio.ready(world, 'cat');
      await cat.with(...audio(97, 'octet-align=0'), ...floorLine()).call();
      await cat.gets('taken');
      ben.say(payloadOf(speech(1), true));
      expect(await cat.hears()).toEqual(payloadOf(speech(1), false));
    },
  );
});
