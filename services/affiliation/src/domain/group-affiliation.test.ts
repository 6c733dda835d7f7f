import { describe, expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { notified, User } from '../../test/user';
import { recordInterest, reviewMembers } from './group-affiliation';
import { reviewIsDue } from './review';

const documentOf = (members, more = {}) => ({
  members: members.map((id) => ({ id })),
  aliasesForbiddenToDeaffiliate: [],
  aliasesForbiddenToDeaffiliateLast: [],
  ...more,
});
const toCall = ({ letters }) =>
  letters.filter(({ to }) => to.kind === 'group-call').map(({ to, ...message }) => message);
const CHANGED = { type: 'document-changed' };

class Group extends Rehearsal {
  constructor(more = {}, users = ['ann', 'ben']) {
    super('fire', { onTimer: reviewIsDue });
    this.document = documentOf(['ann', 'ben'], more);
    for (const user of users) this.interest(user, ['radio']);
  }

  interest = (user, clients, aliases?, holders = {}) =>
    this.apply((step) =>
      recordInterest(
        step,
        { user, clients, aliases, revision: 1 },
        this.document,
        new Map(Object.entries(holders)),
      ),
    );

  review = (announced = false) =>
    this.apply((step) =>
      reviewMembers(
        step,
        { group: this.document, digest: `${JSON.stringify(this.document)}` },
        { askedAt: this.now, announced },
      ),
    );

  /** Lets time pass until the next review, and gives how long that was and what the call was told. */
  nextReview() {
    const wait = this.timers.review;
    expect(this.advance(wait).effects).toEqual(['review']);
    return [wait, toCall(this.review())];
  }
}

describe("the group's call", () => {
  test('is told which clients have come and gone, and how many users there are', () => {
    const fire = new Group({}, ['ben']);
    const change = (joined, left, affiliated) => [
      { type: 'affiliation-changed', user: 'ann', joined, left, affiliated },
    ];
    expect(toCall(fire.interest('ann', ['radio', 'desk']))).toEqual(change(['radio', 'desk'], [], 2));
    expect(toCall(fire.interest('ann', ['desk', 'car']))).toEqual(change(['car'], ['radio'], 2));
    expect(toCall(fire.interest('ann', []))).toEqual(change([], ['desk', 'car'], 1));
  });

  test('is told nothing if nothing has changed', () => {
    const fire = new Group();
    expect(
      [fire.interest('ann', ['radio']), fire.interest('cat', ['radio']), fire.interest('cat', [])].flatMap(
        toCall,
      ),
    ).toEqual([]);
  });
});

describe('an alias that forbids leaving (9.2.2.3.3)', () => {
  const isKept = ({ letters }) => letters.at(-1).kept ?? false;

  test("binds its holder's last client only", () => {
    const fire = new Group({ aliasesForbiddenToDeaffiliate: ['chief'] });
    expect(isKept(fire.interest('ann', ['desk'], ['chief']))).toBe(false);
    const refused = fire.interest('ann', [], ['medic', 'chief']);
    expect([isKept(refused), toCall(refused), fire.parts.get('ann').clients]).toEqual([true, [], ['desk']]);
    expect(isKept(fire.interest('ann', [], ['medic']))).toBe(false);
  });

  test('if last, counts only the holders who are affiliated', () => {
    const [fire, holders] = [
      new Group({ aliasesForbiddenToDeaffiliateLast: ['chief'] }),
      { chief: ['ann', 'ben', 'cat'] },
    ];
    expect(['ann', 'ben'].map((user) => isKept(fire.interest(user, [], ['chief'], holders)))).toEqual([
      false,
      true,
    ]);
  });

  test('does not keep one who is no longer a member', () => {
    const fire = new Group();
    fire.document = documentOf(['ben'], { aliasesForbiddenToDeaffiliate: ['chief'] });
    expect([isKept(fire.interest('ann', [], ['chief'])), fire.parts.has('ann')]).toEqual([false, false]);
  });
});

describe('a changed document', () => {
  function changedTo(document) {
    const fire = new Group();
    fire.advance(2000);
    return Object.assign(fire, { document });
  }

  test('removes one who is no longer a member, and then tells the call of itself', () => {
    const review = changedTo(documentOf(['ben'])).review(true);
    expect(toCall(review)).toEqual([
      { type: 'affiliation-changed', user: 'ann', joined: [], left: ['radio'], affiliated: 1 },
      CHANGED,
    ]);

    const ann = new User().affiliate('radio', ['fire', 'medics']);
    ann.watch();
    expect(notified(ann.receive(review.letters.find(({ to }) => to.id === 'ann')))).toEqual([
      ['radio medics affiliated'],
    ]);
  });

  test('removes all if the group is gone, and nobody if it is disabled', () => {
    const [gone, disabled] = [
      changedTo(undefined),
      changedTo(documentOf(['ann', 'ben'], { disabled: true })),
    ];
    for (const fire of [gone, disabled]) fire.review(true);
    expect([gone.parts.size, gone.state, gone.timers, disabled.parts.size]).toEqual([0, undefined, {}, 2]);
  });

  test('is told to the call when nobody is affiliated, and leaves no record', () => {
    const fire = new Group({}, []);
    expect([toCall(fire.review(true)), fire.state, fire.timers]).toEqual([[CHANGED], undefined, {}]);
  });

  test('is looked at again soon, since the replica that was asked may have been behind', () => {
    const fire = changedTo(documentOf(['ann', 'ben']));
    fire.review(true);
    fire.document = documentOf(['ben']);
    expect(fire.nextReview()).toMatchObject([2000, [{ user: 'ann' }, CHANGED]]);
    expect([fire.nextReview(), fire.nextReview()]).toEqual([
      [2000, [CHANGED]],
      [60_000, []],
    ]);
  });

  test('is found within a minute if its announcement is lost, however busy the group', () => {
    const fire = new Group();
    fire.document = documentOf(['ben']);
    fire.advance(59_000);
    fire.interest('ben', ['desk']);
    expect(fire.nextReview()).toMatchObject([1000, [{ user: 'ann' }, CHANGED]]);
  });

  test('from a replica that is behind does not remove a member who has just been added', () => {
    const fire = new Group();
    const current = fire.document;
    fire.document = documentOf(['ben']);
    fire.review(true);
    fire.document = current;
    fire.nextReview();
    expect(fire.parts.size).toBe(2);
  });
});
