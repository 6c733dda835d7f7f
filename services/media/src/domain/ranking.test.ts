import { describe, expect, it } from 'vitest';
import { FloorBench, member, userOf } from '../testing/floor-bench';
import type { FloorPolicy } from './floor-types';

const PRE_EMPTED = ['ann: revoke 4', '(pre-empted ann)'];

/** Ann talks at priority 3. Bob and Cat may ask for 9, Quin also queues, and Fay has negotiated nothing. */
function busy(policy: FloorPolicy = {}): FloorBench {
  const floor = new FloorBench({ t1Ms: 6000 }, 30_000, policy);
  const high = { maxPriority: 9 };
  floor.join(
    member('ann', high),
    member('bob', high),
    member('cat', high),
    member('quin', { ...high, queueing: true }),
    'fay',
  );
  floor.send('ann', 'request', { priority: 3 });
  return floor;
}

const upgrade = (leg: string, changes = {}) =>
  member(leg, { implicitRequest: true, keepsFloorStream: true, ...changes });

describe('pre-emption by priority (6.3.4.4.7)', () => {
  it('takes a strictly higher number, within what was negotiated', () => {
    const floor = busy();
    expect(floor.send('bob', 'request', { priority: 3 })).toEqual(['bob: deny 1']);
    expect(floor.send('fay', 'request', { priority: 200 })).toEqual(['fay: deny 1']);
    expect(floor.send('bob', 'request', { priority: 4 })).toEqual(PRE_EMPTED);
  });

  it('heads the queue, which only a client that queues is told', () => {
    expect(busy().send('quin', 'request', { priority: 4 })).toEqual([...PRE_EMPTED, 'quin: position 1']);
  });

  it('is not stopped by a full queue or the longest wait', () => {
    const floor = busy({ queueDepth: 0, maxQueueWaitMs: 10 });
    floor.send('quin', 'request', { priority: 4 });
    expect(floor.wait(3000)).toContain('quin: granted');
  });

  it('lets the talker be heard until T3, and then grants with T20', () => {
    const floor = busy();
    floor.send('bob', 'request', { priority: 4 });
    expect(floor.send('bob', 'request', { priority: 4 })).toEqual([]);
    expect([floor.wait(2999), floor.talk('ann'), floor.talk('bob')]).toEqual([
      ['ann: revoke 4', 'ann: revoke 4'],
      ['forwarded'],
      ['bob: revoke 3'],
    ]);
    expect(floor.wait(1).slice(0, 3)).toEqual(['(released ann revoked)', 'bob: granted', 'ann: taken']);
    expect([floor.talk('ann'), floor.wait(1000)]).toEqual([[], ['bob: granted']]);
  });

  it('is not open to a second request while one waits (6.3.5.4.4)', () => {
    const floor = busy();
    floor.send('bob', 'request', { priority: 4 });
    expect(floor.send('cat', 'request', { priority: 9 })).toEqual(['cat: deny 1']);
    expect(floor.send('quin', 'request', { priority: 4 })).toEqual(['quin: position 2']);
    expect(floor.send('ann', 'release')).toContain('bob: granted');
  });

  it('waits for a talker who is being revoked for another cause, and does not revoke it twice', () => {
    const floor = busy();
    floor.update('ann', { receiveOnly: true });
    expect(floor.send('bob', 'request', { priority: 4 })).toEqual([]);
    expect(floor.send('ann', 'release')).toContain('bob: granted');
  });

  it('leaves an idle floor if the request is withdrawn', () => {
    const floor = busy();
    floor.send('bob', 'request', { priority: 4 });
    floor.send('bob', 'release');
    expect(floor.send('ann', 'release')).toContain('bob: idle');
  });

  it('follows a lowered limit of the talker', () => {
    const floor = busy();
    floor.send('quin', 'request', { priority: 2 });
    expect(floor.update('ann', { maxPriority: 1 })).toEqual(PRE_EMPTED);
  });
});

