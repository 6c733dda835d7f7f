import { bodyParts, cseqOf, header } from '@wilco/sip';
import { describe, expect, test } from 'vitest';
import {
  accept,
  client,
  edge,
  Leg,
  methodsIn,
  request,
  responseTo,
  sdp,
  typesIn,
} from '../../../test/leg-rehearsal';
import { Bodies } from '../bodies';
import { receive } from './leg-events';
import { invitationAnswered } from './outgoing-call';
import { requestAnswered } from './own-requests';
import { receivePrack } from './ringing';

const inform = (changes = {}) => ({
  type: 'inform',
  leg: 'leg',
  info: { emergency: true },
  resourcePriority: 'mcpttp.15',
  ...changes,
});
const CALM = inform({ info: { emergency: false }, resourcePriority: 'mcpttp.0' });
const RINGING = { type: 'progress', leg: 'leg', ringing: true };
const NEW_FLOW = { ...client.route.flow, port: 5071 };
const MOVED = { type: 'moved', client: { ...client, route: { ...client.route, flow: NEW_FLOW } } };

/** The one request among the effects. */
function sentBy({ effects }) {
  const requests = effects.filter(({ type }) => type === 'request');
  expect(requests).toHaveLength(1);
  return requests[0].request;
}
const told = (sent) => [sent.method, header(sent, 'Resource-Priority'), new Bodies(sent).info];
const EMERGENCY = ['INVITE', 'mcpttp.15', { emergency: true }];
const NO_EMERGENCY = ['INVITE', 'mcpttp.0', { emergency: false }];

