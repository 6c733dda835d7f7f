// Valid inputs of each format, for the mutations to start from.
import { amrWbFrameBytes, buildRtp, encodeFloorMessage, packAmrWb } from '@wilco/mcptt';
import {
  writeAffiliationCommand,
  writeAliasPidf,
  writeConferenceInfo,
  writeLocationReport,
} from '@wilco/mcptt';
import { filterPart, infoPart, pidfPart, sdpPart, settingsPart } from '../support/raw-bodies';
import { Message } from '../support/sip-message';

const [USER, GROUP, CLIENT] = ['sip:ann@example.org', 'sip:fire@example.org', 'urn:uuid:0-1'];
const buffers = (...texts: string[]) => texts.map((text) => Buffer.from(text));

const sdp = sdpPart({ address: '127.0.0.1', speechPort: 4000, floorPort: 4002 });
const info = infoPart({
  'session-type': 'prearranged',
  'mcptt-request-uri': GROUP,
  'mcptt-calling-user-id': 'tel:+44-20-7946;phone-context=example.org',
  'mcptt-access-token': 'a.b.c',
  'mcptt-client-id': CLIENT,
  'emergency-ind': true,
});

export const SDP = buffers(
  sdp[1],
  [
    ...['v=0', 'o=ann 7 8 IN IP6 ::1', 's=call', 'c=IN IP6 ::1', 't=0 0', 'a=key-mgmt:mikey AQID'],
    ...['m=video 5000 RTP/AVP 96', 'm=audio 4000 RTP/SAVP 8 97 98', 'a=rtcp:4005 IN IP6 ::1', 'a=ptime:20'],
    ...[
      'a=rtpmap:97 AMR-WB/16000/1',
      'a=fmtp:97 mode-set=0,1,2; max-red=0',
      'a=rtpmap:98 telephone-event/16000',
    ],
    ...['a=ssrc:77 cname:ann', 'a=sendonly', 'm=application 4002 udp MCPTT', 'c=IN IP4 127.0.0.1'],
    'a=fmtp:MCPTT mc_queueing;mc_priority=5;mc_granted;mc_implicit_request;mc_ssrc=9\r\n',
  ].join('\r\n'),
);

export const XML = {
  info: [Buffer.from(info[1]), Buffer.from(`\ufeff${info[1].replace('UTF-8', 'UTF-16')}`, 'utf16le')],
  settings: buffers(settingsPart(CLIENT)[1]),
  pidf: buffers(pidfPart(USER, CLIENT, [GROUP, 'sip:police@example.org'], 'p1')[1]),
  aliases: buffers(
    writeAliasPidf({
      entity: USER,
      clientId: CLIENT,
      pId: 'p1',
      takeOver: true,
      aliases: [{ id: 'sip:chief@a' }],
    }),
  ),
  roster: buffers(
    writeConferenceInfo({ group: GROUP, users: [{ id: USER, functionalAlias: 'sip:chief@a' }] }, 1),
  ),
  filter: buffers(filterPart(CLIENT)[1]),
  location: buffers(writeLocationReport({ latitude: 4_800_000, longitude: 230_000 }, 'Emergency')),
  command: buffers(writeAffiliationCommand({ affiliate: [GROUP], deaffiliate: ['tel:g7'] })),
};

const headers = (method: string) => ({
  Via: [
    'SIP/2.0/UDP [::1]:5070;branch=z9hG4bK1;rport, SIP/2.0/TLS a.invalid',
    'SIP/2.0/TCP 127.0.0.1;branch=2',
  ],
  From: `"Ann \\"A\\"" <${USER}>;tag=1`,
  t: 'sip:participating@example.org',
  'Call-ID': 'call@a.invalid',
  CSeq: `1 ${method}`,
  Contact:
    '<sip:a%20b:c@127.0.0.1:5070;transport=tcp?x=y>;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn%3Aa,b";expires=9',
  'Record-Route': '<sips:core.invalid;lr>,\r\n <sip:[::1]>',
  'P-Asserted-Identity': `<${USER}>, <tel:+1-555;ext=1>`,
  'Session-Expires': '1800;refresher=uac',
  Supported: 'timer, 100rel',
  Expires: 600,
  Warning: '399 a.invalid "101 service authorisation failed"',
  Authorization:
    'Digest username="ann", realm="example.org", nonce="n", uri="sip:a", response="0", nc=00000001',
});

const register = Message.write('REGISTER sip:example.org SIP/2.0', {
  headers: headers('REGISTER'),
  parts: [info],
});
const invite = Message.write(`INVITE ${GROUP} SIP/2.0`, { headers: headers('INVITE'), parts: [sdp, info] });

export const SIP = buffers(
  invite.text,
  Message.write('REGISTER sip:example.org SIP/2.0', {
    headers: headers('REGISTER'),
    parts: [['message/sip', register.text]],
  }).text,
  Message.write('SIP/2.0 200 OK', { headers: headers('INVITE'), parts: [sdp] }).text,
  Message.write(`BYE ${GROUP} SIP/2.0`, { headers: headers('BYE') }).text,
);

export const STREAMS = buffers(`${SIP[3]}\r\n\r\n${SIP[2]}\r\n${SIP[3]}`, `${SIP[0]}${SIP[3]}`);

/** With the boundary `cut`. */
export const MULTIPART = buffers(
  invite.body,
  'preamble\n--cut\nContent-Type: multipart/related; boundary="in"\n\n--in\n\none\n--in \nc: a/b\n\n--in--\n--cut\n\n--cut--',
);

const floorMessages = [
  { type: 'request', priority: 3, indicator: 0x8000, trackInfo: Buffer.from([1, 0, 0, 0, 0, 7]) },
  { type: 'granted', durationSeconds: 30, talkerSsrc: 5, priority: 1, ackRequired: true },
  { type: 'taken', mayRequest: true, grantedParty: USER, sequence: 9, talkerSsrc: 5 },
  { type: 'deny', cause: 1, phrase: 'busy' },
  { type: 'release' },
  { type: 'idle', sequence: 10 },
  { type: 'revoke', cause: 2, phrase: 'too long' },
  { type: 'queue-position-info', position: 1, priority: 2 },
  { type: 'ack', source: 0, acknowledged: 1 },
].map((body) => encodeFloorMessage({ ...body, ssrc: 1 }, { newerFields: true }));

export const FLOOR = [...floorMessages, Buffer.concat(floorMessages)];

const frames = (types: number[]) =>
  types.map((type) => ({ frameType: type, good: true, data: Buffer.alloc(amrWbFrameBytes(type), 0xa0) }));

export const AMR_WB = [[2], [8, 0, 9, 15], [14]].flatMap((types) =>
  [true, false].map((octetAlign) => packAmrWb(frames(types), { octetAlign })),
);

export const RTP = [
  buildRtp({ marker: true, payloadType: 97, sequence: 1, timestamp: 320, ssrc: 5 }, AMR_WB[0]),
  // A CSRC, a header extension of one word, two bytes of payload and two of padding.
  Buffer.from('b1610001 00000140 00000005 00000006 bede0001 10ff0000 f07c 0002'.replaceAll(' ', ''), 'hex'),
];
