import { describe, expect, test } from 'vitest';
import { mediaWith, RING_MS, Stage, uri } from '../../test/stage';

const TRIO = ['ann', 'ben', 'cat'];

test("writes as much for a member's answer in a call of 1,000 as in a call of 10", () => {
  const [small, large] = [10, 1000].map((size) => {
    const others = Array.from({ length: size - 3 }, (_, n) => `user-${n}-x`);
    const stage = new Stage([...TRIO, ...others]).connect(['ann', 'ben']);
    return stage.record.receive({ type: 'accept', leg: stage.legOf('cat'), media: mediaWith() });
  });
  expect(large.written).toHaveLength(small.written.length);
  expect(large.letters.map(({ type }) => type)).toEqual(['connect']);
});

describe('media', () => {
  test("offers members queueing, and both alignments of AMR-WB with the caller's first", () => {
    const { media } = new Stage(TRIO).connect(['ann']).last('invite', 'ben');
    expect(media.floor.queueing).toBe(true);
    expect(media.speech.formats).toEqual([
      { payloadType: 96, octetAlign: true },
      { payloadType: 97, octetAlign: false },
    ]);
  });

  test.each([
    [{ implicitRequest: true, granted: true }, {}, { implicitRequest: true, granted: true }],
    [{ implicitRequest: true }, {}, { implicitRequest: true }],
    [{ implicitRequest: true, granted: true }, { floorGranted: false }, {}],
    [
      { implicitRequest: true, granted: true },
      { floorGranted: false, requestPending: true },
      { implicitRequest: true },
    ],
    [{ queueing: true, priority: 7 }, {}, { queueing: true, priority: 1 }],
    [
      { implicitRequest: true, floorSsrc: 5 },
      {},
      { implicitRequest: true, ssrc: 9, floorSsrc: expect.any(Number) },
    ],
  ])('answers the floor parameters %j after the report %j', (offered, floor, expected) => {
    const stage = new Stage(TRIO, { floor }).connect(['ann', 'ben'], {}, { media: mediaWith(offered) });
    expect(stage.last('accept', 'ann').media.floor).toEqual({ address: '127.0.0.1', port: 4, ...expected });
  });

  test.each([{ group: { audioCutIn: true } }, { service: { floorQueue: { depth: 0 } } }])(
    'neither offers nor accepts queueing with %j',
    (options) => {
      const stage = new Stage(TRIO, options).connect(
        ['ann', 'ben'],
        {},
        { media: mediaWith({ queueing: true }) },
      );
      expect(stage.last('invite', 'ben').media.floor.queueing).toBeUndefined();
      expect(stage.last('accept', 'ann').media.floor.queueing).toBeUndefined();
    },
  );

  test.each([
    [{}, { audioCutIn: false }],
    [{ group: { multiTalker: true } }, { maxTalkers: 2 }],
    [{ group: { multiTalker: true, maxTalkers: 3 } }, { maxTalkers: 3 }],
    [{ calls: { dualFloor: true } }, { dualFloor: true }],
    [{ calls: { dualFloor: true }, group: { dualFloor: false } }, { dualFloor: false }],
    [{ service: { floorQueue: { depth: 4, maxWaitMs: 9 } } }, { queueDepth: 4, maxQueueWaitMs: 9 }],
  ])('opens the floor as %j says', (options, policy) => {
    expect(new Stage(TRIO, options).connect(['ann']).last('open').policy).toEqual({
      audioCutIn: false,
      ...policy,
    });
  });

  test.each([
    [undefined, 0],
    [0, 0],
    [3, 3],
    [200, 4],
  ])('ranks a member of priority %s that asks for 7 at %i', (priority, maxPriority) => {
    const stage = new Stage([{ ann: { priority } }, 'ben']).connect(
      ['ann', 'ben'],
      {},
      { media: mediaWith({ priority: 7 }) },
    );
    expect(stage.last('connect').participants[0].maxPriority).toBe(maxPriority);
  });

  test("passes a talker's alias on, and its loss", () => {
    const stage = new Stage(TRIO);
    const talker = { functionalAlias: 'sip:chief@example.org' };
    stage.connect(['ann', 'ben'], talker, { talker });
    expect(stage.last('invite', 'ben').info).toMatchObject(talker);
    expect(stage.last('connect').participants[0].talker).toEqual(talker);
    stage.on('ann', { type: 'talker-changed', talker: {} });
    expect(stage.last('update').talker).toEqual({});
    stage.affiliated = ['ann', 'ben'];
    stage.refuse('cat');
    stage.affiliate('cat');
    expect(stage.last('invite', 'cat').info.functionalAlias).toBeUndefined();
  });

  test('refuses the caller with 500, and invites nobody, when it gets no ports', () => {
    const stage = new Stage(TRIO);
    stage.withoutPorts.add('ann');
    expect(stage.call('ann')).toEqual(['ann reject 500']);
    expect(stage.record.state).toBeUndefined();
  });

  test('goes on without a member who gets no ports, and refuses with 500 if none does', () => {
    const [some, none] = [new Stage(TRIO), new Stage(TRIO)];
    some.withoutPorts.add('ben');
    expect(some.call('ann')).toEqual(['cat invite']);
    none.withoutPorts.add('ben').add('cat');
    expect(none.call('ann')).toEqual(['ann reject 500']);
  });

  test('releases a member who answers without AMR-WB, and tells the caller 488 if it was the only one', () => {
    const stage = new Stage(['ann', 'ben']).connect(['ann']);
    expect(stage.accept('ben', { media: {} })).toEqual(['ben release', 'ann reject 488']);
  });

  test("ignores a media report about the group's previous call", () => {
    const stage = new Stage(TRIO).connect(TRIO);
    expect(stage.receive({ type: 'floor-inactive', call: 'previous' })).toEqual([]);
    expect(stage.record.state.phase).toEqual({ name: 'active' });
  });

  test('drops a client that goes on talking without the floor', () => {
    const stage = new Stage(TRIO).connect(TRIO);
    expect(stage.report('revoke-ignored', { leg: stage.legOf('cat') })).toEqual(['cat release']);
  });
});