describe('a change of priority in a call (TS 24.379 6.3.3.1.6)', () => {
  test('is a re-INVITE with the current media, the header, the info and any location', () => {
    const leg = Leg.offered();
    const [{ reply }] = leg.receive(accept()).effects;
    leg.ack(1);
    const sent = sentBy(leg.receive(inform({ location: { body: '<location-info/>' } })));
    expect(told(sent)).toEqual(EMERGENCY);
    const [media, , location] = bodyParts(sent).map(({ body }) => `${body}`);
    expect([media, location]).toEqual([reply.parts[0].body, '<location-info/>']);
    expect(header(sent, 'Contact')).toMatch(/session-call@.*isfocus/);
    const answered = leg.answer(sent, 200, [], sdp());
    expect([methodsIn(answered), typesIn(answered)]).toEqual([['ACK'], []]);
    expect(Object.keys(leg.timers)).toEqual(['refresh', 'expire']);
    expect(leg.receive(MOVED).effects).toEqual([]);
  });

  test('follows streams that the answer moves', () => {
    const leg = Leg.outgoing();
    expect(leg.answer(sentBy(leg.receive(inform())), 200, [], sdp(4002)).letters).toMatchObject([
      { type: 'modify', media: { speech: { port: 4002 } } },
    ]);
  });

  test('waits for the ACK of our 200, and ends with a leg that never sends it', () => {
    const [leg, silent] = [Leg.offered(), Leg.offered()];
    for (const each of [leg, silent]) {
      expect(each.receive(inform()).effects).toEqual([]);
      expect(methodsIn(each.receive(accept()))).toEqual([200]);
    }
    expect(told(sentBy(leg.ack(1)))).toEqual(EMERGENCY);
    expect([methodsIn(silent.advance(32_000)), silent.state, silent.timers]).toEqual([
      ['BYE'],
      undefined,
      {},
    ]);
  });

  test('waits for a member that still rings', () => {
    const { leg, invite } = Leg.inviting();
    expect(leg.receive(inform()).effects).toEqual([]);
    const answered = leg.apply((step) =>
      invitationAnswered(step, edge, invite, responseTo(invite, 200, [], sdp())),
    );
    expect(methodsIn(answered)).toEqual(['ACK', 'INVITE']);
    expect(told(sentBy(answered))).toEqual(EMERGENCY);
  });

  test("waits for the client's offer to be answered, or refused", () => {
    const [agreed, refused] = [Leg.incoming(), Leg.incoming()];
    for (const leg of [agreed, refused]) {
      leg.offer('INVITE', 2, sdp());
      expect(leg.receive(inform()).effects).toEqual([]);
    }
    expect(methodsIn(agreed.receive(accept()))).toEqual([200]);
    expect(told(sentBy(agreed.ack(2)))).toEqual(EMERGENCY);
    expect(methodsIn(refused.receive({ type: 'reject', leg: 'leg', refusal: { status: 488 } }))).toEqual([
      488,
      'INVITE',
    ]);
  });

  test('waits for our session refresh', () => {
    const leg = Leg.incoming();
    const refresh = leg.sendsAfter(900_000);
    expect(leg.receive(inform()).effects).toEqual([]);
    expect(told(sentBy(leg.answer(refresh, 200, [], sdp())))).toEqual(EMERGENCY);
  });

  test('is not disturbed by the answer to an earlier refresh by UPDATE', () => {
    const leg = Leg.incoming(['Allow: UPDATE']);
    const refresh = leg.sendsAfter(900_000);
    const sent = sentBy(leg.receive(inform()));
    leg.answer(refresh, 200);
    expect(leg.offer('INVITE', 2, sdp()).result).toEqual({ status: 491 });
    expect(methodsIn(leg.answer(sent, 200, [], sdp()))).toEqual(['ACK']);
  });

  test.each([
    ['491 from a caller', Leg.incoming, 491, [], 1000],
    ['491 from a member', Leg.outgoing, 491, [], 3000],
    ['500', Leg.incoming, 500, ['Retry-After: 2 (busy)'], 2000],
    ['500 that asks for an hour', Leg.incoming, 500, ['Retry-After: 3600'], 10_000],
    ['a time-out', Leg.incoming, 408, [], 3000],
    ['a failed transport', Leg.incoming, 503, [], 3000],
  ])('is sent again after %s', (_, start, status, lines, wait) => {
    const leg = start();
    expect(leg.answer(sentBy(leg.receive(inform())), status, lines).effects).toEqual([]);
    expect(told(leg.sendsAfter(wait))).toEqual(EMERGENCY);
  });

  test("lets the client's offer through while it waits after glare", () => {
    const leg = Leg.outgoing();
    const sent = sentBy(leg.receive(inform()));
    expect(leg.offer('INVITE', 1, sdp()).result).toEqual({ status: 491 });
    leg.answer(sent, 491);
    expect(typesIn(leg.offer('INVITE', 2, sdp()))).toEqual(['modify']);
    expect(leg.advance(3000).effects).toEqual([]);
    leg.receive(accept());
    expect(told(sentBy(leg.ack(2)))).toEqual(EMERGENCY);
  });

  test('meets the Min-SE of a 422', () => {
    const leg = Leg.incoming();
    const again = sentBy(leg.answer(sentBy(leg.receive(inform())), 422, ['Min-SE: 3600']));
    expect([told(again), header(again, 'Min-SE')]).toEqual([EMERGENCY, '3600']);
  });

  test('stops after eight tries, keeps the call, and starts again on a new flow', () => {
    const leg = Leg.incoming();
    let sent = sentBy(leg.receive(inform()));
    for (let tries = 1; tries < 8; tries++) {
      leg.answer(sent, 503);
      sent = leg.sendsAfter(3000);
    }
    leg.answer(sent, 503);
    expect(leg.advance(600_000)).toEqual({ letters: [], effects: [] });
    expect(told(sentBy(leg.receive(MOVED)))).toEqual(EMERGENCY);
  });

  test.each([403, 415, 488, 603])('leaves the call up when the client refuses it with %i', (status) => {
    const leg = Leg.incoming();
    const refused = leg.answer(sentBy(leg.receive(inform())), status);
    expect([refused.effects, refused.letters, leg.advance(600_000).effects]).toEqual([[], [], []]);
    expect(typesIn(leg.offer('INVITE', 2, sdp()))).toEqual(['modify']);
  });

  test('releases a leg whose client has lost the dialog', () => {
    const leg = Leg.incoming();
    const lost = leg.answer(sentBy(leg.receive(inform())), 481);
    expect([methodsIn(lost), typesIn(lost), leg.timers]).toEqual([['BYE'], ['release'], {}]);
  });

  test('goes by UPDATE where the SIP stack cannot send a re-INVITE', () => {
    const leg = Leg.incoming();
    const invite = sentBy(leg.receive(inform()));
    const update = sentBy(leg.apply((step) => requestAnswered(step, edge, responseTo(invite, 481), true)));
    expect(told(update)).toEqual(['UPDATE', 'mcpttp.15', { emergency: true }]);
    expect(leg.answer(update, 200).effects).toEqual([]);
    expect(leg.answer(sentBy(leg.receive(CALM)), 405).effects).toEqual([]);
    expect(leg.advance(600_000).effects).toEqual([]);
  });

  test('gives way to a newer one while it is unsent, and is followed by one that comes later', () => {
    const leg = Leg.offered();
    leg.receive(accept());
    leg.receive(inform());
    leg.receive(CALM);
    const first = sentBy(leg.ack(1));
    expect(told(first)).toEqual(NO_EMERGENCY);
    expect(leg.receive(inform()).effects).toEqual([]);
    const second = sentBy(leg.answer(first, 200, [], sdp()));
    expect(told(second)).toEqual(EMERGENCY);
    leg.receive(CALM);
    expect(told(sentBy(leg.answer(second, 488)))).toEqual(NO_EMERGENCY);
  });

  test.each([
    [{ emergency: true }, { emergency: false }, false],
    [{ emergency: false }, { emergency: true }, false],
    [{ imminentPeril: true }, { emergency: true }, false],
    [{ imminentPeril: true }, { imminentPeril: false }, false],
    [{ emergency: false }, { imminentPeril: true }, false],
    [{ imminentPeril: true }, { emergency: false, imminentPeril: false }, false],
    [{ emergency: true }, { imminentPeril: true }, true],
    [{ emergency: true }, { emergency: false, imminentPeril: true }, true],
    [{ emergency: true }, { emergency: true }, true],
    [{ emergency: true }, { alert: false }, true],
  ])("of %j, overtaken by the client's own %j, is still sent: %s", (info, asked, isSent) => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2, sdp(), [], { info: asked });
    leg.receive(inform({ info }));
    leg.receive(accept());
    expect(methodsIn(leg.ack(2))).toEqual(isSent ? ['INVITE'] : []);
  });

  test("is sent again on a client's new flow, where the old one's outcome does not count", () => {
    const leg = Leg.incoming();
    const old = sentBy(leg.receive(inform()));
    const moved = leg.receive(MOVED);
    expect([told(sentBy(moved)), moved.effects[0].destination]).toEqual([EMERGENCY, { flow: NEW_FLOW }]);
    for (const status of [408, 481, 200])
      expect(leg.answer(old, status)).toMatchObject({ result: false, effects: [] });
    expect(methodsIn(leg.answer(sentBy(moved), 200, [], sdp()))).toEqual(['ACK']);
  });

  test('is not held up by a refresh that was lost with the old flow', () => {
    const leg = Leg.incoming();
    const refresh = leg.sendsAfter(900_000);
    leg.receive(inform());
    expect(told(sentBy(leg.receive(MOVED)))).toEqual(EMERGENCY);
    expect(leg.answer(refresh, 408).letters).toEqual([]);
  });

  test('is sent again if its transaction has died with an edge', () => {
    const leg = Leg.incoming();
    leg.receive(inform());
    expect(told(leg.sendsAfter(40_000))).toEqual(EMERGENCY);
  });

  test('is not sent on a leg that is being released', () => {
    const leg = Leg.offered();
    leg.receive(accept());
    leg.receive(inform());
    leg.receive({ type: 'release', leg: 'leg', by: 'server' });
    expect(methodsIn(leg.ack(1))).toEqual(['BYE']);
  });
});

