import { describe, expect, it } from 'vitest';
import { FloorBench, member, userOf, voiceOf } from '../testing/floor-bench';
import type { FloorPolicy, FloorTerms } from './floor-types';

const SSRC = { ann: 1, bob: 2, cat: 3, dan: 4 };
const DUAL = 0x8200;

/** Ann talks at priority 3. */
function busy(policy: FloorPolicy, terms: Partial<FloorTerms> = {}, timers = {}) {
  const floor = new FloorBench(timers, 30_000, policy);
  floor.join(...Object.keys(SSRC).map((leg) => member(leg, { maxPriority: 9, ...terms })));
  const ask = (leg: string, priority = 0) => floor.send(leg, 'request', { priority, ssrc: SSRC[leg] });
  ask('ann', 3);
  return { floor, ask };
}

describe('audio cut-in (6.3.4.4.7)', () => {
  it('replaces the talker at once, whatever the priorities, and queues nobody', () => {
    const { floor, ask } = busy({ audioCutIn: true }, { queueing: true });
    expect(ask('bob')).toEqual([
      'ann: revoke 4',
      '(pre-empted ann)',
      '(released ann revoked)',
      'bob: granted',
      'ann: taken',
      'cat: taken',
      'dan: taken',
      '(granted bob)',
    ]);
    expect([floor.talk('ann'), floor.talk('bob'), floor.wait(3999)]).toEqual([[], ['forwarded'], []]);
  });

  it('is not open to a receive-only member', () => {
    const { floor, ask } = busy({ audioCutIn: true });
    floor.update('bob', { receiveOnly: true });
    expect([ask('bob'), floor.talk('ann')]).toEqual([['bob: deny 5'], ['forwarded']]);
  });

  it('lets only another user in an emergency cut in on one', () => {
    const { floor, ask } = busy({ audioCutIn: true });
    floor.prioritise('emergency', 'ann', 'cat');
    expect(ask('bob', 9)).toEqual(['bob: deny 1']);
    expect(ask('cat')).toContain('cat: granted');
  });
});

describe('dual floor (6.3.6)', () => {
  function overridden(terms = {}) {
    const call = busy({ dualFloor: true }, terms, { t1Ms: 6000, t11Ms: 2000, t12Ms: 3000 });
    return { ...call, said: call.ask('bob', 5) };
  }

  it('grants a pre-emptive request beside the talker, with bit G and T12 as its duration (6.3.6.3.2)', () => {
    const { floor, said } = overridden();
    expect(said).toEqual(['bob: granted', 'ann: taken', 'cat: taken', 'dan: taken', '(granted bob)']);
    expect(floor.sentTo('bob').at(-1)).toMatchObject({ indicator: DUAL, durationSeconds: 3 });
    expect(floor.sentTo('ann').at(-1)).toMatchObject({ indicator: DUAL, grantedParty: userOf('bob') });
    expect(['ann', 'bob', 'cat'].map((leg) => floor.server.voice(leg, 0, voiceOf(1)))).toEqual([
      1,
      2,
      undefined,
    ]);
  });

  it('is not for a request that does not pre-empt', () => {
    expect(busy({ dualFloor: true }).ask('bob', 3)).toEqual(['bob: deny 1']);
  });

  it('ends with a Floor Idle that has bit G, and the first talker goes on', () => {
    const { floor } = overridden();
    floor.send('bob', 'release');
    const idle = { type: 'idle', indicator: DUAL };
    const taken = { type: 'taken', grantedParty: userOf('ann'), indicator: 0x8000 };
    for (const leg of ['bob', 'cat']) expect(floor.sentTo(leg).slice(-2)).toMatchObject([idle, taken]);
    expect(floor.sentTo('ann').at(-1)).toMatchObject(idle);
    expect(floor.talk('ann')).toEqual(['forwarded']);
  });

  it('ends T11 after the last voice of the overriding talker', () => {
    const { floor } = overridden();
    floor.wait(500);
    floor.talk('bob');
    expect(floor.wait(1999)).toEqual([]);
    expect(floor.wait(1)).toContain('(released bob silent)');
  });

  it('is revoked T12 after its first voice', () => {
    const { floor } = overridden();
    floor.talk('bob');
    floor.wait(1500);
    floor.talk('bob');
    expect([floor.wait(1499), floor.wait(1)]).toEqual([[], ['bob: revoke 2']]);
    expect(floor.sentTo('bob').at(-1)).toMatchObject({ indicator: DUAL });
  });

  it('makes the overriding talker the ordinary one when the first stops', () => {
    const { floor, ask } = overridden();
    expect(floor.send('ann', 'release')).toEqual([
      '(released ann released)',
      'bob: granted',
      'ann: taken',
      'cat: taken',
      'dan: taken',
    ]);
    expect(floor.sentTo('cat').at(-1)).toMatchObject({ grantedParty: userOf('bob'), indicator: 0x8000 });
    floor.talk('bob');
    expect(floor.wait(5999)).toEqual([]);
    expect(ask('cat', 6)).toContain('cat: granted');
  });

  it('has one overriding talker at most, and the next that waits follows it', () => {
    const { floor, ask } = overridden({ queueing: true });
    expect(ask('cat', 4)).toEqual(['cat: position 1']);
    expect(floor.send('bob', 'release')).toContain('cat: granted');
    expect(floor.talk('ann')).toEqual(['forwarded']);
  });

  it('revokes the lower of two talkers for an emergency', () => {
    const { floor, ask } = overridden();
    floor.prioritise('emergency', 'cat');
    expect(ask('cat')).toEqual(['ann: revoke 4', '(pre-empted ann)']);
    expect(floor.send('ann', 'release')).toContain('cat: granted');
  });

  it('tells a joiner of both talkers', () => {
    const { floor } = overridden();
    floor.join('eve');
    expect(floor.sentTo('eve')).toMatchObject([
      { talkerSsrc: 1, indicator: 0x8000 },
      { talkerSsrc: 2, indicator: DUAL },
    ]);
  });
});

