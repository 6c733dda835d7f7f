import { readSdp } from '@wilco/mcptt';
import { cseqOf, header, parseMessage } from '@wilco/sip';
import { describe, expect, test } from 'vitest';
import { Rehearsal } from '../../../../../libs/platform/test/rehearsal';
import { text } from '../../../../../libs/sip/test/sip-text';
import { Bodies } from '../bodies';
import { receiveAck, receiveBye, receiveOffer } from './in-dialog';
import { offerCall, readInvite } from './incoming-call';
import { receive, wake } from './leg-events';
import { invitationAnswered } from './outgoing-call';
import { refreshAnswered } from './session-timer';

const edge = {
  replica: 'edge-1',
  host: '127.0.0.1',
  port: 5060,
  settings: {
    psi: { controlling: 'sip:controlling@example.org', terminating: 'sip:terminating@example.org' },
    sip: { sessionExpiresSeconds: 1800, minSessionExpiresSeconds: 90 },
    calls: { ringSeconds: 30 },
  },
};
const user = 'sip:ann@example.org';
const flow = { transport: 'udp', address: '127.0.0.1', port: 5070 };
const client = { publicIdentity: user, route: { via: 'flow', edge: 'edge-1', flow } };

const sdp = (port = 4000) =>
  `v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio ${port} RTP/AVP 99\r\na=rtpmap:99 AMR-WB/16000\r\n`;
const accept = (port = 20000) => ({ type: 'accept', leg: 'leg', session: 'call', media: readSdp(sdp(port)) });

function message(firstLine, cseq, lines = [], body = '') {
  const head = [firstLine, 'Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK1', 'Max-Forwards: 70'];
  const dialog = [`From: <${user}>;tag=a`, `To: <${user}>;tag=b`, 'Call-ID: call', `CSeq: ${cseq}`];
  const rest = ['Contact: <sip:ann@127.0.0.1:5070>', ...(body ? ['Content-Type: application/sdp'] : [])];
  return parseMessage(Buffer.from(text([...head, ...dialog, ...rest, ...lines], body)));
}
const request = (method, cseq, lines?, body?) =>
  message(`${method} sip:wilco@127.0.0.1 SIP/2.0`, `${cseq} ${method}`, lines, body);
const responseTo = (sent, status, lines?, body?) =>
  message(`SIP/2.0 ${status} Whatever`, header(sent, 'CSeq'), lines, body);

const methodsIn = ({ effects }) => effects.map(({ request, reply }) => request?.method ?? reply?.status);
const typesIn = ({ letters }) => letters.map(({ type }) => type);

class Leg extends Rehearsal {
  constructor() {
    super('leg', {
      receive: (step, event) => receive(step, edge, event),
      onTimer: (step, timer) => wake(step, edge, timer),
    });
  }

  /** The client has called, and has not been answered. */
  static offered(lines = []) {
    const [leg, invite] = [new Leg(), request('INVITE', 1, lines, sdp())];
    const call = readInvite(edge, invite, new Bodies(invite));
    leg.apply((step) =>
      offerCall(step, edge, { request: invite }, call, { user, clientId: 'radio', origin: client }),
    );
    return leg;
  }

  static incoming(lines = []) {
    const leg = Leg.offered(lines);
    leg.receive(accept());
    leg.ack(1);
    return leg;
  }

  static outgoing(lines = []) {
    const leg = new Leg();
    const replyTo = { kind: 'served-user', id: user };
    const [{ request: invite }] = leg.receive({
      ...accept(),
      type: 'invite',
      replyTo,
      info: {},
      client,
    }).effects;
    leg.apply((step) => invitationAnswered(step, edge, invite, responseTo(invite, 200, lines, sdp())));
    return leg;
  }

  ack = (cseq, body?) =>
    this.apply((step) => receiveAck(step, edge, request('ACK', cseq), body && readSdp(body)));

  offer = (method, cseq, body?, lines?) =>
    this.apply((step) => receiveOffer(step, edge, { request: request(method, cseq, lines, body) }, body));

  answer = (sent, status, lines?, body?) =>
    this.apply((step) => refreshAnswered(step, edge, responseTo(sent, status, lines, body)));

  /** The request that goes out after exactly this long. */
  sendsAfter(ms) {
    expect(this.advance(ms - 1).effects).toEqual([]);
    const { effects } = this.advance(1);
    expect(effects).toHaveLength(1);
    return effects[0].request;
  }
}

const CLIENT_REFRESHES = ['Supported: timer', 'Session-Expires: 120'];
const WE_REFRESH = ['Supported: timer', 'Session-Expires: 120;refresher=uas'];