describe("a change of priority before the caller's 200 (6.3.3.1.8)", () => {
  const SUPPORTS = ['Supported: timer, 100rel'];
  const rseqIn = ({ effects }) => Number(header(effects.at(-1).reply, 'RSeq'));
  const prack = (leg, rseq) =>
    leg.inDialog((step) => receivePrack(step, edge, request('PRACK', 2, [`RAck: ${rseq} 1 INVITE`])));

  test('is a reliable 183 and, after its PRACK, an UPDATE without SDP', () => {
    const leg = Leg.offered(SUPPORTS);
    const progress = leg.receive(inform());
    expect([methodsIn(progress), header(progress.effects[0].reply, 'Require')]).toEqual([[183], '100rel']);
    expect(methodsIn(leg.advance(500))).toEqual([183]);
    const update = sentBy(prack(leg, rseqIn(progress)));
    expect([told(update), new Bodies(update).sdp]).toEqual([
      ['UPDATE', 'mcpttp.15', { emergency: true }],
      undefined,
    ]);
    leg.answer(update, 200);
    leg.receive(accept());
    expect([leg.ack(1).effects, leg.advance(600_000).effects]).toEqual([[], []]);
  });

  test('delays the 200 neither for the PRACK nor for the UPDATE', () => {
    const [leg, updating] = [Leg.offered(SUPPORTS), Leg.offered(SUPPORTS)];
    const rseq = rseqIn(leg.receive(inform()));
    expect(methodsIn(leg.receive(accept()))).toEqual([200]);
    expect(prack(leg, rseq)).toMatchObject({ result: { status: 200 }, effects: [] });
    expect(told(sentBy(leg.ack(1)))).toEqual(EMERGENCY);

    const update = sentBy(prack(updating, rseqIn(updating.receive(inform()))));
    expect(methodsIn(updating.receive(accept()))).toEqual([200]);
    expect([updating.ack(1).effects, updating.answer(update, 200).effects]).toEqual([[], []]);
  });

  test('falls back on a re-INVITE if the UPDATE is refused', () => {
    const leg = Leg.offered(SUPPORTS);
    const update = sentBy(prack(leg, rseqIn(leg.receive(inform()))));
    expect(leg.answer(update, 405).effects).toEqual([]);
    leg.receive(accept());
    const invite = sentBy(leg.ack(1));
    expect([told(invite), cseqOf(invite).number]).toEqual([EMERGENCY, cseqOf(update).number + 1]);
  });

  test('does not cost the call of a client that sends no PRACK, and leaves its 180 plain', () => {
    const leg = Leg.offered(SUPPORTS);
    leg.receive(inform());
    expect(rseqIn(leg.receive(RINGING))).toBeNaN();
    expect(leg.advance(40_000).letters).toEqual([]);
    expect(methodsIn(leg.receive(accept()))).toEqual([200]);
  });

  test('shares one RSeq series with the 180 of a caller that requires 100rel', () => {
    const leg = Leg.offered(['Require: 100rel']);
    const rseq = rseqIn(leg.receive(inform()));
    expect(leg.receive(RINGING).effects).toEqual([]);
    const acknowledged = prack(leg, rseq);
    expect(methodsIn(acknowledged)).toEqual([180]);
    expect(header(acknowledged.effects[0].reply, 'RSeq')).toBe(String(rseq + 1));
    expect(methodsIn(prack(leg, rseq + 1))).toEqual(['UPDATE']);
  });

  test('needs no 183 after a reliable 180', () => {
    const leg = Leg.offered(['Require: 100rel']);
    const rseq = rseqIn(leg.receive(RINGING));
    expect(leg.receive(inform()).effects).toEqual([]);
    expect(methodsIn(prack(leg, rseq))).toEqual(['UPDATE']);
  });

  test('is left for the re-INVITE on a stack that withholds reliable responses', () => {
    const leg = Leg.offered(SUPPORTS);
    expect(
      leg.apply((step) => receive(step, { ...edge, withholdsReliable: true }, inform())).effects,
    ).toEqual([]);
  });

  test.each([
    [[true], []],
    [[true, true], []],
    [[false, true], ['INVITE']],
    [[true, false], ['INVITE']],
  ])('with dispensable %j is followed by %j', (flags, methods) => {
    const leg = Leg.offered();
    for (const dispensable of flags) leg.receive(inform({ dispensable }));
    leg.receive(accept());
    expect(methodsIn(leg.ack(1))).toEqual(methods);
  });
});