describe('set-up', () => {
  test.each([
    [[486], [603], '603'],
    [[500], [486], '486'],
    [[486], [480, ['146']], '480/146'],
  ])('picks from the refusals %j and %j: %s', (first, second, expected) => {
    const stage = new Stage(TRIO).connect(['ann']);
    expect(stage.refuse('ben', ...first)).toEqual([]);
    expect(stage.refuse('cat', ...second)).toEqual([`ann reject ${expected}`]);
  });

  test('stops ringing the members who have not answered in time, and keeps the call', () => {
    const stage = new Stage(TRIO).connect(['ann', 'ben']);
    expect(stage.advance(RING_MS)).toEqual(['cat cancel']);
    expect(stage.record.state).toMatchObject({ seats: 2, participants: 2 });
  });

  test('keeps the members ringing when the caller sends its INVITE anew', () => {
    const stage = new Stage(['ann', 'ben']).connect(['ann']);
    expect(stage.call('ann')).toEqual(['ann reject 487']);
    expect(stage.accept('ben')).toEqual(['ann accept']);
  });
});

describe('an unconfirmed answer (10.1.1.4.2)', () => {
  test('answers the caller at the first Unconfirmed 183, with its voice buffered', () => {
    const stage = new Stage(TRIO).connect(['ann']);
    expect(stage.unconfirmed('ben')).toEqual(['ann accept']);
    expect(stage.last('accept', 'ann').answerState).toBe('unconfirmed');
    expect(stage.last('connect')).toMatchObject({ buffers: true, participants: [{ user: uri('ann') }] });
    expect([...stage.unconfirmed('cat'), ...stage.accept('ben')]).toEqual([]);
    expect(stage.last('connect').buffers).toBeUndefined();
  });

  test('says with 122 that not all were invited', () => {
    const stage = new Stage(TRIO, { group: { maxParticipants: 2 } }).connect(['ann']);
    expect(stage.unconfirmed('ben')).toEqual(['ann accept 122']);
  });

  test('keeps the caller while a member may still come, and releases it when none can', () => {
    const stage = new Stage(TRIO).connect(['ann']);
    stage.unconfirmed('ben');
    expect(stage.refuse('ben')).toEqual([]);
    expect(stage.advance(RING_MS)).toEqual(['cat cancel', 'ann release']);
  });

  test('withdraws the invitations when the caller hangs up', () => {
    const stage = new Stage(TRIO).connect(['ann']);
    stage.unconfirmed('ben');
    expect(stage.hangUp('ann')).toEqual(['ben cancel', 'cat cancel']);
  });

  test.each([
    ['the site turns it off', TRIO, { calls: { unconfirmedAnswer: false } }, 'ben'],
    ['TNG1 runs', ['ann', 'ben', { cat: { required: true } }], {}, 'ben'],
    ['two must answer', TRIO, { group: { minimumToStart: 2 } }, 'ben'],
    ["it is from the caller's own device", TRIO, { affiliated: [...TRIO, 'ann2'] }, 'ann2'],
  ])('is not given when %s', (_, members, options, from) => {
    expect(new Stage(members, options).connect(['ann']).unconfirmed(from)).toEqual([]);
  });
});

