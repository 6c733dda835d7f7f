import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { MediaDescription } from './media-description';
import { readSdp } from './read-sdp';
import { writeAnswer, writeOffer } from './write-sdp';

const origin = { sessionId: 7, version: 2, address: '127.0.0.1' };
const media: MediaDescription = {
  speech: {
    address: '127.0.0.2',
    port: 20000,
    formats: [{ payloadType: 97, octetAlign: true }],
    direction: 'sendrecv',
  },
  floor: { address: '127.0.0.2', port: 20002, priority: 3, granted: true, implicitRequest: true },
};
const streamsOf = (text: string): string[] => text.split('\r\n').filter((line) => line.startsWith('m='));
const offerOf = (...lines: string[]): string => ['v=0', 'c=IN IP4 127.0.0.1', ...lines].join('\r\n');
const AUDIO = 'm=audio 4000 RTP/AVP 97\r\na=rtpmap:97 AMR-WB/16000';
const FLOOR = 'm=application 4002 udp MCPTT';

const endpoint = { address: fc.oneof(fc.ipV4(), fc.ipV6()), port: fc.integer({ min: 1, max: 65535 }) };
const ssrc = fc.nat(0x7fffffff).map((half) => half * 2 + 1);
const format = fc.record(
  { payloadType: fc.nat(127), octetAlign: fc.boolean(), modeSet: fc.constantFrom('2', '0,1,8') },
  { requiredKeys: ['payloadType', 'octetAlign'] },
);
const yes = fc.constant(true);
const anyMedia: fc.Arbitrary<MediaDescription> = fc.record(
  {
    speech: fc.record({
      ...endpoint,
      formats: fc.uniqueArray(format, { minLength: 1, selector: ({ payloadType }) => payloadType }),
      direction: fc.constantFrom('sendrecv', 'sendonly', 'recvonly', 'inactive'),
    }),
    floor: fc.record(
      {
        ...endpoint,
        queueing: yes,
        priority: fc.nat(255),
        implicitRequest: yes,
        granted: yes,
        ssrc,
        floorSsrc: ssrc,
      },
      { requiredKeys: ['address', 'port'] },
    ),
  },
  { requiredKeys: [] },
);

describe('an offer', () => {
  it('has the lines of RFC 8866 in their order', () => {
    expect(writeOffer(media, origin).split('\r\n')).toEqual([
      'v=0',
      'o=- 7 2 IN IP4 127.0.0.1',
      's=-',
      'c=IN IP4 127.0.0.2',
      't=0 0',
      'm=audio 20000 RTP/AVP 97',
      'i=speech',
      'a=rtpmap:97 AMR-WB/16000',
      'a=fmtp:97 octet-align=1',
      'a=ptime:20',
      'a=maxptime:240',
      'a=sendrecv',
      'm=application 20002 udp MCPTT',
      'a=fmtp:MCPTT mc_priority=3;mc_granted;mc_implicit_request',
      '',
    ]);
  });

  it('has no fmtp line for a floor stream without parameters', () => {
    const text = writeOffer({ floor: { address: '::1', port: 20002, granted: false } }, origin);
    expect(text).toMatch(/c=IN IP6 ::1\r\nt=0 0\r\nm=application 20002 udp MCPTT\r\n$/);
  });

  it('keeps any protection', () => {
    const keys = fc.array(
      fc.base64String({ minLength: 4 }).map((data) => `mikey ${data}`),
      { minLength: 1 },
    );
    const profile = fc.constantFrom('RTP/SAVP', 'RTP/SAVPF');
    const anyProtection = fc
      .record({ profile, streamKeys: keys, sessionKeys: keys }, { requiredKeys: [] })
      .filter((protection) => Object.keys(protection).length > 0);
    fc.assert(
      fc.property(anyProtection, (protection) => {
        const given = { ...media, speech: { ...media.speech, protection } };
        expect(readSdp(writeOffer(given, origin))).toEqual(given);
      }),
      { seed: 4567, numRuns: 200 },
    );
  });

  it('reads back as it was written', () => {
    fc.assert(
      fc.property(anyMedia, (given) => void expect(readSdp(writeOffer(given, origin))).toEqual(given)),
      { seed: 3264, numRuns: 500 },
    );
  });
});

describe('an answer', () => {
  it('refuses the streams that are not taken, in their places', () => {
    const offer = offerOf(FLOOR, 'm=video 5000 RTP/AVP 98 99', 'm=audio 6000 RTP/AVP 0', AUDIO, AUDIO);
    expect(streamsOf(writeAnswer(offer, media, origin))).toEqual([
      'm=application 20002 udp MCPTT',
      'm=video 0 RTP/AVP 98',
      'm=audio 0 RTP/AVP 0',
      'm=audio 20000 RTP/AVP 97',
      'm=audio 0 RTP/AVP 97',
    ]);
  });

  it('adds no stream that was not offered', () => {
    expect(streamsOf(writeAnswer(offerOf(AUDIO), media, origin))).toEqual(['m=audio 20000 RTP/AVP 97']);
  });

  it("keeps the offer's timing and RTP profile", () => {
    const answer = writeAnswer(offerOf('t=10 20', AUDIO.replace('AVP', 'AVPF')), media, origin);
    expect(answer).toContain('t=10 20\r\nm=audio 20000 RTP/AVPF 97\r\n');
  });

  it('mirrors any order of streams and reads back as it was written', () => {
    const others = ['m=video 5000 RTP/AVP 98', 'm=audio 0 RTP/AVP 0', 'm=message 7 TCP/MSRP *'];
    const streams = fc.shuffledSubarray([AUDIO, FLOOR, ...others], { minLength: 5 });
    const kinds = (text: string) => streamsOf(text).map((line) => line.split(' ')[0]);
    fc.assert(
      fc.property(streams, anyMedia, (lines, given) => {
        const answer = writeAnswer(offerOf(...lines), given, origin);
        expect(kinds(answer)).toEqual(kinds(offerOf(...lines)));
        expect(readSdp(answer)).toEqual(given);
      }),
      { seed: 3264, numRuns: 500 },
    );
  });
});
