import { DEFAULT_SERVICE_CONFIGURATION, groupDocumentSchema } from '@wilco/mcptt';
import { expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { receive, wake } from './call-events';
import { answerInvite } from './prearranged-call';

const GROUP = 'sip:fire@example.org';
const user = (n) => `sip:user-${n}@example.org`;
const mediaWith = (floor = {}) => ({
  speech: {
    address: '127.0.0.1',
    port: 4000,
    formats: [{ payloadType: 96, octetAlign: true }],
    direction: 'sendrecv',
  },
  floor: { address: '127.0.0.1', port: 4002, ...floor },
});
const summary = ({ letters }) =>
  letters.map(({ type, refusal }) => [type, refusal?.status].filter(Boolean).join(' '));

/** User 0 calls a group of this size. Legs are named by their user's number, the caller's aside. */
function calling(size, { floor, document } = {}) {
  const record = new Rehearsal(GROUP, { receive, onTimer: (step, timer) => wake(step, timer, () => false) });
  const members = Array.from({ length: size }, (_, n) => ({ id: user(n) }));
  const rules = [{ allMembers: true, rights: ['initiate', 'join'] }];
  const facts = {
    group: groupDocumentSchema.parse({
      id: GROUP,
      kind: 'prearranged',
      supportsSpeech: true,
      members,
      rules,
      ...document,
    }),
    service: DEFAULT_SERVICE_CONFIGURATION,
    affiliated: members.map(({ id }) => ({ user: id, clients: ['radio'] })),
    mediaReplica: 'media-1',
    tolerate: {},
    ringMs: 25_000,
  };
  const invite = (n, leg) =>
    record.apply((step) =>
      answerInvite(
        step,
        {
          leg,
          replyTo: { kind: 'served-user', id: user(n) },
          info: { sessionType: 'prearranged', callingUserId: user(n), clientId: 'radio' },
          media: mediaWith(floor),
          featureTags: { mcptt: true, icsi: true },
        },
        facts,
      ),
    );
  const opening = invite(0, 'caller');
  const legs = opening.letters.find(({ type }) => type === 'reserve-ports')?.legs;
  const report = (event) => record.receive({ call: record.state.id, ...event });
  const givePorts = (to = legs, without = []) =>
    report({
      type: 'ports-reserved',
      address: '127.0.0.1',
      legs: to.map((leg) => ({
        leg,
        ports: without.includes(leg) ? undefined : { speech: 20000, floor: 20002 },
      })),
    });
  const accept = (n, media = mediaWith()) => record.receive({ type: 'accept', leg: legs[n], media });
  const reject = (n, refusal) => record.receive({ type: 'reject', leg: legs[n], refusal });
  return { record, opening, legs, invite, report, givePorts, accept, reject };
}

function connected(size) {
  const call = calling(size);
  call.givePorts();
  call.accept(1);
  call.report({ type: 'media-connected', leg: 'caller', floorGranted: false });
  return call;
}

test("writes as much for a member's answer in a call of 1,000 as in a call of 10", () => {
  const [small, large] = [10, 1000].map((size) => connected(size).accept(2));
  expect(large.written).toHaveLength(small.written.length);
  expect(summary(large)).toEqual(['connect']);
});

test("offers members both alignments of AMR-WB, the caller's first", () => {
  const [{ media }] = calling(2).givePorts().letters;
  expect(media.speech.formats).toEqual([
    { payloadType: 96, octetAlign: true },
    { payloadType: 97, octetAlign: false },
  ]);
});

test.each([
  [{ implicitRequest: true, granted: true }, true, { implicitRequest: true, granted: true }],
  [{ implicitRequest: true }, true, { implicitRequest: true }],
  [{ implicitRequest: true, granted: true }, false, {}],
  [{ queueing: true, priority: 7 }, false, { priority: 1 }],
  [
    { implicitRequest: true, floorSsrc: 5 },
    true,
    { implicitRequest: true, ssrc: 9, floorSsrc: expect.any(Number) },
  ],
])('answers the floor parameters %j, floor won: %s', (floor, floorGranted, expected) => {
  const call = calling(2, { floor });
  call.givePorts();
  call.accept(1);
  const [{ media }] = call.report({
    type: 'media-connected',
    leg: 'caller',
    floorGranted,
    talkerSsrc: 9,
  }).letters;
  expect(media.floor).toEqual({ address: '127.0.0.1', port: 20002, ...expected });
});

test('refuses the caller with 500, and invites nobody, when it gets no ports', () => {
  const { record, givePorts } = calling(3);
  expect(summary(givePorts(undefined, ['caller']))).toEqual(['reject 500', 'drop', 'close']);
  expect(record.state).toBeUndefined();
});

test('goes on without a member who gets no ports, and refuses with 500 if none does', () => {
  const some = calling(3);
  expect(summary(some.givePorts(undefined, [some.legs[1]]))).toEqual(['drop', 'invite']);
  const none = calling(3);
  expect(summary(none.givePorts(undefined, none.legs.slice(1)))).toContain('reject 500');
});

test.each([
  [[{ status: 486 }, { status: 603 }], 'reject 603'],
  [[{ status: 500 }, { status: 486 }], 'reject 486'],
  [[{ status: 486 }, { status: 480, warnings: ['146'] }], 'reject 480'],
])('picks from the refusals %j: %s', (refusals, expected) => {
  const call = calling(3);
  call.givePorts();
  expect(summary(call.reject(1, refusals[0]))).toEqual(['drop']);
  expect(summary(call.reject(2, refusals[1]))).toEqual(['drop', expected, 'close']);
});

test('releases a member who answers without AMR-WB, and tells the caller 488 if it was the only one', () => {
  const call = calling(2);
  call.givePorts();
  expect(summary(call.accept(1, {}))).toEqual(['release', 'drop', 'reject 488', 'close']);
});

test('stops ringing the members who have not answered in time, and keeps the call', () => {
  const { record } = connected(3);
  expect(summary(record.advance(25_000))).toEqual(['probe', 'probe', 'cancel', 'drop']);
  expect(record.state).toMatchObject({ seats: 2, participants: 2 });
});

test('keeps the members ringing when the caller sends its INVITE anew', () => {
  const call = calling(2);
  call.givePorts();
  expect(summary(call.invite(0, 'again'))).toEqual(['reject 487', 'drop', 'reserve-ports']);
  call.givePorts(['again']);
  const [{ participants }] = call.accept(1).letters;
  expect(participants.map(({ leg }) => leg)).toEqual(['again', call.legs[1]]);
});

test("ignores a media report about the group's previous call", () => {
  const { record } = connected(2);
  expect(record.receive({ type: 'floor-inactive', call: 'previous' }).letters).toEqual([]);
  expect(record.state.phase).toEqual({ name: 'active' });
});

test('drops a client that goes on talking without the floor', () => {
  const call = connected(3);
  call.accept(2);
  expect(summary(call.report({ type: 'revoke-ignored', leg: call.legs[2] }))).toEqual(['release', 'drop']);
});

test('refuses a group that is only for preconfigured use with 403/167, and stores nothing', () => {
  const { record, opening } = calling(2, { document: { preconfiguredUseOnly: true } });
  expect(opening.letters[0].refusal).toMatchObject({
    status: 403,
    warnings: [expect.stringMatching(/^167 /)],
  });
  expect([record.state, record.parts.size, record.timers]).toEqual([undefined, 0, {}]);
});
