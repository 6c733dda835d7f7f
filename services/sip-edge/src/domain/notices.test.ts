import { header, headerLines } from '@wilco/sip';
import { expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { client, edge } from '../../test/leg-rehearsal';
import { Bodies } from './bodies';
import { LIFETIME_MS, LONGEST_QUEUE, messageAnswered, receive, wake } from './notices';

const NEW_FLOW = { ...client.route.flow, port: 5071 };
const MOVED = {
  type: 'moved',
  client: { ...client, route: { via: 'flow', edge: 'edge-2', flow: NEW_FLOW } },
};

class Notices extends Rehearsal {
  constructor(readonly gone = new Set()) {
    super('ann radio', {
      receive: (step, message) => receive(step, edge, message),
      onTimer: (step) => wake(step, (replica) => gone.has(replica)),
    });
  }

  /** `organisation` tells the notices of a test apart. */
  post = (organisation, info = {}, rest = {}) =>
    this.receive({ type: 'notice', client, info: { organisation, ...info }, ...rest }).effects;

  answer = ([{ tag }], status) => this.apply((step) => messageAnswered(step, edge, tag, status)).effects;

  /** What goes out after exactly this long, by way of the client's edge. */
  sendsAfter(ms) {
    expect(this.advance(ms - 1).letters).toEqual([]);
    const { letters } = this.advance(1);
    expect(letters).toMatchObject([{ type: 'due', to: { replica: this.state.client.route.edge } }]);
    return this.receive(letters[0]).effects;
  }

  expectEnded = () => expect([this.state, this.parts.size, this.timers]).toEqual([undefined, 0, {}]);
}

const namesIn = (effects) => effects.map(({ request }) => new Bodies(request).info.organisation);

test('a notice is a MESSAGE for the MCPTT service, and multipart only with several bodies', () => {
  const notices = new Notices();
  const sent = notices.post('a', { callingGroupId: 'sip:fire@example.org' });
  const [{ request, destination }] = sent;
  expect([request.method, request.uri, destination]).toEqual([
    'MESSAGE',
    client.publicIdentity,
    { flow: client.route.flow },
  ]);
  expect(headerLines(request, 'Accept-Contact')).toEqual([
    '*;+g.3gpp.mcptt;require;explicit',
    '*;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit',
  ]);
  expect(
    ['P-Asserted-Service', 'P-Asserted-Identity', 'Content-Type'].map((name) => header(request, name)),
  ).toEqual([
    'urn:urn-7:3gpp-service.ims.icsi.mcptt',
    '<sip:terminating@example.org>',
    'application/vnd.3gpp.mcptt-info+xml',
  ]);
  expect(header(request, 'From')).toContain('sip:fire@example.org');
  notices.answer(sent, 200);
  notices.expectEnded();
  const [located] = notices.post('b', {}, { location: { body: '<location-info/>' } });
  expect(new Bodies(located.request).parts.map(({ body }) => `${body}`)[1]).toBe('<location-info/>');
});

test('one is out at a time, in order', () => {
  const notices = new Notices();
  const names = Array.from({ length: 12 }, (_, index) => `n${index}`);
  let sent = names.flatMap((name) => notices.post(name));
  for (const name of names) {
    expect(namesIn(sent)).toEqual([name]);
    sent = notices.answer(sent, 200);
  }
  notices.expectEnded();
});

test('one that is refused makes way for the next', () => {
  const notices = new Notices();
  const sent = notices.post('a');
  notices.post('b');
  expect(namesIn(notices.answer(sent, 415))).toEqual(['b']);
});

test('one that keeps failing at the client is tried three times', () => {
  const notices = new Notices();
  notices.answer(notices.post('a'), 500);
  expect(notices.post('b')).toEqual([]);
  notices.answer(notices.sendsAfter(1000), 500);
  expect(namesIn(notices.answer(notices.sendsAfter(2000), 500))).toEqual(['b']);
});

test.each([408, 480, 503])('after %i it is tried at growing intervals, for five minutes', (status) => {
  const notices = new Notices();
  const start = notices.now;
  let sent = notices.post('a');
  for (let pause = 1000; sent.length > 0; pause = Math.min(pause * 2, 16_000)) {
    notices.answer(sent, status);
    sent = notices.sendsAfter(pause);
  }
  expect(notices.now - start).toBeGreaterThanOrEqual(LIFETIME_MS);
  expect(notices.now - start).toBeLessThan(LIFETIME_MS + 16_000);
  notices.expectEnded();
});

test("it goes at once to a client's new flow, and the old flow's outcome does not count", () => {
  const notices = new Notices();
  const old = notices.post('a');
  notices.post('b');
  const { effects: again } = notices.receive(MOVED);
  expect([namesIn(again), again[0].destination]).toEqual([['a'], { flow: NEW_FLOW }]);
  expect(notices.answer(old, 200)).toEqual([]);
  expect(namesIn(notices.answer(again, 200))).toEqual(['b']);
});

test('it is sent again soon after the edge that sent it has died', () => {
  const notices = new Notices();
  notices.post('a');
  expect(notices.advance(10_000).letters).toEqual([]);
  notices.gone.add('edge-1');
  expect(namesIn(notices.sendsAfter(2000))).toEqual(['a']);
});

test('it is sent again if it never has an outcome', () => {
  const notices = new Notices();
  notices.post('a');
  expect(namesIn(notices.sendsAfter(40_000))).toEqual(['a']);
});

test('a full queue drops the oldest that is not about an alert, and only then an alert', () => {
  const notices = new Notices();
  const waiting = () => [...notices.parts].sort(([a], [b]) => a - b).map(([, { info }]) => info.organisation);
  notices.apply((step) => {
    for (let index = 0; index < LONGEST_QUEUE; index++) {
      const info = { organisation: `n${index}`, alert: index === 2 ? undefined : index % 2 === 0 };
      receive(step, edge, { type: 'notice', client, info });
    }
  });
  notices.post('x', { alert: true });
  expect(waiting().slice(0, 3)).toEqual(['n0', 'n1', 'n3']);
  notices.post('y', { alert: true });
  expect([waiting().length, waiting()[0], waiting().at(-1)]).toEqual([LONGEST_QUEUE, 'n1', 'y']);
});

test('nothing is left once the client has logged off', () => {
  const notices = new Notices();
  const sent = notices.post('a');
  notices.post('b');
  notices.receive({ type: 'due', timer: 'expiry' });
  expect([notices.answer(sent, 200), notices.receive(MOVED).effects]).toEqual([[], []]);
  notices.expectEnded();
});
