import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import { mediaDescriptionSchema } from './media-description';
import { readSdp } from './read-sdp';
import { writeAnswer } from './write-sdp';

const HEAD = ['v=0', 'o=- 1 1 IN IP4 127.0.0.1', 's=-', 'c=IN IP4 127.0.0.1', 't=0 0'];
const AUDIO = ['m=audio 4000 RTP/AVP 97', 'i=speech', 'a=rtpmap:97 AMR-WB/16000'];
const SECURE = ['m=audio 4000 RTP/SAVP 97', 'a=rtpmap:97 AMR-WB/16000'];
const FLOOR = 'm=application 4002 udp MCPTT';
const sdp = (...lines: string[]): string => [...HEAD, ...lines, ''].join('\r\n');
const floorWith = (fmtp: string) => readSdp(sdp(FLOOR, `a=fmtp:${fmtp}`)).floor;

describe('the speech stream', () => {
  it('is bandwidth-efficient and two-way unless it says otherwise', () => {
    expect(readSdp(sdp(...AUDIO))).toStrictEqual({
      speech: {
        address: '127.0.0.1',
        port: 4000,
        formats: [{ payloadType: 97, octetAlign: false }],
        direction: 'sendrecv',
      },
    });
  });

  it('has every AMR-WB format, in the order of the m= line', () => {
    const { speech } = readSdp(
      sdp(
        'm=audio 4000 RTP/AVP 0 100 99',
        'a=rtpmap:99 amr-wb/16000/1',
        'a=fmtp:99 octet-align=0',
        'a=rtpmap:100 AMR-WB/16000',
        'a=fmtp:100 mode-set=0, 1,2; Octet-Align=1',
        'a=rtpmap:0 PCMU/8000',
        'i=speech',
      ),
    );
    expect(speech?.formats).toEqual([
      { payloadType: 100, octetAlign: true, modeSet: '0,1,2' },
      { payloadType: 99, octetAlign: false },
    ]);
  });

  it.each([
    ['another codec', ['m=audio 4000 RTP/AVP 97', 'a=rtpmap:97 AMR/8000']],
    ['port 0', ['m=audio 0 RTP/AVP 97', 'a=rtpmap:97 AMR-WB/16000']],
    ['SRTP keyed for the server', [...SECURE, 'a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:AAAA']],
    ['DTLS', ['m=audio 4000 UDP/TLS/RTP/SAVP 97', 'a=rtpmap:97 AMR-WB/16000']],
    ['robust sorting', [...AUDIO, 'a=fmtp:97 robust-sorting=1']],
    ['two channels', ['m=audio 4000 RTP/AVP 97', 'a=rtpmap:97 AMR-WB/16000/2']],
    ['interleaving', [...AUDIO, 'a=fmtp:97 interleaving=4']],
    ['frame CRCs', [...AUDIO, 'a=fmtp:97 crc=1']],
    ['a format that the m= line lacks', ['m=audio 4000 RTP/AVP 0', 'a=rtpmap:97 AMR-WB/16000']],
    ['a payload type above 127', ['m=audio 4000 RTP/AVP 200', 'a=rtpmap:200 AMR-WB/16000']],
  ])('is absent with %s', (_, lines) => {
    expect(readSdp(sdp(...lines))).toStrictEqual({});
  });

  it.each([
    [SECURE, { profile: 'RTP/SAVP' }],
    [[...AUDIO, 'a=Key-Mgmt: mikey AQaz+/=='], { streamKeys: ['mikey AQaz+/=='] }],
    [['a=key-mgmt:mikey AQ', ...SECURE, 'a=crypto:1 x'], { profile: 'RTP/SAVP', sessionKeys: ['mikey AQ'] }],
    [[...AUDIO, FLOOR, 'a=key-mgmt:mikey AQ'], undefined],
  ])('has its protection read from %j', (lines, protection) => {
    expect(readSdp(sdp(...lines)).speech?.protection).toStrictEqual(protection);
  });

  it('is the one labelled speech, of several', () => {
    const other = ['m=audio 5000 RTP/AVP 97', 'a=rtpmap:97 AMR-WB/16000'];
    expect(readSdp(sdp(...other, ...AUDIO)).speech?.port).toBe(4000);
  });

  it("takes its own address and direction before the session's", () => {
    expect(readSdp(sdp('a=inactive', ...AUDIO)).speech?.direction).toBe('inactive');
    expect(readSdp(sdp('a=inactive', ...AUDIO, 'c=IN IP6 ::1', 'a=recvonly')).speech).toMatchObject({
      address: '::1',
      direction: 'recvonly',
    });
  });
});

