import { describe, expect, it } from 'vitest';
import { ASSIGNED_SSRC, FloorBench, member, OWN_SSRC } from '../testing/floor-bench';

const IDLE = ['ann: idle', 'bob: idle'];

describe('a Floor Request on an idle floor (6.3.4.3.3, 6.3.4.4.2)', () => {
  it('is granted, and the others are told', () => {
    const floor = new FloorBench({ t2Ms: 44_500 });
    floor.join('ann', 'bob', member('cat', { receiveOnly: true }));
    expect(floor.send('ann', 'request')).toEqual([
      'ann: granted',
      'bob: taken',
      'cat: taken',
      '(granted ann)',
    ]);
    const common = { talkerSsrc: OWN_SSRC, indicator: 0x8000 };
    expect(floor.sentTo('ann').at(-1)).toEqual({
      type: 'granted',
      durationSeconds: 45,
      priority: 0,
      ...common,
    });
    expect(floor.sentTo('bob').at(-1)).toEqual({
      type: 'taken',
      grantedParty: 'sip:ann@example.org',
      mayRequest: true,
      sequence: 2,
      ...common,
    });
    expect(floor.sentTo('cat').at(-1)).toMatchObject({ mayRequest: false });
  });

  it.each([
    [9, 5],
    [2, 2],
    [undefined, 0],
  ])('with priority %s and mc_priority 5 is granted at %s', (priority, granted) => {
    const floor = new FloorBench();
    floor.join(member('ann', { maxPriority: 5 }), 'bob');
    floor.send('ann', 'request', { priority });
    expect(floor.sentTo('ann').at(-1)).toMatchObject({ priority: granted });
  });

  it('is given an SSRC if its header carries ours', () => {
    const floor = new FloorBench();
    floor.join(member('ann', { usesOurSsrc: true }), 'bob');
    floor.send('ann', 'request');
    expect(floor.sentTo('ann').at(-1)).toMatchObject({ talkerSsrc: ASSIGNED_SSRC });
  });

  it('is denied with cause 3 to the only participant, and with 5 to one who may only receive', () => {
    const floor = new FloorBench();
    floor.join(member('ann', { receiveOnly: true }));
    expect(floor.send('ann', 'request')).toEqual(['ann: deny 3']);
    floor.join('bob');
    expect(floor.send('ann', 'request')).toEqual(['ann: deny 5']);
  });
});

describe('a Floor Request on a taken floor (6.3.4.4.8, 6.3.5.4.4)', () => {
  it('is denied with cause 1 unless it outranks the talker, or with 5', () => {
    const floor = FloorBench.taken();
    floor.join(member('cat', { maxPriority: 255 }), member('dan', { receiveOnly: true }));
    expect(floor.send('cat', 'request', { priority: 0 })).toEqual(['cat: deny 1']);
    expect(floor.send('dan', 'request')).toEqual(['dan: deny 5']);
  });

  it('from the talker is granted again, and buys no time', () => {
    const floor = FloorBench.taken();
    floor.wait(3999);
    expect(floor.send('ann', 'request')).toEqual(['ann: granted']);
    expect(floor.wait(1)).toContain('bob: idle');
  });
});

describe('a talk burst', () => {
  it('ends with a Floor Release (6.3.4.4.6)', () => {
    const floor = FloorBench.taken();
    expect(floor.talk('ann')).toEqual(['forwarded']);
    expect(floor.send('ann', 'release')).toEqual(['(released ann released)', ...IDLE]);
    expect(floor.talk('ann')).toEqual([]);
    expect(floor.wait(29_999)).toEqual([]);
  });

  it('ends T1 after the last voice, with a Floor Revoke ahead of the Floor Idle (6.3.4.4.3)', () => {
    const floor = FloorBench.taken();
    floor.wait(3999);
    floor.talk('ann');
    expect(floor.wait(3999)).toEqual([]);
    expect(floor.wait(1)).toEqual(['ann: revoke 3', '(released ann silent)', ...IDLE]);
    expect(floor.wait(10_000)).toEqual([]);
  });

  it('is revoked T2 after its first voice, not after the grant (6.3.4.4.4, 6.3.4.4.5)', () => {
    const floor = FloorBench.taken({ t2Ms: 3000 });
    floor.wait(2000);
    floor.talk('ann');
    floor.wait(2000);
    floor.talk('ann');
    expect(floor.wait(999)).toEqual([]);
    expect(floor.wait(1)).toEqual(['ann: revoke 2']);
  });
});

