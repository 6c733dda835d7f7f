import { describe, expect } from 'vitest';
import { filterPart, infoPart, pidfPart, settingsPart } from '../support/raw-bodies';
import { connectRaw, openPeer, PSI, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';
import { Message } from '../support/sip-message';

const pair = { groups: { fire: ['ann', 'ben'] } };
const PATIENTLY = { timeout: 20_000 };
const edited = (message, from, to) => new Message(message.text.replace(from, to));
const editedPart = ([type, text], from, to) => [type, text.replace(from, to)];
const PICTURE = ['image/png', 'not really'];
const ROUNDS = 40;

const inviteWith = (ann, content) => ann.composeInvite('fire', content);
const inviteTo = (ann, uri) => edited(ann.composeInvite('fire'), PSI, uri);
const withSdp = (ann, from, to) => inviteWith(ann, { parts: [editedPart(ann.sdp(), from, to)] });
const withInfo = (ann, from, to) =>
  inviteWith(ann, { parts: [ann.sdp(), editedPart(ann.about(), from, to)] });

/** What is wrong, the request, and what the 400 must name. */
const MALFORMED = [
  ['no From', (ann) => inviteWith(ann, { headers: { From: undefined } }), /From/],
  ['an unclosed To', (ann) => ann.composeLogOn({ headers: { To: '<sip:participating' } }), /To/],
  ['a CSeq without a number', (ann) => ann.composeLogOn({ headers: { CSeq: 'one PUBLISH' } }), /CSeq/],
  ['a CSeq of another method', (ann) => ann.composeLogOn({ headers: { CSeq: '1 BYE' } }), /CSeq/],
  ['a body cut short', (ann) => ann.composeLogOn({ headers: { 'Content-Length': 9999 } }), /Content-Length/],
  ['an Expires in words', (ann) => ann.composeLogOn({ headers: { Expires: 'soon' } }), /Expires/],
  ['an INVITE without Contact', (ann) => inviteWith(ann, { headers: { Contact: undefined } }), /Contact/],
  [
    'a SUBSCRIBE without Contact',
    (ann) => ann.composeSubscribe('presence', { headers: { Contact: undefined } }),
    /Contact/,
  ],
  ['a REGISTER of no URI', (ann) => ann.composeRegister({ headers: { Contact: '<radio>' } }), /Contact/],
  ['no boundary', (ann) => inviteWith(ann, { headers: { 'Content-Type': 'multipart/mixed' } }), /boundary/i],
  ['SDP that is none', (ann) => withSdp(ann, /.*/s, 'rubbish'), /SDP/],
  ['SDP without an address', (ann) => withSdp(ann, /c=.*\r\n/, ''), /SDP.*c=/],
  ['SDP with a port out of range', (ann) => withSdp(ann, /audio \d+/, 'audio 70000'), /SDP.*(m=|port)/],
  ['XML that is not closed', (ann) => withInfo(ann, '</mcpttinfo>', ''), /XML/],
  [
    'XML with a DOCTYPE',
    (ann) => withInfo(ann, '<mcpttinfo', '<!DOCTYPE a [<!ENTITY b "c">]><mcpttinfo'),
    /DOCTYPE/,
  ],
  ['XML with another root', (ann) => withInfo(ann, /mcpttinfo/g, 'other'), /mcpttinfo/],
  ['a group that is no URI', (ann) => withInfo(ann, ann.user, 'the crew'), /mcptt-request-uri/],
  [
    'an unknown answer mode',
    (ann) => ann.composeLogOn({ parts: [ann.credentials, settingsPart('radio', 'maybe')] }),
    /answer-mode/,
  ],
  [
    'a tuple without an id',
    (ann) => ann.composeAffiliation([], { parts: [pidfPart(ann.user, '', [])] }),
    /tuple/,
  ],
  [
    'a broken filter',
    (ann) => ann.composeSubscribe('presence', { parts: [editedPart(filterPart('radio'), '</what>', '')] }),
    /XML/,
  ],
];

const strayDialog = (ann, method) =>
  ann.compose(method, { headers: { To: `<${PSI}>;tag=gone`, Event: 'presence' } });

/** What is asked, the request, the status, and a header that helps with a value that it must have. */
const UNSERVED = [
  ['an unknown method', (ann) => ann.compose('DANCE', {}), 405, 'Allow', 'INVITE'],
  [
    'a PUBLISH of an unknown event',
    (ann) => ann.composeLogOn({ headers: { Event: 'dialog' } }),
    489,
    'Allow-Events',
    'presence',
  ],
  ['a PUBLISH of no event', (ann) => ann.composeLogOn({ headers: { Event: undefined } }), 489],
  [
    'a SUBSCRIBE to an unknown event',
    (ann) => ann.composeSubscribe('dialog'),
    489,
    'Allow-Events',
    'poc-settings',
  ],
  ['an unknown body', (ann) => inviteWith(ann, { parts: [PICTURE] }), 415, 'Accept', 'application/sdp'],
  ["another event's body", (ann) => ann.composeAffiliation([], { parts: [settingsPart('radio')] }), 415],
  [
    'an encoded body',
    (ann) => inviteWith(ann, { headers: { 'Content-Encoding': 'gzip' } }),
    415,
    'Accept-Encoding',
    'identity',
  ],
  [
    'an unknown extension',
    (ann) => inviteWith(ann, { headers: { Require: 'timer, magic' } }),
    420,
    'Unsupported',
    'magic',
  ],
  ['an unknown scheme', (ann) => inviteTo(ann, 'mailto:ann@example.org'), 416],
  ['an unallocated service identity', (ann) => inviteTo(ann, 'sip:nothing@example.org'), 404],
  ['a pre-established session', (ann) => inviteTo(ann, 'sip:pre-established@example.org'), 403],
  ['an INVITE without an offer', (ann) => inviteWith(ann, { parts: [] }), 488],
  ['a BYE outside a dialog', (ann) => ann.compose('BYE', {}), 481],
  ['a CANCEL of nothing', (ann) => ann.compose('CANCEL', {}), 481],
  ...['BYE', 'INVITE', 'UPDATE', 'SUBSCRIBE'].map((method) => [
    `${method} in an unknown dialog`,
    (ann) => strayDialog(ann, method),
    481,
  ]),
];

function seeded(seed) {
  return (limit) => {
    seed = (seed * 48271) % 2147483647;
    return seed % limit;
  };
}

const SPLINTERS = [
  '',
  '',
  ...'<>";:,=@%&\\/ \0\t\u00e9\uffff',
  '\r\n',
  '-1',
  '9'.repeat(24),
  'x'.repeat(300),
  '&#0;',
  '__proto__',
];

/** Leaves the Via alone, so that every response comes back here, and keeps Content-Length true. */
function mutated(request, random) {
  const start = request.text.indexOf('Max-Forwards');
  let rest = request.text.slice(start);
  for (let edits = 1 + random(2); edits > 0; edits--) {
    const at = random(rest.length);
    rest = rest.slice(0, at) + SPLINTERS[random(SPLINTERS.length)] + rest.slice(at + random(12));
  }
  const changed = new Message(request.text.slice(0, start) + rest);
  return edited(changed, /Content-Length: \d+/, `Content-Length: ${Buffer.byteLength(changed.body)}`);
}

onEachDeployment({}, (scenario) => {
  scenario(
    'refuses malformed and unserved requests with the cause, and keeps nothing of them',
    pair,
    async (world) => {
      const { deployment } = world;
      const ann = await RawClient.ready(world, 'ann');
      const recordsNow = async () => deployment.redis && deployment.livingRecords();
      const before = await recordsNow();
      for (const [fault, compose, cause] of MALFORMED) {
        const request = compose(ann);
        ann.peer.send(request);
        const response = await ann.peer.next(
          ({ branch, status }) => branch === request.branch && status >= 200,
          fault,
        );
        expect.soft([response.status, response.warning], fault).toEqual([400, expect.stringMatching(cause)]);
      }
      expect(await deployment.metric('wilco_sip_malformed_total{outcome="answered"')).toBe(MALFORMED.length);
      for (const [fault, compose, status, name, value] of UNSERVED) {
        const response = await ann.peer.exchange(compose(ann));
        expect.soft(response.status, fault).toBe(status);
        if (name) expect.soft(response.values(name), fault).toContain(value);
      }
      expect((await ann.call('fire')).response.outcome).toBe('403/120');
      expect((await ann.affiliate(['fire'], { headers: { Expires: 60 } })).outcome).toBe('423');
      const stranger = await RawClient.start(world, 'ben', { token: 'forged' });
      expect((await stranger.register()).outcome).toBe('403/101');
      expect((await stranger.subscribe('presence')).response.outcome).toBe('404/141');
      await expect.poll(recordsNow, PATIENTLY).toEqual(before);
    },
  );

  scenario('drops and counts what it cannot answer', pair, async (world) => {
    const peer = await openPeer(world);
    const dropped = () => world.deployment.metric('wilco_sip_malformed_total{outcome="dropped"');
    const before = await dropped();
    const unanswerable = [
      Buffer.from([0xff, 0, 1, 2]),
      'GET / HTTP/1.1\r\nHost: example.org\r\n\r\n',
      peer.compose('OPTIONS', PSI, { headers: { Via: undefined } }),
      peer.compose('ACK', PSI, { headers: { From: undefined } }),
      'SIP/2.0 200 OK\r\n\r\n',
    ];
    for (const message of unanswerable) peer.send(message);
    await expect.poll(dropped, PATIENTLY).toBe(before + unanswerable.length);
    const response = await peer.exchange(peer.compose('OPTIONS', PSI));
    expect(peer.received).toEqual([response]);
  });

  scenario('tells anyone what it can do, over UDP and TCP', pair, async (world) => {
    for (const transport of ['udp', 'tcp'] as const) {
      const peer = await openPeer(world, { transport });
      const response = await peer.exchange(peer.compose('OPTIONS', 'sip:127.0.0.1'));
      expect(response.status).toBe(200);
      expect(response.values('Allow')).toEqual(expect.arrayContaining(['INVITE', 'PUBLISH', 'SUBSCRIBE']));
      expect(response.values('Accept')).toContain('application/vnd.3gpp.mcptt-info+xml');
      expect(response.values('Supported')).toContain('timer');
    }
  });

  scenario('tolerates an unknown part, an old type name and no service header', pair, async (world) => {
    const ann = await RawClient.start(world, 'ann');
    const parts = [
      PICTURE,
      ['application/vnd.3gpp.mcptt-info', ann.credentials[1]],
      settingsPart(ann.clientId),
    ];
    expect((await ann.logOn({ headers: { 'P-Preferred-Service': undefined }, parts })).outcome).toBe('200');
  });

  scenario(
    'blames itself for none of a run of mutated requests, and still makes a call',
    // Nobody else is in Eve's group, so no mutated SDP can be sent any media.
    { groups: { fire: ['ann', 'ben'], alone: ['eve'] } },
    async (world) => {
      const eve = await RawClient.ready(world, 'eve');
      const random = seeded(20240229);
      const seeds = [
        () => eve.composeLogOn(),
        () =>
          eve.composeLogOn({
            parts: [infoPart({ 'mcptt-access-token': eve.token }), settingsPart(eve.clientId)],
          }),
        () => eve.composeRegister(),
        () => eve.composeAffiliation(['alone'], { pId: '1' }),
        () =>
          eve.composeSubscribe('presence', {
            headers: { Expires: 0 },
            parts: [eve.about(), filterPart(eve.clientId)],
          }),
        () => eve.composeInvite('alone', { headers: { 'Session-Expires': '1800;refresher=uac' } }),
      ];
      const finalsTo = (requests) =>
        eve.peer.received.filter(({ status, branch }) => status >= 200 && requests.has(branch));
      const sent = new Set();
      for (let round = 0; round < ROUNDS; round++) {
        const batch = seeds.map((seed) => mutated(seed(), random));
        for (const request of batch) eve.peer.send(request);
        for (const { branch } of batch) sent.add(branch);
        expect((await eve.logOn()).outcome).toBe('200');
        eve.peer.unread.length = 0;
      }
      const statuses = new Set(finalsTo(sent).map(({ status }) => status));
      expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 403]));
      const late = /a later REGISTER/;
      expect(finalsTo(sent).filter(({ status, warning }) => status >= 500 && !late.test(warning))).toEqual(
        [],
      );
      await connectRaw(
        'fire',
        await Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire']))),
      );
    },
  );
});

describe('with sip.strict', () => {
  const tolerate = { shortExpires: true, missingFeatureTags: true };
  onEachDeployment({ shapes: ['one process'], site: { sip: { strict: true, tolerate } } }, (scenario) => {
    scenario('tolerates nothing, and serves a client that keeps to the standard', pair, async (world) => {
      const [ann, ben] = await Promise.all(
        ['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])),
      );
      expect((await ann.affiliate([], { headers: { Expires: 60 } })).outcome).toBe('423');
      expect((await ann.affiliate([], { headers: { 'P-Preferred-Service': undefined } })).outcome).toBe(
        '403',
      );
      expect(
        (await ann.logOn({ parts: [ann.credentials, settingsPart(ann.clientId), PICTURE] })).outcome,
      ).toBe('415');
      expect((await ann.call('fire', { headers: { 'Accept-Contact': undefined } })).response.outcome).toBe(
        '403',
      );
      await connectRaw('fire', [ann, ben]);
    });
  });
});
