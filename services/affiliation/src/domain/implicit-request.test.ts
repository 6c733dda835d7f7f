import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { notified, told, User } from '../../test/user';

const one = { maxAffiliations: 1 };
const urgent = { ...one, mayExceed: true };
const outcomeOf = ({ result }) => result.outcome;
const ranked = (priorities) => new User({ priorities: new Map(Object.entries(priorities)) });

describe('a request that affiliates implicitly (9.2.2.2.11, 9.2.2.2.12)', () => {
  test('adds nothing if this client is affiliated or affiliating, but does for another or one that leaves', () => {
    const ann = new User().affiliate('radio', ['fire', 'police']).affiliate('desk', ['chiefs']);
    ann.publish('radio', ['fire', 'medics']);
    const groups = ['fire', 'medics', 'chiefs', 'police'];
    expect(groups.map((group) => outcomeOf(ann.claim(group, 'radio', group)))).toEqual([
      'already',
      'already',
      'added',
      'added',
    ]);
  });

  test('shows as affiliating, and is not told to the group even by a PUBLISH that leaves it out (step 7)', () => {
    const ann = new User();
    expect(ann.claim('call', 'radio', 'chat').letters).toEqual([]);
    expect(notified(ann.watch())).toEqual([['radio chat affiliating']]);
    const published = ann.publish('radio', ['fire']);
    expect(told(published)).toEqual({ fire: ['radio'] });
    expect(notified(published)).toEqual([['radio fire affiliating', 'radio chat affiliating']]);
    ann.publish('radio', [], { expires: 0 });
    expect(told(ann.conclude('call', true))).toEqual({ chat: ['radio'] });
  });

  test('lasts for as long as its call is being set up', () => {
    const ann = new User();
    ann.claim('call', 'radio', 'fire');
    for (let minutes = 0; minutes < 10; minutes++) {
      ann.advance(60_000);
      ann.receive({ type: 'implicit-pending', request: 'call' });
    }
    expect(told(ann.conclude('call', true))).toEqual({ fire: ['radio'] });
  });

  test('changes nothing when it is asked again', () => {
    const ann = new User();
    ann.claim('call', 'radio', 'chat', one);
    const again = ann.claim('call', 'radio', 'chat', one);
    expect([outcomeOf(again), again.written]).toEqual(['added', ['header']]);
  });

  test("counts each group once over all the user's clients, and is refused past N2 (steps 8 to 10)", () => {
    const ann = new User().affiliate('desk', ['fire']);
    const { state } = ann;
    expect([outcomeOf(ann.claim('first', 'radio', 'chat', one)), ann.state]).toEqual(['too-many', state]);
    expect(outcomeOf(ann.claim('second', 'radio', 'fire', one))).toBe('added');
  });

  test('counts against N2 until it is settled', () => {
    const ann = new User();
    ann.claim('call', 'radio', 'chat', one);
    expect(outcomeOf(ann.claim('other', 'desk', 'medics', one))).toBe('too-many');
    expect([ann.affiliate('desk', ['fire'], one).entries, told(ann.logOn('desk', ['fire'], one))]).toEqual([
      [],
      {},
    ]);
    ann.conclude('call', false);
    expect(ann.affiliate('desk', ['fire'], one).entries).toEqual(['desk fire affiliated']);
  });

  test('outlasts the longest set-up, and then ends by itself', () => {
    const ann = new User();
    ann.claim('call', 'radio', 'chat');
    ann.advance(30_000 + 32_000);
    expect(ann.state.claims).toHaveLength(1);
    expect([ann.advance(30_000).letters, ann.state, ann.timers]).toEqual([[], undefined, {}]);
    expect(ann.conclude('call', true).letters).toEqual([]);
  });

  test("ends with its client's log-off", () => {
    const ann = new User();
    for (const client of ['radio', 'desk']) ann.claim(client, client, 'chat');
    ann.receive({ type: 'logged-off', clientId: 'radio' });
    expect([told(ann.conclude('radio', true)), told(ann.conclude('desk', true))]).toEqual([
      {},
      { chat: ['desk'] },
    ]);
  });
});