describe.each(['emergency', 'imminent-peril'] as const)('a user in %s', (level) => {
  it('pre-empts with neither queueing nor mc_priority', () => {
    const floor = busy();
    floor.prioritise(level, 'fay');
    expect(floor.send('fay', 'request')).toEqual(PRE_EMPTED);
    expect(floor.send('ann', 'release')).toContain('fay: granted');
  });

  it.each([
    ['bob', ['bob: deny 1']],
    ['quin', ['quin: position 2']],
  ])('goes ahead of %s, whose ordinary request pre-empts already', (leg, said) => {
    const floor = busy();
    floor.send(leg, 'request', { priority: 9 });
    floor.prioritise(level, 'fay');
    expect(floor.send('fay', 'request')).toEqual(said);
    expect(floor.send('ann', 'release')).toContain('fay: granted');
  });

  it('is not pre-empted by any number, until the call is normal again', () => {
    const floor = busy();
    floor.prioritise(level, 'ann');
    expect(floor.send('bob', 'request', { priority: 9 })).toEqual(['bob: deny 1']);
    expect(floor.send('quin', 'request', { priority: 9 })).toEqual(['quin: position 1']);
    expect(floor.prioritise('normal', 'ann')).toEqual(PRE_EMPTED);
  });

  it('pre-empts with the request that it had queued before', () => {
    const floor = busy();
    floor.send('quin', 'request');
    expect(floor.prioritise(level, 'quin')).toEqual(PRE_EMPTED);
  });

  it('waits for another such user beyond the depth of the queue and the longest wait', () => {
    const floor = busy({ queueDepth: 0, maxQueueWaitMs: 10 });
    floor.prioritise(level, 'ann', 'quin');
    expect([floor.send('quin', 'request'), floor.wait(5000)]).toEqual([['quin: position 1'], []]);
  });

  it('pre-empts another such user by number', () => {
    const floor = busy();
    floor.prioritise(level, 'ann', 'bob');
    expect(floor.send('bob', 'request', { priority: 4 })).toEqual(PRE_EMPTED);
  });

  it('stays receive-only', () => {
    const floor = busy();
    floor.update('fay', { receiveOnly: true });
    floor.prioritise(level, 'fay');
    expect(floor.send('fay', 'request')).toEqual(['fay: deny 5']);
  });
});

describe('the class of a request', () => {
  it('does not come from the Floor Indicator of a client, nor from being in an emergency call', () => {
    const floor = busy();
    expect(floor.send('fay', 'request', { indicator: 0x1000 })).toEqual(['fay: deny 1']);
    floor.prioritise('emergency', 'bob');
    expect(floor.send('fay', 'request', { indicator: 0x1000 })).toEqual(['fay: deny 1']);
  });
});

describe('the implicit request of an upgrade (TS 24.379 6.4)', () => {
  it('is granted by packets on an idle floor, with T20', () => {
    const floor = new FloorBench();
    floor.join('ann', 'fay');
    floor.prioritise('emergency', 'fay');
    expect(floor.join(upgrade('fay'))).toEqual(['fay: granted', 'ann: taken', '(granted fay)']);
    expect(floor.wait(1000)).toEqual(['fay: granted']);
  });

  it('pre-empts, even from one who joined late', () => {
    const floor = busy();
    floor.prioritise('emergency', 'fay');
    expect(floor.join(upgrade('fay', { joinsLate: true }))).toEqual(PRE_EMPTED);
  });

  it('is denied by a packet if it loses, also on a new floor stream', () => {
    const floor = busy();
    floor.prioritise('emergency', 'ann', 'fay');
    expect(floor.join(upgrade('fay'))).toEqual(['fay: deny 1']);
    expect(floor.join(upgrade('fay', { keepsFloorStream: false }))).toEqual(['fay: taken', 'fay: deny 1']);
  });

  it('is granted again to the talker', () => {
    const floor = busy();
    floor.prioritise('emergency', 'ann');
    expect(floor.join(upgrade('ann'))).toEqual(['ann: granted']);
  });

  it('wins the floor back for a talker who is being pre-empted', () => {
    const floor = busy();
    floor.send('bob', 'request', { priority: 9 });
    expect(floor.prioritise('emergency', 'ann')).toEqual(['bob: deny 1']);
    expect(floor.join(upgrade('ann'))).toContain('ann: granted');
    expect([floor.talk('ann'), floor.wait(5000)]).toEqual([['forwarded'], []]);
  });
});

describe('the Floor Indicator (8.2.3.15)', () => {
  it.each([
    ['normal', {}, false, 0x8000],
    ['normal', {}, true, 0x8400],
    ['emergency', {}, true, 0x1400],
    ['imminent-peril', {}, false, 0x0800],
    ['normal', { broadcaster: userOf('ann') }, false, 0x4000],
    ['emergency', { broadcaster: userOf('ann') }, false, 0x5000],
    ['normal', { maxTalkers: 2 }, false, 0x8080],
    ['normal', { audioCutIn: true }, true, 0x8000],
    ['normal', { dualFloor: true }, false, 0x8000],
  ] as const)('of a %s call with %o and queueing %s is %d', (level, policy, queueing, indicator) => {
    const floor = new FloorBench({}, 30_000, policy);
    floor.prioritise(level);
    floor.join(member('ann', { queueing }), member('bob', { queueing }));
    floor.send('ann', 'request');
    expect([...floor.sentTo('ann'), ...floor.sentTo('bob')]).toMatchObject(
      ['idle', 'granted', 'idle', 'taken'].map((type) => ({ type, indicator })),
    );
  });
});

it('starts T2 afresh for a talker who declares an emergency, and only then', () => {
  const floor = FloorBench.taken({ t2Ms: 1000 });
  floor.talk('ann');
  floor.wait(900);
  floor.prioritise('emergency', 'ann');
  expect(floor.wait(999)).toEqual([]);
  floor.prioritise('emergency', 'ann', 'bob');
  expect(floor.wait(1)).toEqual(['ann: revoke 2']);
});
