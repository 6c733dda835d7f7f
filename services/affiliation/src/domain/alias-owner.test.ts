import { describe, expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { recordAliasInterest, reviewHolders } from './alias-owner';
import { reviewIsDue } from './review';

const everyone = ['ann', 'ben', 'cat'];
const takingOver = { takeOver: true, mayTakeOver: true };
const outcomes = ({ letters }) => letters.map(({ to, outcome }) => `${to.id} ${outcome}`);

class Alias extends Rehearsal {
  constructor(settings = {}) {
    super('chief', { onTimer: reviewIsDue });
    this.settings = { id: 'chief', users: everyone, allowTakeover: false, ...settings };
  }

  get holders() {
    return [...this.parts.keys()];
  }

  ask(user, more = {}, revision = ++this.now) {
    const activation = more && { takeOver: false, mayTakeOver: false, profileIndex: 1, ...more };
    return this.apply((step) => recordAliasInterest(step, { user, revision, activation }, this.settings));
  }

  review = (users = new Map()) =>
    this.apply((step) => reviewHolders(step, this.settings, users, { askedAt: this.now, announced: false }));
}

describe('the owner of an alias (9A.2.2.3.3)', () => {
  test('refuses a user who is not on its list, and all if it is not configured', () => {
    const chief = new Alias({ users: ['ann'] });
    expect(outcomes(chief.ask('ben', takingOver))).toEqual(['ben inactive']);
    chief.settings = undefined;
    expect([outcomes(chief.ask('ann')), chief.state]).toEqual([['ann inactive'], undefined]);
  });

  test('activates up to its limit, counts a holder once, and frees a place that is given up', () => {
    const chief = new Alias({ maxActivations: 2 });
    const answers = ['ann', 'ben', 'ann', 'cat'].flatMap((user) => outcomes(chief.ask(user)));
    expect(answers).toEqual(['ann activated', 'ben activated', 'ann activated', 'cat inactive']);
    expect([chief.ask('ann', null), chief.ask('cat')].flatMap(outcomes)).toEqual([
      'ann inactive',
      'cat activated',
    ]);
  });

  test.each([
    [false, true, true, ['ben inactive']],
    [true, false, true, ['ben inactive']],
    [false, true, false, ['ben inactive']],
    [true, true, false, ['ben take-over-possible']],
    [true, true, true, ['ann inactive', 'ben activated']],
  ])(
    'at its limit, with allow-takeover %s, the right %s and take-over %s: %j',
    (allowTakeover, mayTakeOver, takeOver, told) => {
      const chief = new Alias({ maxActivations: 1, allowTakeover });
      chief.ask('ann');
      expect(outcomes(chief.ask('ben', { mayTakeOver, takeOver }))).toEqual(told);
      expect(chief.holders).toHaveLength(1);
    },
  );

  test('takes from nobody while there is room, and then from the longest holder', () => {
    const chief = new Alias({ maxActivations: 2, allowTakeover: true });
    chief.ask('ann');
    expect(outcomes(chief.ask('ben', takingOver))).toEqual(['ben activated']);
    chief.ask('ann', {}, 7);
    expect(chief.ask('cat', takingOver).letters[0]).toMatchObject({
      to: { id: 'ann' },
      revision: 7,
      outcome: 'inactive',
    });
  });
});

describe('a review of its holders', () => {
  function held() {
    const chief = new Alias();
    for (const user of everyone) chief.ask(user, { profileIndex: 2 });
    chief.advance(2000);
    return chief;
  }
  const allowedIn = (index) => ({
    profiles: [1, 2].map((each) => ({ index: each, functionalAliases: each === index ? ['chief'] : [] })),
  });

  test('withdraws it from one who is off its list, and from all once it is gone', () => {
    const chief = held();
    chief.settings.users = ['ann', 'ben'];
    expect(outcomes(chief.review())).toEqual(['cat inactive']);
    chief.settings = undefined;
    expect([outcomes(chief.review()), chief.state, chief.timers]).toEqual([
      ['ann inactive', 'ben inactive'],
      undefined,
      {},
    ]);
  });

  test('withdraws it from one whose profile in force no longer has it, or who is gone', () => {
    const users = new Map(Object.entries({ ann: allowedIn(2), ben: allowedIn(1), cat: undefined }));
    expect(outcomes(held().review(users))).toEqual(['ben inactive', 'cat inactive']);
  });

  test('leaves a lowered limit to the next request', () => {
    const chief = held();
    Object.assign(chief.settings, { users: [...everyone, 'dan'], maxActivations: 1, allowTakeover: true });
    expect(outcomes(chief.review())).toEqual([]);
    chief.ask('dan', takingOver);
    expect(chief.holders).toEqual(['dan']);
  });

  test('comes again soon for a holder who may have been let in by a newer document', () => {
    const chief = new Alias();
    chief.ask('ann');
    chief.settings.users = [];
    expect([outcomes(chief.review()), chief.advance(2000).effects]).toEqual([[], ['review']]);
    expect(outcomes(chief.review())).toEqual(['ann inactive']);
  });
});