describe('the session timer (RFC 4028)', () => {
  test('releases a leg 32 s before its end unless the client refreshes it', () => {
    const leg = Leg.incoming(CLIENT_REFRESHES);
    leg.advance(60_000);
    expect(leg.offer('UPDATE', 2, undefined, CLIENT_REFRESHES).result.status).toBe(200);
    expect(leg.advance(87_999).effects).toEqual([]);
    const end = leg.advance(1);
    expect([methodsIn(end), typesIn(end)]).toEqual([['BYE'], ['release']]);
    expect([leg.state, leg.timers]).toEqual([undefined, {}]);
  });

  test('refreshes at half time, by UPDATE if the client allows it', () => {
    const leg = Leg.incoming([...WE_REFRESH, 'Allow: INVITE, UPDATE']);
    for (const number of [1, 2]) {
      const update = leg.sendsAfter(60_000);
      expect(cseqOf(update)).toMatchObject({ method: 'UPDATE', number });
      expect([header(update, 'Session-Expires'), update.body.length]).toEqual(['120;refresher=uac', 0]);
      leg.answer(update, 200, ['Session-Expires: 120;refresher=uac']);
    }
  });

  test('refreshes for a client without timers, by a re-INVITE whose SDP is unchanged', () => {
    const leg = Leg.offered();
    const [{ reply }] = leg.receive(accept()).effects;
    leg.ack(1);
    const invite = leg.sendsAfter(900_000);
    expect(`${invite.body}`).toBe(reply.parts[0].body);
    const answered = leg.answer(invite, 200, [], sdp());
    expect([methodsIn(answered), typesIn(answered)]).toEqual([['ACK'], []]);
    expect(leg.sendsAfter(900_000).method).toBe('INVITE');
  });

  test("follows a client's streams when its answer to a refresh moves them", () => {
    const leg = Leg.outgoing();
    expect(leg.answer(leg.sendsAfter(900_000), 200, [], sdp(4002)).letters).toMatchObject([
      { type: 'modify', media: { speech: { port: 4002 } } },
    ]);
    expect(leg.answer(leg.sendsAfter(900_000), 200, [], sdp(4002)).letters).toEqual([]);
    expect(leg.answer(leg.sendsAfter(900_000), 200, [], 'rubbish').letters).toEqual([]);
  });

  test('leaves refreshing to a member that takes it on', () => {
    expect(Leg.outgoing(['Session-Expires: 90;refresher=uas']).sendsAfter(60_000).method).toBe('BYE');
  });

  test.each([408, 481])('releases the leg when a refresh gets %i', (status) => {
    const leg = Leg.incoming(WE_REFRESH);
    const failed = leg.answer(leg.sendsAfter(60_000), status);
    expect([methodsIn(failed), typesIn(failed)]).toEqual([['BYE'], ['release']]);
  });

  test('lets the session run out after any other refusal of a refresh', () => {
    const leg = Leg.incoming(WE_REFRESH);
    leg.answer(leg.sendsAfter(60_000), 403);
    expect(leg.sendsAfter(60_000).method).toBe('BYE');
  });

  test('meets the Min-SE of a 422 once, and keeps to it in later refreshes', () => {
    const leg = Leg.incoming(WE_REFRESH);
    const [{ request: again }] = leg.answer(leg.sendsAfter(60_000), 422, ['Min-SE: 600']).effects;
    expect([header(again, 'Session-Expires'), header(again, 'Min-SE')]).toEqual(['600;refresher=uac', '600']);
    leg.answer(again, 200, [], sdp());
    expect(header(leg.sendsAfter(300_000), 'Min-SE')).toBe('600');
  });

  test('does not go round with a client that repeats its 422', () => {
    const leg = Leg.incoming(WE_REFRESH);
    const [{ request: again }] = leg.answer(leg.sendsAfter(60_000), 422, ['Min-SE: 600']).effects;
    expect(leg.answer(again, 422, ['Min-SE: 600']).effects).toEqual([]);
  });

  test("is acted on by the replica that has the client's flow", () => {
    const leg = Leg.incoming(WE_REFRESH);
    const { letters, effects } = leg.apply((step) => wake(step, { ...edge, replica: 'edge-2' }, 'refresh'));
    expect([letters, effects]).toMatchObject([[{ type: 'due', to: { replica: 'edge-1' } }], []]);
    expect(methodsIn(leg.receive(letters[0]))).toEqual(['INVITE']);
  });
});

