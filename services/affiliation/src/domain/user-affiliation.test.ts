import { describe, expect, test } from 'vitest';
import { told, User } from '../../test/user';

describe('a publication (9.2.2.2.3)', () => {
  test('tells only the groups that it changes, each of all the clients in it (step 17)', () => {
    const ann = new User().affiliate('radio', ['fire', 'medics']).affiliate('desk', ['medics', 'police']);
    expect(told(ann.publish('radio', ['fire', 'police']))).toEqual({
      medics: ['desk'],
      police: ['desk', 'radio'],
    });
  });

  test.each([
    ['a group left out (step 14a ii)', {}],
    ['Expires 0 (step 15)', { expires: 0 }],
  ])('keeps a deaffiliating entry for twice timer F if the group is silent: %s', (_, more) => {
    const ann = new User().affiliate('radio', ['fire']);
    ann.publish('radio', [], more);
    ann.advance(63_999);
    expect(ann.entries).toEqual(['radio fire deaffiliating']);
    ann.advance(1);
    expect([ann.state, ann.timers]).toEqual([undefined, {}]);
  });

  test('does not prolong an entry that is deaffiliating already (step 14a ii)', () => {
    const ann = new User().affiliate('radio', ['fire']);
    ann.publish('radio', []);
    ann.advance(60_000);
    ann.publish('radio', []);
    expect(ann.timers).toEqual({ expiry: 4000 });
  });

  test('takes back a deaffiliation, whose late answer then changes nothing (step 14a i)', () => {
    const ann = new User().affiliate('radio', ['fire']);
    const [leaving, returning] = [ann.publish('radio', []), ann.publish('radio', ['fire'])];
    expect(ann.settle(leaving).entries).toEqual(['radio fire affiliating']);
    ann.settle(returning).advance(64_000);
    expect(ann.entries).toEqual(['radio fire affiliated']);
  });

  test('is renewed by a refresh, and tells the group when it expires', () => {
    const ann = new User().affiliate('radio', ['fire'], { expires: 60 });
    ann.advance(50_000);
    expect(ann.publish('radio', undefined, { expires: 60 }).letters).toEqual([]);
    expect(ann.advance(59_999).letters).toEqual([]);
    expect(told(ann.advance(1))).toEqual({ fire: [] });
    expect(ann.state).toBeUndefined();
  });

  test('starts afresh with an entry that has expired, even before its timer fires (step 14a iii)', () => {
    const ann = new User().affiliate('radio', ['fire'], { expires: 60 });
    ann.now += 60_000;
    expect(told(ann.publish('radio', ['fire']))).toEqual({ fire: ['radio'] });
    expect(ann.entries).toEqual(['radio fire affiliating']);
  });

  test('counts no deaffiliating entry against N2, and prefers the groups that the client has (step 14c)', () => {
    const ann = new User().affiliate('desk', ['chiefs']).affiliate('radio', ['fire']);
    ann.publish('desk', []);
    ann.affiliate('radio', ['medics', 'police', 'fire'], { maxAffiliations: 2 });
    expect(ann.entries).toEqual([
      'desk chiefs deaffiliating',
      'radio fire affiliated',
      'radio medics affiliated',
    ]);
  });

  test("that the group refuses removes it from all the user's clients (9.2.2.2.6)", () => {
    const ann = new User().affiliate('desk', ['fire', 'medics']);
    expect(ann.settle(ann.publish('radio', ['fire']), false).entries).toEqual(['desk medics affiliated']);
  });

  test('cannot make entries for more than 64 clients', () => {
    const ann = new User();
    for (let number = 0; number < 70; number++) ann.publish(`radio${number}`, ['fire']);
    expect(ann.entries).toHaveLength(64);
  });
});

describe('implicit affiliation (9.2.2.2.15)', () => {
  test('adds groups without renewing those that the client has (step 8)', () => {
    const ann = new User().affiliate('radio', ['fire'], { expires: 60 });
    const added = ann.logOn('radio', ['fire', 'medics']);
    expect(told(added)).toEqual({ medics: ['radio'] });
    ann.settle(added).advance(60_000);
    expect(ann.entries).toEqual(['radio medics affiliated']);
  });

  test('does nothing if no group is new (step 8c)', () => {
    const ann = new User().affiliate('radio', ['fire']);
    const { state } = ann;
    expect([ann.logOn('radio', ['fire']).letters, ann.state]).toEqual([[], state]);
  });

  test('counts the groups of other clients against N2 (step 9)', () => {
    const ann = new User().affiliate('desk', ['fire']);
    expect(told(ann.logOn('radio', ['medics', 'fire'], { maxAffiliations: 1 }))).toEqual({
      fire: ['desk', 'radio'],
    });
  });
});

test("log-off removes a client's entries, and the last one those made for absent clients too", () => {
  const ann = new User()
    .affiliate('radio', ['fire'])
    .affiliate('desk', ['fire'])
    .affiliate('absent', ['medics']);
  expect(told(ann.receive({ type: 'logged-off', clientId: 'radio' }))).toEqual({ fire: ['desk'] });
  expect(told(ann.receive({ type: 'logged-off' }))).toEqual({ fire: [], medics: [] });
  expect(ann.state).toBeUndefined();
});