describe('its outcome', () => {
  test('tells the group, and notifies (9.2.2.2.13)', () => {
    const ann = new User();
    ann.watch();
    ann.claim('call', 'radio', 'chat');
    const [{ revision }] = ann.conclude('call', true).letters;
    const decided = ann.receive({ type: 'decided', group: 'chat', revision, accepted: true });
    expect([notified(decided), ann.timers]).toEqual([[['radio chat affiliated']], {}]);
  });

  test('removes only what that request added (9.2.2.2.14)', () => {
    const ann = new User().affiliate('radio', ['fire']).affiliate('desk', ['chat']);
    ann.watch();
    for (const group of ['fire', 'chat']) ann.claim(group, 'radio', group);
    expect(ann.conclude('fire', false).letters).toEqual([]);
    const refused = ann.conclude('chat', false);
    expect([told(refused), notified(refused)]).toEqual([
      {},
      [['radio fire affiliated', 'desk chat affiliated']],
    ]);
  });

  test('does not undo a PUBLISH that named the group meanwhile', () => {
    const ann = new User();
    ann.claim('call', 'radio', 'chat', one);
    ann.affiliate('radio', ['chat'], one).conclude('call', false);
    expect(ann.entries).toEqual(['radio chat affiliated']);
  });

  test.each([
    [false, true],
    [true, false],
    [true, true],
  ])('is a success if either of two overlapping requests is one: %s, then %s', (first, second) => {
    const ann = new User();
    for (const request of ['call', 'alert']) ann.claim(request, 'radio', 'chat', one);
    ann.settle(ann.conclude('call', first)).settle(ann.conclude('alert', second));
    expect([ann.entries, ann.state.claims]).toEqual([['radio chat affiliated'], []]);
  });
});

describe('a priority request that may exceed N2', () => {
  function inEmergency(ann = new User()) {
    ann.affiliate('radio', ['fire'], one).claim('call', 'radio', 'mayday', urgent);
    return ann.settle(ann.conclude('call', true));
  }
  const both = ['radio fire affiliated', 'radio mayday affiliated'];

  test.each([
    ['order', () => new User()],
    ['priority', () => ranked({ fire: 5, mayday: 1, medics: 9 })],
  ])('keeps both groups through a refresh, a PUBLISH and a log-on, and admits no third: by %s', (_, user) => {
    const ann = inEmergency(user());
    expect(ann.affiliate('radio', undefined, one).entries).toEqual(both);
    expect(ann.affiliate('radio', ['medics', 'fire', 'mayday'], one).entries).toEqual(both);
    expect(ann.settle(ann.logOn('radio', ['medics'], one)).entries).toEqual(both);
  });

  test('leaves no room for a new group until the user is within N2 again', () => {
    const ann = inEmergency();
    expect(ann.affiliate('radio', ['medics', 'mayday'], one).entries).toEqual(['radio mayday affiliated']);
    expect(ann.affiliate('radio', ['medics'], one).entries).toEqual(['radio medics affiliated']);
  });

  test('lends its exception to nothing else before it is granted', () => {
    const ann = new User().affiliate('radio', ['fire']);
    ann.claim('call', 'radio', 'mayday', urgent);
    expect(outcomeOf(ann.claim('plain', 'radio', 'mayday', one))).toBe('too-many');
    ann.affiliate('desk', ['mayday'], one).conclude('call', false);
    expect(ann.entries).toEqual(['radio fire affiliated']);
  });
});

