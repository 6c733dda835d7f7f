import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ASSIGNED_SSRC, FloorBench, member, OWN_SSRC } from '../testing/floor-bench';

const caller = member('ann', { implicitRequest: true, awaitsAnswer: true });

describe('joining (6.3.4.2.2, 6.3.5.2.2)', () => {
  it('runs no timer until someone is in', () => {
    const floor = new FloorBench();
    expect(floor.join()).toEqual([]);
    expect(floor.server.deadline).toBe(Infinity);
  });

  it('tells each participant once that the floor is idle', () => {
    const floor = new FloorBench();
    expect(floor.join('ann', 'bob')).toEqual(['ann: idle', 'bob: idle']);
    expect(floor.join('cat')).toEqual(['cat: idle']);
  });

  it('tells a late joiner who talks', () => {
    const floor = FloorBench.taken();
    expect(floor.join('cat')).toEqual(['cat: taken']);
    expect(floor.sentTo('cat')).toMatchObject([
      { grantedParty: 'sip:ann@example.org', talkerSsrc: OWN_SSRC },
    ]);
  });

  it('grants an implicit request with no Floor Idle before it', () => {
    const floor = new FloorBench();
    expect(floor.join({ ...caller, maxPriority: 4 }, 'bob')).toEqual([
      '(granted ann)',
      '(connected ann talking)',
      'bob: taken',
    ]);
    expect(floor.confirm('ann')).toEqual(['ann: granted']);
    expect(floor.sentTo('ann')).toMatchObject([{ priority: 4, talkerSsrc: ASSIGNED_SSRC }]);
    expect(floor.confirm('ann')).toEqual([]);
  });

  it('grants the implicit request of one who joins an idle floor', () => {
    const floor = new FloorBench();
    floor.join('bob');
    expect(floor.join(caller)).toEqual(['bob: taken', '(granted ann)', '(connected ann talking)']);
  });

  it('does not let an implicit request take the floor from its holder', () => {
    const floor = FloorBench.taken();
    expect(floor.join({ ...caller, leg: 'cat' })).toEqual(['(connected cat)']);
    expect(floor.confirm('cat')).toEqual(['cat: taken']);
  });

  it.each([
    ['is alone', [caller]],
    ['may only receive', [{ ...caller, receiveOnly: true }, member('bob')]],
    ['has no floor control', [{ ...caller, hasFloorControl: false }, member('bob')]],
  ])('does not grant the implicit request of one who %s', (_, entrants) => {
    const floor = new FloorBench();
    expect(floor.join(...entrants)).toContain('(connected ann)');
    expect(floor.talk('ann')).toEqual([]);
  });

  it('leaves the floor with a talker whose description is renewed', () => {
    const floor = FloorBench.taken();
    expect(floor.join('ann')).toEqual(['ann: granted']);
    expect(floor.talk('ann')).toEqual(['forwarded']);
  });

  it('revokes a talker who becomes receive-only', () => {
    const floor = FloorBench.taken();
    expect(floor.join({ ...caller, receiveOnly: true })).toEqual(['(connected ann)']);
    expect(floor.confirm('ann')).toEqual(['ann: revoke 3']);
    expect(floor.wait(3000)).toContain('bob: idle');
  });
});

describe('a participant that awaits its answer', () => {
  const waiting = member('cat', { awaitsAnswer: true });

  it('is told the present state, and no backlog', () => {
    const floor = FloorBench.taken();
    floor.join(waiting);
    floor.send('ann', 'release');
    floor.send('bob', 'request');
    floor.confirm('cat');
    expect(floor.sentTo('cat')).toMatchObject([
      { type: 'taken', grantedParty: 'sip:bob@example.org', sequence: 1 },
    ]);
  });

  it('is told at its first floor message', () => {
    const floor = FloorBench.taken();
    floor.join(waiting);
    expect(floor.send('cat', 'request')).toEqual(['cat: deny 1', 'cat: taken']);
    expect(floor.confirm('cat')).toEqual([]);
  });

  it('is not told of a grant that it has already released', () => {
    const floor = new FloorBench();
    floor.join(caller, 'bob');
    expect(floor.send('ann', 'release')).toEqual(['(released ann released)', 'ann: idle', 'bob: idle']);
  });

  it('does not keep the floor beyond T1 if it never turns up', () => {
    const floor = new FloorBench();
    floor.join(caller, 'bob');
    expect(floor.wait(4000)).toEqual(['(released ann silent)', 'bob: idle']);
    expect(floor.confirm('ann')).toEqual(['ann: idle']);
  });
});

describe('a client that turns out to be elsewhere', () => {
  it('is told what it has missed', () => {
    const floor = FloorBench.taken();
    expect(floor.send('bob', 'ack')).toEqual([]);
    expect(floor.send('bob', 'ack', {}, true)).toEqual(['bob: taken']);
  });
});

describe('leaving (6.3.4.4.11, 6.3.5.8.2)', () => {
  it('frees the floor of its holder, who is told nothing', () => {
    expect(FloorBench.taken().leave('ann')).toEqual(['(released ann left)', 'bob: idle']);
  });

  it('changes nothing for the talker when a listener goes', () => {
    const floor = FloorBench.taken();
    floor.talk('bob');
    expect(floor.leave('bob')).toEqual([]);
    expect([...floor.wait(3999), ...floor.send('bob', 'request'), ...floor.leave('bob')]).toEqual([]);
    expect(floor.talk('ann')).toEqual(['forwarded']);
  });
});

describe('whatever happens', () => {
  const leg = fc.constantFrom('ann', 'bob', 'cat');
  const terms = fc.record({
    receiveOnly: fc.boolean(),
    implicitRequest: fc.boolean(),
    awaitsAnswer: fc.boolean(),
  });
  const action = fc.constantFrom('join', 'confirm', 'leave', 'request', 'release', 'talk', 'wait');
  const steps = fc.array(fc.record({ action, leg, terms, ms: fc.nat(3000) }), { maxLength: 80, size: 'max' });

  it('only the one who was granted the floor is heard, and silence frees it', () => {
    const property = fc.property(steps, (script) => {
      const floor = new FloorBench({ t2Ms: 2000, t7Ms: 500 });
      let holder: string | undefined;
      const follow = (said: string[]): void => {
        for (const [, event, who] of said.map((words) => /^\((\w+) (\w+)/.exec(words) ?? [])) {
          if (event !== 'granted' && event !== 'released') continue;
          expect(holder).toBe(event === 'granted' ? undefined : who);
          holder = event === 'granted' ? who : undefined;
        }
      };
      for (const { action, leg, terms, ms } of script) {
        if (action === 'join') follow(floor.join(member(leg, terms)));
        else if (action === 'wait') follow(floor.wait(ms));
        else if (action === 'talk') expect(floor.talk(leg).includes('forwarded')).toBe(holder === leg);
        else if (action === 'request' || action === 'release') follow(floor.send(leg, action));
        else follow(floor[action](leg));
      }
      follow(floor.wait(10_000));
      expect(holder).toBeUndefined();
    });
    fc.assert(property, { seed: 634, numRuns: 500 });
  });
});
