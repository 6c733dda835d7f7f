import { describe, expect, it } from 'vitest';
import { FloorBench, member } from '../testing/floor-bench';

describe('one who does not hold the floor (6.3.5.3, 6.3.5.4)', () => {
  it('is told how it stands after a Floor Release, which frees nothing', () => {
    const floor = FloorBench.taken();
    expect(floor.send('bob', 'release')).toEqual(['bob: taken']);
    floor.send('ann', 'release');
    expect(floor.send('ann', 'release')).toEqual(['ann: idle']);
  });

  it('gets the Floor Ack that it asks for first', () => {
    const floor = FloorBench.taken();
    expect(floor.send('bob', 'release', { ackRequired: true })).toEqual(['bob: ack', 'bob: taken']);
    expect(floor.sentTo('bob').at(-2)).toEqual({ type: 'ack', source: 2, acknowledged: 4 });
  });

  it('is told that it is not queued', () => {
    const floor = FloorBench.taken();
    floor.send('bob', 'queue-position-request');
    expect(floor.sentTo('bob').at(-1)).toMatchObject({ type: 'queue-position-info', position: 254 });
  });

  it.each(['request', 'release', 'queue-position-request'] as const)(
    'gets the Track Info of its %s back',
    (type) => {
      const floor = FloorBench.taken();
      const trackInfo = Buffer.of(0, 0, 1, 2, 3, 4);
      floor.send('bob', type, { trackInfo });
      expect(floor.sentTo('bob').at(-1)).toMatchObject({ trackInfo });
    },
  );

  it('sees one sequence number rise through Floor Idle and Floor Taken, and wrap (8.2.3.10)', () => {
    const floor = FloorBench.taken();
    for (let sent = 2; sent < 0x10001; sent++) floor.send('bob', 'release');
    const sequences = floor
      .sentTo('bob')
      .map((message) => ('sequence' in message ? message.sequence : undefined));
    expect([...sequences.slice(0, 3), ...sequences.slice(-3)]).toEqual([1, 2, 3, 0xffff, 0, 1]);
  });
});

describe('voice without permission (6.3.5.4.6, 6.3.5.7)', () => {
  it('is revoked once, and again at each T8, until a Floor Release', () => {
    const floor = FloorBench.taken();
    expect([floor.talk('bob'), floor.talk('bob')]).toEqual([['bob: revoke 3'], []]);
    expect([floor.wait(999), floor.wait(1)]).toEqual([[], ['bob: revoke 3']]);
    expect(floor.send('bob', 'release')).toEqual(['bob: taken']);
    expect([...floor.talk('bob'), ...floor.wait(2999)]).toEqual([]);
  });

  it('is reported if it goes on after the third Floor Revoke', () => {
    const floor = FloorBench.taken();
    floor.talk('bob');
    expect(floor.wait(2500)).toEqual(['bob: revoke 3', 'bob: revoke 3']);
    floor.talk('bob');
    expect(floor.wait(500)).toEqual(['(revoke-ignored bob)']);
  });

  it('is not reported if it has stopped, even with no Floor Release', () => {
    const floor = FloorBench.taken();
    floor.talk('bob');
    floor.talk('bob');
    expect(floor.wait(3999)).toEqual(['bob: revoke 3', 'bob: revoke 3']);
  });

  it('is no longer revoked once its sender is granted the floor', () => {
    const floor = FloorBench.taken();
    floor.talk('bob');
    floor.send('ann', 'release');
    floor.send('bob', 'request');
    expect([...floor.talk('bob'), ...floor.wait(3999)]).toEqual(['forwarded']);
  });

  it('on an idle floor is revoked only from a former talker, once stragglers are past', () => {
    const floor = FloorBench.taken();
    floor.send('ann', 'release');
    floor.wait(199);
    expect(floor.talk('ann')).toEqual([]);
    floor.wait(1);
    expect([floor.talk('ann'), floor.talk('bob')]).toEqual([['ann: revoke 3'], []]);
  });
});

describe('a participant with no floor control', () => {
  it('counts as a listener, is sent nothing and is never heard', () => {
    const floor = new FloorBench();
    floor.join('ann', member('bob', { hasFloorControl: false }));
    expect(floor.send('bob', 'request')).toEqual([]);
    expect(floor.send('ann', 'request')).toEqual(['ann: granted', '(granted ann)']);
    expect([...floor.talk('bob'), ...floor.wait(2500), ...floor.talk('bob'), ...floor.wait(1000)]).toEqual(
      [],
    );
    expect(floor.sentTo('bob')).toEqual([]);
  });
});