describe('release (6.3.8.1)', () => {
  const ALL_RELEASED = ['ann release', 'ben release', 'cat release'];

  test('ends the call at TNG3', () => {
    const stage = new Stage(TRIO, { group: { maxDurationMs: 5000 } }).connect(TRIO);
    expect(stage.advance(4999)).toEqual([]);
    expect(stage.advance(1).sort()).toEqual(ALL_RELEASED);
    expect([stage.record.state, stage.record.parts.size, stage.record.timers]).toEqual([undefined, 0, {}]);
  });

  test.each([
    [false, []],
    [true, ['ben release', 'cat release']],
  ])('with endWhenInitiatorLeaves %s, sends %j when it does', (endWhenInitiatorLeaves, expected) => {
    expect(new Stage(TRIO, { calls: { endWhenInitiatorLeaves } }).connect(TRIO).hangUp('ann')).toEqual(
      expected,
    );
  });

  test('marks a broadcast call, gives its floor to the initiator alone, and ends it when that has spoken', () => {
    const stage = new Stage(TRIO).connect(TRIO, { broadcast: true });
    expect(stage.last('invite', 'ben').info.broadcast).toBe(true);
    expect(stage.last('open').policy.broadcaster).toBe(uri('ann'));
    expect(stage.report('broadcast-over').sort()).toEqual(ALL_RELEASED);
  });

  test("makes an ordinary call of a broadcast for a listener's emergency, and not for the broadcaster's", () => {
    const stage = new Stage(TRIO).connect(TRIO, { broadcast: true, emergency: true });
    expect(stage.last('end-broadcast')).toBeUndefined();
    stage.modify('ben', { emergency: true });
    expect(stage.last('end-broadcast')).toBeDefined();
    expect([...stage.report('broadcast-over'), ...stage.hangUp('ann')]).toEqual([]);
  });

  test('ends a broadcast call that its initiator leaves', () => {
    expect(new Stage(TRIO).connect(TRIO, { broadcast: true }).hangUp('ann')).toEqual(ALL_RELEASED.slice(1));
  });
});

describe('chat (10.1.2.4.1.1)', () => {
  const chat = (group = {}) =>
    new Stage(TRIO, { affiliated: ['ann', 'ben'], group: { kind: 'chat', ...group } });

  test('answers the first to enter at once, invites nobody, and has no hang timer', () => {
    const stage = chat();
    expect(stage.call('ann')).toEqual(['ann accept']);
    expect(stage.last('accept', 'ann').answerState).toBeUndefined();
    expect(stage.last('open').hangTimerMs).toBeUndefined();
    expect(stage.last('connect').buffers).toBeUndefined();
    expect([...stage.affiliate('cat'), ...stage.advance(3_600_000)]).toEqual([]);
  });

  test('lets in a member who is not affiliated, with no warning, and ends when one is left', () => {
    const stage = chat().connect(['ann']);
    expect(stage.call('cat')).toEqual(['cat accept']);
    expect(stage.hangUp('ann')).toEqual(['cat release']);
  });

  test('ends when its only participant leaves', () => {
    const stage = chat().connect(['ann']);
    stage.hangUp('ann');
    expect(stage.record.state).toBeUndefined();
  });

  test('refuses one who may not join with 403/106, and one too many with 486/122', () => {
    expect(chat({ rules: [] }).call('ann')).toEqual(['ann reject 403/106']);
    expect(chat({ maxParticipants: 1 }).connect(['ann']).call('ben')).toEqual(['ben reject 486/122']);
  });

  test('has a TNG3 if the document sets one', () => {
    expect(chat({ maxDurationMs: 9 }).connect(['ann']).advance(9)).toEqual(['ann release']);
  });
});
