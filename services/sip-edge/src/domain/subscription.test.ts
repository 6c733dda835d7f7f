import { readConferenceInfo } from '@wilco/mcptt';
import { createUasDialog, cseqOf, header, parseMessage, responseTo, serialiseMessage } from '@wilco/sip';
import { describe, expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { text } from '../../../../libs/sip/test/sip-text';
import { notifyAnswered, receive, subscribe, wake } from './subscription';

const [user, group] = ['sip:ann@example.org', 'sip:fire@example.org'];
const request = parseMessage(
  Buffer.from(
    text([
      'SUBSCRIBE sip:session-call@127.0.0.1 SIP/2.0',
      'Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK1',
      'Max-Forwards: 70',
      `From: <${user}>;tag=a`,
      'To: <sip:session-call@127.0.0.1>',
      'Call-ID: watch',
      'CSeq: 1 SUBSCRIBE',
      'Contact: <sip:ann@127.0.0.1:5070>',
    ]),
  ),
);
const rosterIn = (notify) => readConferenceInfo(`${notify.body}`);

class Conference extends Rehearsal {
  constructor({ transport = 'tcp', limits = {}, largestMessage = undefined } = {}) {
    const settings = { psi: { participating: 'sip:participating@example.org' }, sip: { limits } };
    const edge = { replica: 'edge', host: '127.0.0.1', port: 5060, settings };
    super('watch', { receive: (step, message) => receive(step, edge, message), onTimer: wake });
    const state = {
      dialog: createUasDialog(request, 'watch'),
      client: {
        publicIdentity: user,
        route: { via: 'flow', edge: 'edge', flow: { transport, address: '127.0.0.1', port: 5070 } },
      },
      subscription: {
        user,
        clientId: 'radio',
        about: user,
        event: 'conference',
        call: { group, session: 'call' },
      },
      event: 'conference',
      queue: [],
      largestMessage,
    };
    this.edge = edge;
    this.apply((step) => subscribe(step, edge, state, 3600));
  }

  /** Gives the NOTIFY, if one leaves. */
  roster(length) {
    const users = Array.from({ length }, (_, number) => ({ id: `sip:user${number}@example.org` }));
    return this.receive({ type: 'notify', final: false, conference: { group, users } }).effects[0]?.request;
  }

  answer = (notify) =>
    this.apply((step) => notifyAnswered(step, this.edge, cseqOf(notify).number, responseTo(notify, 200)))
      .effects[0]?.request;
}

describe('a conference subscription (RFC 4575)', () => {
  test('comes from the session identity, with a version that rises by one for each NOTIFY', () => {
    const watch = new Conference();
    const first = watch.roster(1);
    expect([header(first, 'Content-Type'), header(first, 'Contact')]).toEqual([
      'application/conference-info+xml',
      expect.stringMatching(/^<sip:session-call@.*isfocus/),
    ]);
    expect([watch.roster(2), watch.roster(3)]).toEqual([undefined, undefined]);
    const second = watch.answer(first);
    const rosters = [first, second, watch.answer(second)].map(rosterIn);
    expect(rosters).toMatchObject([1, 2, 3].map((number) => ({ version: number, userCount: number })));
  });

  test('skips to the latest roster of a large call, with no gap in its versions', () => {
    const watch = new Conference();
    const [first] = [60, 61, 62].map((length) => watch.roster(length));
    expect(rosterIn(watch.answer(first))).toMatchObject({ version: 2, userCount: 62 });
  });

  test.each([
    ['a datagram', { transport: 'udp' }, 65_507],
    ['sip.limits.messageBytes', { limits: { messageBytes: 8000 } }, 8000],
    ['what the stack can send', { largestMessage: 12_000 }, 12_000],
  ])('cuts a roster down to %s', (_, options, most) => {
    const notify = new Conference(options).roster(900);
    expect(rosterIn(notify).userCount).toBe(900);
    expect(serialiseMessage(notify).length).toBeLessThan(most - 500);
    expect(serialiseMessage(notify).length).toBeGreaterThan(most - 2500);
  });

  test("ends with the call, and tells the subscriber's record to forget it", () => {
    const watch = new Conference();
    const { letters, effects } = watch.receive({ type: 'notify', final: true });
    expect(header(effects[0].request, 'Subscription-State')).toBe('terminated;reason=noresource');
    expect(rosterIn(effects[0].request)).toMatchObject({ group, users: [] });
    expect(letters).toMatchObject([
      { to: { kind: 'served-user', id: user }, type: 'unsubscribe', ended: true },
    ]);
    expect([watch.state, watch.timers]).toEqual([undefined, {}]);
  });
});
