import { describe, expect, it } from 'vitest';
import { FloorBench, member, userOf } from '../testing/floor-bench';
import type { FloorPolicy } from './floor-types';

const queuer = (leg: string, changes = {}) => member(leg, { queueing: true, maxPriority: 5, ...changes });

/** Ann talks at priority 5, which none of the others can beat. */
function busy(policy: FloorPolicy = {}): FloorBench {
  const floor = new FloorBench({ t1Ms: 6000 }, 30_000, policy);
  floor.join(queuer('ann'), queuer('bob'), queuer('cat'), queuer('dan'));
  floor.send('ann', 'request', { priority: 5 });
  return floor;
}

describe('a request on a taken floor, with queueing (6.3.5.4.4)', () => {
  it('goes behind those of its priority and ahead of lower ones, who hear of their new place', () => {
    const floor = busy();
    expect(floor.send('bob', 'request', { priority: 2 })).toEqual(['bob: position 1']);
    expect(floor.send('cat', 'request', { priority: 2 })).toEqual(['cat: position 2']);
    expect(floor.send('dan', 'request', { priority: 3 })).toEqual([
      'dan: position 1',
      'bob: position 2',
      'cat: position 3',
    ]);
    expect(floor.sentTo('dan').at(-1)).toMatchObject({ priority: 3, indicator: 0x8400 });
  });

  it('keeps its place when repeated, and moves when its priority changes', () => {
    const floor = busy();
    floor.send('bob', 'request');
    floor.send('cat', 'request');
    expect(floor.send('bob', 'request')).toEqual(['bob: position 1']);
    expect(floor.send('cat', 'request', { priority: 1 })).toEqual(['cat: position 1', 'bob: position 2']);
  });

  it('waits at the default priority if no mc_priority was negotiated', () => {
    const floor = busy();
    floor.join(queuer('eve', { maxPriority: 0 }));
    expect(floor.send('eve', 'request', { priority: 200 })).toEqual(['eve: position 1']);
    expect(floor.sentTo('eve').at(-1)).toMatchObject({ priority: 0 });
  });

  it('is denied with cause 7 when the queue is full, unless it has a place already', () => {
    const floor = busy({ queueDepth: 1 });
    floor.send('bob', 'request');
    expect(floor.send('cat', 'request', { priority: 4 })).toEqual(['cat: deny 7']);
    expect(floor.send('bob', 'request', { priority: 1 })).toEqual(['bob: position 1']);
    expect(busy({ queueDepth: 0 }).send('bob', 'request')).toEqual(['bob: deny 7']);
  });

  it('is denied once it has waited the longest time, however often it was repeated', () => {
    const floor = busy({ maxQueueWaitMs: 2000 });
    floor.send('bob', 'request');
    floor.wait(1000);
    floor.send('cat', 'request');
    floor.send('bob', 'request');
    expect([floor.wait(999), floor.wait(1), floor.wait(1000)]).toEqual([
      [],
      ['bob: deny 1', 'cat: position 1'],
      ['cat: deny 1'],
    ]);
  });

  it('is told its place on asking, with the Track Info of the question (6.3.5.4.7)', () => {
    const floor = busy();
    const trackInfo = Buffer.of(1, 0, 0, 0, 0, 7);
    floor.send('bob', 'request');
    expect(floor.send('bob', 'queue-position-request', { trackInfo })).toEqual(['bob: position 1']);
    expect(floor.sentTo('bob').at(-1)).toMatchObject({ trackInfo });
    expect(floor.send('cat', 'queue-position-request')).toEqual(['cat: position 254']);
  });

  it('is told that its place is unknown where the field cannot hold it', () => {
    const floor = busy();
    const legs = Array.from({ length: 254 }, (_, index) => `m${index}`);
    floor.join(...legs.map((leg) => queuer(leg)));
    expect(legs.flatMap((leg) => floor.send(leg, 'request')).slice(-2)).toEqual([
      'm252: position 253',
      'm253: position 255',
    ]);
  });
});

describe('the head of the queue (6.3.4.3.2)', () => {
  it.each([
    ['releases', (floor) => floor.send('ann', 'release')],
    ['falls silent', (floor) => floor.wait(6000)],
    ['leaves', (floor) => floor.leave('ann')],
  ])('is granted with no Floor Idle when the talker %s', (_, end) => {
    const floor = busy();
    floor.send('bob', 'request');
    floor.send('cat', 'request');
    const said: string[] = end(floor);
    expect(said).toEqual(expect.arrayContaining(['bob: granted', 'cat: taken', 'cat: position 1']));
    expect(said.filter((words) => words.endsWith('idle'))).toEqual([]);
  });

  it('gets its grant C20 times, T20 apart, and loses it at T1 (6.3.4.4.9, 6.3.4.4.10)', () => {
    const floor = busy();
    floor.send('bob', 'request');
    floor.send('ann', 'release');
    expect([floor.wait(999), floor.wait(1), floor.wait(4999)]).toEqual([
      [],
      ['bob: granted'],
      ['bob: granted'],
    ]);
    expect(floor.wait(1)).toContain('(released bob silent)');
  });
});

