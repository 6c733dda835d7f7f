import { cseqOf, header } from '@wilco/sip';
import { describe, expect, test } from 'vitest';
import { accept, edge, Leg, methodsIn, sdp, typesIn } from '../../../test/leg-rehearsal';
import { receiveBye } from './in-dialog';
import { wake } from './leg-events';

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

test('keeps a caller waiting for as long as call control reports progress, and no longer', () => {
  const leg = Leg.offered();
  const { answer: patience } = leg.timers;
  for (const ringing of [false, true, false]) {
    expect(leg.advance(patience - 1).effects).toEqual([]);
    leg.receive({ type: 'progress', leg: leg.id, ringing });
  }
  expect(leg.advance(patience).effects).toMatchObject([{ reply: { status: 500 } }]);
});