describe('a revoked talker (6.3.4.5, 6.3.5.6)', () => {
  function revoked(timers = {}): FloorBench {
    const floor = FloorBench.taken({ t2Ms: 100, ...timers });
    floor.talk('ann');
    floor.wait(100);
    return floor;
  }

  it('is still heard, and revoked again at each T8, until T3', () => {
    const floor = revoked();
    expect(floor.wait(2999)).toEqual(['ann: revoke 2', 'ann: revoke 2']);
    expect(floor.talk('ann')).toEqual(['forwarded']);
    expect(floor.wait(1)).toEqual(['(released ann revoked)', ...IDLE]);
    expect(floor.wait(10_000)).toEqual([]);
  });

  it('frees the floor with a Floor Release', () => {
    const floor = revoked();
    expect(floor.send('ann', 'release')).toEqual(['(released ann released)', ...IDLE]);
    expect(floor.wait(10_000)).toEqual([]);
  });

  it('frees the floor at T1, which only its voice starts again', () => {
    const floor = revoked({ t1Ms: 200 });
    expect(floor.wait(500)).toEqual([]);
    floor.talk('ann');
    expect(floor.wait(200)).toEqual(['(released ann revoked)', ...IDLE]);
  });

  it('keeps others out, and is not granted again', () => {
    const floor = revoked();
    expect(floor.send('bob', 'request')).toEqual(['bob: deny 1']);
    expect(floor.send('ann', 'request')).toEqual([]);
  });
});

describe('T20 (6.3.4.4.9, 6.3.4.4.10)', () => {
  function lateGrant(): FloorBench {
    const floor = new FloorBench();
    floor.join(member('ann', { implicitRequest: true, awaitsAnswer: true }), 'bob');
    floor.wait(3000);
    floor.confirm('ann');
    return floor;
  }

  it('sends a grant that had to wait C20 times in all, with T1 counted from the first', () => {
    const floor = lateGrant();
    expect(floor.wait(3999)).toEqual(['ann: granted', 'ann: granted']);
    expect(floor.wait(1)).toContain('(released ann silent)');
  });

  it('stops at the first voice', () => {
    const floor = lateGrant();
    floor.talk('ann');
    expect(floor.wait(3999)).toEqual([]);
  });

  it('does not run for a request that was answered at once', () => {
    expect(FloorBench.taken().wait(3999)).toEqual([]);
  });
});

describe('an idle floor', () => {
  it('is announced C7 times in all, T7 apart (6.3.4.3.4)', () => {
    const floor = new FloorBench({ t7Ms: 2000, c7: 3 });
    floor.join('ann', 'bob');
    expect([floor.wait(1999), floor.wait(1), floor.wait(2000), floor.wait(20_000)]).toEqual([
      [],
      IDLE,
      IDLE,
      [],
    ]);
  });

  it('is reported at each T4 (6.3.4.3.5)', () => {
    const floor = new FloorBench({}, 5000);
    floor.join('ann', 'bob');
    expect([floor.wait(4999), floor.wait(1), floor.wait(5000)]).toEqual([[], ['(inactive)'], ['(inactive)']]);
  });

  it('is reported no more than once a second with a hang timer of zero', () => {
    const floor = new FloorBench({}, 0);
    floor.join('ann');
    expect(floor.wait(999)).toEqual(['(inactive)']);
  });

  it('stops T4 and T7 with a grant, and starts T4 afresh after it', () => {
    const floor = FloorBench.taken({ t7Ms: 500, c7: 2 }, 2000);
    expect(floor.wait(3000)).toEqual([]);
    floor.send('ann', 'release');
    expect([floor.wait(1999), floor.wait(1)]).toEqual([IDLE, ['(inactive)']]);
  });
});