describe('a queued request is withdrawn', () => {
  function queued(): FloorBench {
    const floor = busy();
    floor.send('bob', 'request');
    floor.send('cat', 'request');
    return floor;
  }

  it('by a Floor Release (6.3.5.4.5)', () => {
    expect(queued().send('bob', 'release')).toEqual(['cat: position 1', 'bob: taken']);
  });

  it('when its sender leaves (6.3.5.8.2)', () => {
    expect(queued().leave('bob')).toEqual(['cat: position 1']);
  });

  it('with cause 5 when its sender becomes receive-only', () => {
    expect(queued().update('bob', { receiveOnly: true })).toEqual(['bob: deny 5', 'cat: position 1']);
  });

  it.each([[undefined], [[userOf('bob')]]])(
    'by Queued Floor Requests that lists %s (8.2.15)',
    (queuedUsers) => {
      const floor = queued();
      expect(floor.send('bob', 'queued-requests', { purpose: 0, queuedUsers })).toEqual([
        'cat: position 1',
        'bob: position 254',
        'bob: queued-requests',
      ]);
      expect(floor.sentTo('bob').at(-1)).toMatchObject({ purpose: 1, result: 0 });
    },
  );

  it('by Queued Floor Requests with no fields', () => {
    expect(queued().send('bob', 'queued-requests')).toEqual(['cat: position 1', 'bob: position 254']);
  });

  it('not by another user, nor by a message with another purpose', () => {
    const floor = queued();
    floor.send('dan', 'queued-requests', { purpose: 0, queuedUsers: [userOf('bob')] });
    floor.send('dan', 'queued-requests', { purpose: 0 });
    expect(floor.sentTo('dan').slice(-2)).toMatchObject([{ result: 1 }, { result: 3 }]);
    expect(floor.send('bob', 'queued-requests', { purpose: 2 })).toEqual([]);
    expect(floor.send('ann', 'release')).toContain('bob: granted');
  });

  it('and one who cancels in an empty queue is told so', () => {
    const floor = busy();
    floor.send('bob', 'queued-requests', { purpose: 0 });
    expect(floor.sentTo('bob').at(-1)).toMatchObject({ result: 2 });
  });

  it('not by a new description that changes no stream', () => {
    const floor = queued();
    expect(
      floor.join(queuer('bob', { keepsFloorStream: true }), queuer('ann', { keepsFloorStream: true })),
    ).toEqual([]);
    expect(floor.send('ann', 'release')).toContain('bob: granted');
  });
});

describe('the implicit request of one who joins a running call (6.3.5.2.2)', () => {
  const joiner = (changes = {}) =>
    member('eve', { joinsLate: true, implicitRequest: true, awaitsAnswer: true, maxPriority: 9, ...changes });

  it('is granted on an idle floor', () => {
    const floor = new FloorBench();
    floor.join('ann');
    expect(floor.join(joiner())).toContain('(connected eve talking)');
  });

  it('is queued at no more than the priority of the talker, whom it does not pre-empt', () => {
    const floor = busy();
    expect(floor.join(joiner({ queueing: true }))).toEqual(['(connected eve pending)']);
    expect(floor.confirm('eve')).toEqual(['eve: position 1', 'eve: taken']);
    expect(floor.sentTo('eve')[0]).toMatchObject({ priority: 5 });
  });

  it('is granted once it can be told, if its turn comes before its answer', () => {
    const floor = busy();
    floor.join(joiner({ queueing: true }));
    floor.send('ann', 'release');
    expect([floor.confirm('eve'), floor.wait(1000)]).toEqual([['eve: granted'], ['eve: granted']]);
  });

  it.each([
    ['without queueing', {}, {}],
    ['in a full queue', { queueDepth: 0 }, { queueing: true }],
    ['in an audio cut-in group', { audioCutIn: true }, { queueing: true }],
    ['beside a dual floor', { dualFloor: true }, {}],
  ])('gets only Floor Taken %s', (_, policy, changes) => {
    const floor = busy(policy);
    expect([...floor.join(joiner(changes)), ...floor.confirm('eve')]).toEqual([
      '(connected eve)',
      'eve: taken',
    ]);
  });

  it('pre-empts in an emergency, and is told nothing that looks like a refusal', () => {
    const floor = busy();
    floor.prioritise('emergency', 'eve');
    expect(floor.join(joiner({ maxPriority: 0 }))).toEqual([
      'ann: revoke 4',
      '(pre-empted ann)',
      '(connected eve pending)',
    ]);
    expect(floor.confirm('eve')).toEqual([]);
    expect(floor.send('ann', 'release')).toContain('eve: granted');
  });
});