describe('the policy that keeps groups by priority', () => {
  const priorities = { low: 1, same: 1, middle: 5, high: 9 };
  const two = { maxAffiliations: 2 };

  test('ranks a PUBLISH by priority, then by what the client has, then by order (9.2.2.2.3 step 14c)', () => {
    const ann = ranked(priorities).affiliate('radio', ['same', 'low'], one);
    expect(ann.affiliate('radio', ['low', 'same', 'high'], two).entries).toEqual([
      'radio same affiliated',
      'radio high affiliated',
    ]);
  });

  test("never takes another client's group", () => {
    const ann = ranked(priorities).affiliate('desk', ['low']).affiliate('radio', ['high'], one);
    expect([ann.entries, outcomeOf(ann.claim('call', 'radio', 'high', one))]).toEqual([
      ['desk low affiliated'],
      'too-many',
    ]);
  });

  test('lets a configured group displace a lower one at log-on (9.2.2.2.15 step 9c)', () => {
    const ann = ranked(priorities).affiliate('radio', ['low']);
    expect(told(ann.logOn('radio', ['middle', 'high'], one))).toEqual({ low: [], high: ['radio'] });
  });

  test('gives up the lowest group for a higher one, but only on success (9.2.2.2.12 step 9)', () => {
    const ann = ranked(priorities).affiliate('radio', ['low', 'middle']);
    expect(outcomeOf(ann.claim('equal', 'radio', 'same', two))).toBe('too-many');
    for (const request of ['refused', 'granted']) ann.claim(request, 'radio', 'high', two);
    expect(told(ann.conclude('refused', false))).toEqual({});
    expect(told(ann.conclude('granted', true))).toEqual({ low: [], high: ['radio'] });
  });

  test('lends the place of a group that is about to go only to a priority request, which then keeps it', () => {
    const ann = ranked(priorities).affiliate('radio', ['low']);
    ann.claim('call', 'radio', 'high', one);
    expect(outcomeOf(ann.claim('plain', 'desk', 'low', one))).toBe('too-many');
    ann.claim('alert', 'desk', 'low', urgent);
    ann.settle(ann.conclude('alert', true)).settle(ann.conclude('call', true));
    expect(ann.entries).toEqual(['desk low affiliated', 'radio high affiliated']);
  });

  test('gives up as many as a lowered N2 needs', () => {
    const ann = ranked(priorities).affiliate('radio', ['low', 'middle']);
    ann.claim('call', 'radio', 'high', one);
    expect(ann.settle(ann.conclude('call', true)).entries).toEqual(['radio high affiliated']);
  });
});

test('no order of requests, outcomes and answers shows more than N2, or leaves a group misinformed', () => {
  const [client, group] = [fc.constantFrom('radio', 'desk'), fc.constantFrom('a', 'b', 'c', 'd', 'e')];
  const event = fc.record({
    kind: fc.constantFrom('publish', 'claim', 'claim', 'conclude', 'conclude', 'answer', 'logOn', 'logOff'),
    client,
    groups: fc.uniqueArray(group, { minLength: 1, maxLength: 3 }),
    pick: fc.nat(3),
    granted: fc.boolean(),
  });
  const limit = { maxAffiliations: 2 };
  const property = fc.property(
    fc.boolean(),
    fc.array(event, { minLength: 15, maxLength: 40 }),
    (byPriority, events) => {
      const ann = byPriority ? ranked({ a: 1, b: 2, c: 3, d: 4, e: 5 }) : new User();
      const [requests, unanswered, atGroups] = [[], [], {}];
      const check = (outcome) => {
        unanswered.push(...outcome.letters.filter(({ type }) => type === 'interest'));
        Object.assign(atGroups, told(outcome));
        for (const lines of notified(outcome)) {
          const groups = lines
            .filter((line) => !line.endsWith(' deaffiliating'))
            .map((line) => line.split(' ')[1]);
          expect(new Set(groups).size).toBeLessThanOrEqual(2);
        }
      };
      const answer = ({ to, revision, clients }) =>
        check(ann.receive({ type: 'decided', group: to.id, revision, accepted: clients.length > 0 }));
      ann.watch();
      for (const [number, { kind, client, groups, pick, granted }] of events.entries()) {
        if (kind === 'publish') check(ann.publish(client, groups, limit));
        if (kind === 'logOn') check(ann.logOn(client, groups, limit));
        if (kind === 'logOff') check(ann.receive({ type: 'logged-off', clientId: client }));
        if (kind === 'claim' && outcomeOf(ann.claim(`${number}`, client, groups[0], limit)) === 'added')
          requests.push(`${number}`);
        if (kind === 'conclude' && requests.length > 0)
          check(ann.conclude(requests.splice(pick % requests.length, 1)[0], granted));
        if (kind === 'answer') unanswered.splice(0, pick + 1).forEach(answer);
      }
      unanswered.splice(0).forEach(answer);
      const known = Object.entries(atGroups).flatMap(([id, clients]) =>
        clients.map((each) => `${each} ${id} affiliated`),
      );
      expect(ann.entries.sort()).toEqual(known.sort());
    },
  );
  fc.assert(property, { seed: 92222, numRuns: 400 });
});
