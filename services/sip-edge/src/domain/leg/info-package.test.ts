import { header } from '@wilco/sip';
import { describe, expect, test } from 'vitest';
import { accept, client, Leg, methodsIn, request, sdp } from '../../../test/leg-rehearsal';
import { Bodies } from '../bodies';
import { answerInfo } from './info-package';

const INFO = { type: 'inform', leg: 'leg', info: { emergency: true, alert: false } };
const MOVED = { type: 'moved', client: { ...client, route: { ...client.route, edge: 'edge-2' } } };

describe('INFO (6.3.3.1.18, RFC 6086)', () => {
  test('follows the ACK of the 200 that announced it, once', () => {
    const leg = Leg.offered();
    leg.receive(accept());
    expect(leg.receive(INFO).effects).toEqual([]);
    const sent = leg.ack(1).effects[0].request;
    expect([sent.method, new Bodies(sent).info]).toEqual(['INFO', INFO.info]);
    expect(['Info-Package', 'Content-Disposition', 'Content-Type'].map((name) => header(sent, name))).toEqual(
      ['g.3gpp.mcptt-info', 'Info-Package', 'application/vnd.3gpp.mcptt-info+xml'],
    );
    expect([leg.answer(sent, 200).effects, leg.receive(MOVED).effects]).toEqual([[], []]);
  });

  test("waits for a re-INVITE's ACK, but for nothing after an UPDATE", () => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2, sdp());
    leg.receive(accept());
    expect([methodsIn(leg.receive(INFO)), methodsIn(leg.ack(2))]).toEqual([[], ['INFO']]);
    leg.offer('UPDATE', 3, sdp());
    leg.receive(accept());
    expect(methodsIn(leg.receive(INFO))).toEqual(['INFO']);
  });

  test('is repeated on a new flow if it had no answer', () => {
    const leg = Leg.incoming();
    leg.receive(INFO);
    expect(methodsIn(leg.receive(MOVED))).toEqual(['INFO']);
  });

  test.each([405, 408, 469, 481])('leaves the call up on %i', (status) => {
    const leg = Leg.incoming();
    expect(leg.answer(leg.receive(INFO).effects[0].request, status)).toMatchObject({
      letters: [],
      effects: [],
    });
    expect(leg.state.phase).toBe('connected');
  });

  test.each([
    [['Info-Package: G.3gpp.mcptt-info;x=1'], undefined, 200],
    [['Info-Package: dtmf'], undefined, 469],
    [[], undefined, 200],
    [['Content-Type: application/dtmf-relay'], 'Signal=1', 415],
  ])('from a client with %j and body %j gets %i', (lines, body, status) => {
    const reply = answerInfo(request('INFO', 2, lines, body));
    expect(reply.status).toBe(status);
    if (status === 469) expect(reply.headers).toEqual([['Recv-Info', 'g.3gpp.mcptt-info']]);
  });
});