describe('offers that cross (RFC 3261 14, RFC 3311 5.2)', () => {
  test.each([
    ['caller', Leg.incoming, 0, 2000],
    ['member', Leg.outgoing, 2100, 4000],
  ])(
    "a %s's offer during our refresh gets 491, and we try again in our own time",
    (_, start, least, most) => {
      const leg = start();
      const invite = leg.sendsAfter(900_000);
      expect(['INVITE', 'UPDATE'].map((method) => leg.offer(method, 2, sdp()).result.status)).toEqual([
        491, 491,
      ]);
      leg.answer(invite, 491);
      const wait = leg.timers.refresh;
      expect(wait).toBeGreaterThanOrEqual(least);
      expect(wait).toBeLessThanOrEqual(most);
      expect(cseqOf(leg.sendsAfter(wait)).number).toBe(cseqOf(invite).number + 1);
    },
  );

  test('a second offer before the first is answered gets 500 with Retry-After, and our refresh waits', () => {
    const leg = Leg.incoming(WE_REFRESH);
    leg.offer('INVITE', 2, sdp());
    expect(leg.offer('UPDATE', 3, sdp()).result).toEqual({ status: 500, headers: [['Retry-After', '1']] });
    expect(leg.advance(60_000).effects).toEqual([]);
    expect(methodsIn(leg.receive(accept()))).toEqual([200]);
  });

  test('an offer gets 491 while the one in our 200 awaits its answer in the ACK', () => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2);
    expect(leg.offer('UPDATE', 3, sdp()).result).toEqual({ status: 491 });
    expect(leg.ack(2, sdp(4002)).letters).toMatchObject([
      { type: 'modify', media: { speech: { port: 4002 } } },
    ]);
  });

  test("call control's reply to an answer is not taken for its answer to the next offer", () => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2);
    leg.ack(2, sdp());
    leg.offer('INVITE', 3, sdp());
    expect(leg.receive(accept()).effects).toEqual([]);
    expect(methodsIn(leg.receive({ type: 'reject', leg: 'leg', refusal: { status: 488 } }))).toEqual([488]);
  });

  test('SDP in an ACK that answers no offer is ignored', () => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2, sdp());
    leg.receive(accept());
    expect(leg.ack(2, sdp(4002)).letters).toEqual([]);
  });

  test('a BYE ends a waiting offer with 487', () => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2, sdp());
    const ended = leg.apply((step) => receiveBye(step, edge));
    expect([ended.result.status, methodsIn(ended), typesIn(ended)]).toEqual([200, [487], ['release']]);
  });
});

describe('a 200 without its ACK (RFC 3261 13.3.1.4)', () => {
  test('releases the leg after 64*T1, whatever other ACK comes', () => {
    const leg = Leg.offered();
    leg.receive(accept());
    leg.ack(7);
    expect(leg.sendsAfter(32_000).method).toBe('BYE');
    expect([leg.state, leg.timers]).toEqual([undefined, {}]);
  });

  test('does so after a re-INVITE too', () => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2);
    expect(leg.sendsAfter(32_000).method).toBe('BYE');
  });

  test('holds back our BYE until the ACK (RFC 3261 15)', () => {
    const leg = Leg.offered();
    leg.receive(accept());
    expect(leg.receive({ type: 'release', leg: 'leg', by: 'server' }).effects).toEqual([]);
    const acknowledged = leg.ack(1);
    expect([methodsIn(acknowledged), typesIn(acknowledged)]).toEqual([['BYE'], []]);
  });
});

test('an INVITE that call control never answers gets 500, and is withdrawn there', () => {
  const leg = Leg.offered();
  expect(leg.advance(30_000).effects).toEqual([]);
  const end = leg.advance(32_000);
  expect([methodsIn(end), typesIn(end), leg.state]).toEqual([[500], ['cancel'], undefined]);
});

describe('a reliable 180 (RFC 3262 3)', () => {
  test('is repeated at doubling intervals, and the call is refused after 64*T1 without PRACK', () => {
    const leg = Leg.offered(['Require: 100rel']);
    expect(methodsIn(leg.receive({ type: 'progress', leg: 'leg', ringing: true }))).toEqual([180]);
    for (const ms of [500, 1000, 2000, 4000, 8000, 16_000]) {
      expect([methodsIn(leg.advance(ms - 1)), methodsIn(leg.advance(1))]).toEqual([[], [180]]);
    }
    const end = leg.advance(500);
    expect([methodsIn(end), typesIn(end)]).toEqual([[504], ['cancel']]);
  });
});