describe('a multi-talker group (6.3.4.4.7a)', () => {
  const group = (terms = {}, timers = {}, maxTalkers = 2) =>
    busy({ maxTalkers }, { multiTalker: true, ...terms }, timers);

  it('grants at once below the limit, and lists all talkers', () => {
    const { floor, ask } = group();
    expect(ask('bob')).toEqual(['bob: granted', 'ann: taken', 'cat: taken', 'dan: taken', '(granted bob)']);
    expect(floor.sentTo('cat').at(-1)).toMatchObject({
      grantedParty: userOf('bob'),
      grantedUsers: [userOf('ann'), userOf('bob')],
      talkerSsrcs: [1, 2],
    });
    expect([floor.talk('ann'), floor.talk('bob'), ask('cat')]).toEqual([
      ['forwarded'],
      ['forwarded'],
      ['cat: deny 1'],
    ]);
  });

  it('gives a talker another SSRC if its own is in use', () => {
    const { floor } = group();
    floor.send('bob', 'request', { ssrc: SSRC.ann });
    expect(floor.server.voice('bob', 0, voiceOf(1))).toBe(member('bob').assignedSsrc);
  });

  it('sends Floor Release Multi Talker when one stops, and Floor Idle only after the last (6.3.4.4.6)', () => {
    const { floor, ask } = group();
    ask('bob');
    floor.send('ann', 'release');
    const stopped = { type: 'release-multi-talker', user: userOf('ann'), talkerSsrc: 1 };
    expect(floor.sentTo('bob').at(-1)).toMatchObject(stopped);
    expect(floor.sentTo('ann').slice(-2)).toMatchObject([stopped, { type: 'taken', talkerSsrcs: [2] }]);
    expect(floor.send('bob', 'release')).toEqual([
      '(released bob released)',
      'ann: idle',
      'bob: idle',
      'cat: idle',
      'dan: idle',
    ]);
  });

  it('runs T1 and T2 for each talker', () => {
    const { floor, ask } = group({}, { t1Ms: 1000, t2Ms: 900 });
    floor.wait(500);
    ask('bob');
    floor.talk('bob');
    expect(floor.wait(500)).toEqual(
      expect.arrayContaining(['(released ann silent)', 'cat: release-multi-talker']),
    );
    expect([floor.wait(399), floor.wait(1)]).toEqual([[], ['bob: revoke 2']]);
  });

  it('gives a place that comes free to the head of the queue', () => {
    const { floor, ask } = group({ queueing: true });
    ask('bob');
    expect(ask('cat')).toEqual(['cat: position 1']);
    expect(floor.send('bob', 'release')).toContain('cat: granted');
  });

  it('revokes the lowest talker for each pre-emptive request', () => {
    const { floor, ask } = group();
    ask('bob', 1);
    expect(ask('cat', 4)).toEqual(['bob: revoke 4', '(pre-empted bob)']);
    expect(ask('dan', 4)).toEqual(['ann: revoke 4', '(pre-empted ann)']);
    expect(floor.wait(3000)).toEqual(expect.arrayContaining(['cat: granted', 'dan: granted']));
  });

  it('lets one who is not on the list have only an empty floor, or pre-empt all', () => {
    const { floor, ask } = group({}, {}, 3);
    floor.update('cat', { multiTalker: false, maxPriority: 9 });
    ask('bob', 1);
    expect(ask('cat', 2)).toEqual(['cat: deny 1']);
    expect(ask('cat', 4)).toEqual(['ann: revoke 4', '(pre-empted ann)', 'bob: revoke 4', '(pre-empted bob)']);
    expect(floor.send('ann', 'release')).not.toContain('cat: granted');
    expect(floor.send('bob', 'release')).toContain('cat: granted');
  });

  it('lets a user in an emergency in, though it is not on the list', () => {
    const { floor, ask } = group({ multiTalker: false });
    floor.prioritise('emergency', 'bob');
    expect([ask('bob')[0], floor.talk('ann')]).toEqual(['bob: granted', ['forwarded']]);
  });
});