describe('the floor stream', () => {
  it.each([
    'MCPTT mc_queueing;mc_priority=12;mc_granted;mc_implicit_request',
    'MCPTT mc_queueing:mc_priority=12:mc_granted:mc_implicit_request',
    'MCPTT MCPTT mc_queueing; mc_priority = 12; mc_granted; mc_implicit_request; mc_future=1;',
  ])('reads %s', (fmtp) => {
    expect(floorWith(fmtp)).toStrictEqual({
      address: '127.0.0.1',
      port: 4002,
      queueing: true,
      priority: 12,
      granted: true,
      implicitRequest: true,
    });
  });

  it('tells the two SSRCs apart', () => {
    expect(floorWith('MCPTT mc_floor_ssrc=4294967295;mc_ssrc=7')).toMatchObject({
      floorSsrc: 4294967295,
      ssrc: 7,
    });
  });

  it('ignores numbers out of range', () => {
    expect(floorWith('MCPTT mc_priority=256;mc_ssrc=4294967296;mc_floor_ssrc=x')).toStrictEqual({
      address: '127.0.0.1',
      port: 4002,
    });
  });

  it('is absent when refused, or when the application is another', () => {
    expect(readSdp(sdp('m=application 0 udp MCPTT', 'm=application 4002 udp TBCP'))).toStrictEqual({});
  });
});

describe('reading SDP', () => {
  it('takes bare line feeds, blank lines and indentation', () => {
    const loose = `\n${[...HEAD, '', ...AUDIO, FLOOR].join('\n  ')}`;
    expect(readSdp(loose)).toEqual(readSdp(sdp(...AUDIO, FLOOR)));
  });

  it.each([
    ['', /begin with v=0/],
    ['hello', /x=value/],
    [sdp('m=audio 4000 RTP/AVP'), /needs a media type/],
    [sdp('m=audio 70000 RTP/AVP 97'), /port/],
    [sdp('m=audio -1 RTP/AVP 97'), /port/],
    [['v=0', ...AUDIO].join('\r\n'), /no c= line/],
    [sdp(...AUDIO, 'c=IN IP4'), /c= line must be/],
    [sdp(...AUDIO, 'a=key-mgmt:mikey \0'), /key-mgmt/],
    [sdp(...Array<string>(17).fill(FLOOR)), /more than 16/],
  ])('names the fault of %j', (text, cause) => {
    expect(() => readSdp(text)).toThrow(FormatError);
    expect(() => readSdp(text)).toThrow(cause);
  });

  it('gives a description that can be answered, or a FormatError, however the text is damaged', () => {
    const whole = sdp(
      ...AUDIO,
      'a=fmtp:97 mode-set=1,2',
      'a=key-mgmt:mikey AQ==',
      FLOOR,
      'a=fmtp:MCPTT mc_priority=3;mc_ssrc=9',
    );
    const noise = fc.oneof(fc.string({ unit: 'binary' }), fc.nat().map(String), fc.constant('\r\n'));
    const damage = fc.array(fc.tuple(fc.nat(whole.length), fc.nat(8), noise), { maxLength: 4 });
    fc.assert(
      fc.property(damage, (edits) => {
        const text = edits.reduce(
          (all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut),
          whole,
        );
        let media;
        try {
          media = mediaDescriptionSchema.parse(readSdp(text));
        } catch (error) {
          return void expect(error).toBeInstanceOf(FormatError);
        }
        expect(readSdp(writeAnswer(text, media, { sessionId: 1, version: 1, address: '::1' }))).toEqual(
          media,
        );
      }),
      { seed: 4867, numRuns: 3000 },
    );
  });
});