describe('a broadcast call', () => {
  const broadcast = () => busy({ broadcaster: userOf('ann') }, { queueing: true });

  it('tells the others that they may not ask, and denies them with cause 5', () => {
    const { floor, ask } = broadcast();
    floor.prioritise('emergency', 'bob');
    expect(floor.sentTo('bob').at(-1)).toMatchObject({ type: 'taken', mayRequest: false });
    expect(ask('bob', 9)).toEqual(['bob: deny 5']);
  });

  it.each([
    ['releases', (floor) => floor.send('ann', 'release')],
    ['falls silent', (floor) => floor.wait(4000)],
    ['leaves', (floor) => floor.leave('ann')],
  ])('is over, once, when the broadcaster %s', (_, end) => {
    const { floor } = broadcast();
    expect(end(floor).slice(-2)).toEqual(['dan: idle', '(broadcast-over)']);
    expect(floor.wait(1000)).toEqual([]);
  });

  it('lets an emergency pre-empt, and goes on, once call control has ended the broadcast', () => {
    const { floor, ask } = broadcast();
    floor.server.endBroadcast();
    floor.prioritise('emergency', 'bob');
    expect(ask('bob')).toContain('ann: revoke 4');
    expect(floor.send('ann', 'release')).toContain('bob: granted');
    expect(floor.send('bob', 'release')).not.toContain('(broadcast-over)');
  });

  it('is not over before the broadcaster has had the floor', () => {
    const floor = new FloorBench({}, 30_000, { broadcaster: userOf('ann') });
    expect([...floor.join('ann', 'bob'), ...floor.send('bob', 'request')]).toEqual([
      'ann: idle',
      'bob: idle',
      'bob: deny 5',
    ]);
  });
});

describe('a talker who becomes receive-only', () => {
  it('is revoked with cause 3, and may talk again once that is undone', () => {
    const { floor, ask } = busy({});
    expect(floor.update('ann', { receiveOnly: true })).toEqual(['ann: revoke 3']);
    expect(floor.wait(3000)).toContain('(released ann revoked)');
    expect(ask('ann')).toEqual(['ann: deny 5']);
    floor.update('ann', { receiveOnly: false });
    expect(ask('ann')).toContain('ann: granted');
  });
});

describe('a call with no hang timer', () => {
  it('runs no T4, and counts as in use for five minutes after its last talker', () => {
    const floor = new FloorBench({}, 'no T4');
    expect([floor.join('ann'), floor.send('ann', 'request')]).toEqual([['ann: idle'], ['ann: deny 3']]);
    expect(floor.server.deadline).toBe(Infinity);
    expect([299_999, 300_000].map((now) => floor.server.isInUse(now))).toEqual([true, false]);
    expect(floor.server.isInactive).toBe(false);
  });
});
