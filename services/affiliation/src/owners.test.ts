import { getGroup } from '@wilco/contracts';
import { UnavailableError } from '@wilco/platform';
import { describe, expect, test } from 'vitest';
import { Rehearsal } from '../../../libs/platform/test/rehearsal';
import { user, User } from '../test/user';
import { AliasOwners } from './alias-owners';
import { groupFacts } from './group-facts';
import { GroupOwners } from './group-owners';

const away = () => Promise.reject(new UnavailableError('away'));
const documentOf = (more = {}) => ({
  members: [{ id: user }],
  aliasesForbiddenToDeaffiliate: [],
  aliasesForbiddenToDeaffiliateLast: [],
  ...more,
});

/** One record that has long held the user, on a platform whose cache says that the user must go. */
function holding(Owners, ask) {
  const record = new Rehearsal('fire');
  record.apply((step) => step.parts.set(user, { clients: ['radio'], revision: 1, profileIndex: 1 }));
  const rig = { record };
  new Owners({
    ask,
    logger: { debug: () => undefined },
    documents: {
      group: () => Promise.resolve(undefined),
      serviceConfiguration: () => Promise.resolve({ functionalAliases: [] }),
    },
    host: (behaviour) => {
      rig.isDue = () => behaviour.perform('review', 'fire');
      return { apply: (_, rule) => Promise.resolve(record.apply(rule).result) };
    },
    hear: (_, handler) => (rig.announce = handler),
  });
  return rig;
}

describe('a review', () => {
  test.each([GroupOwners, AliasOwners])(
    'removes nobody while the documents cannot be had, and comes again: %o',
    async (Owners) => {
      const { record, isDue } = holding(Owners, away);
      isDue();
      await expect.poll(() => record.timers).toEqual({ review: 10_000 });
      expect(record.parts.size).toBe(1);
    },
  );

  test('covers the groups in use when an announcement names none', async () => {
    let group = documentOf();
    const { record, isDue, announce } = holding(GroupOwners, (operation) =>
      Promise.resolve(operation === getGroup && { group }),
    );
    isDue();
    await expect.poll(() => record.state?.digest).toBeDefined();
    group = undefined;
    await announce({ documents: 'users' });
    await announce({ documents: 'groups', ids: [] });
    expect(record.parts.size).toBe(1);
    await announce({ documents: 'groups' });
    expect(record.parts.size).toBe(0);
  });
});

describe('the facts for a PUBLISH', () => {
  const factsOf = (ann, group, keepBy, wish) =>
    ann.apply((step) => groupFacts({ group }, { keepBy }, step, { clientId: 'radio', ...wish })).result;
  const wish = { groups: ['fire', 'medics', 'closed', 'nowhere'], maxAffiliations: 1 };
  const documents = {
    fire: documentOf({ priority: 7, aliasesForbiddenToDeaffiliateLast: ['chief'] }),
    medics: documentOf({ aliasesForbiddenToDeaffiliate: ['other'] }),
    closed: documentOf({ priority: 9, members: [] }),
  };
  const lookUp = (id) => Promise.resolve(documents[id]);
  const chief = () => {
    const ann = new User().affiliate('radio', ['fire', 'medics']);
    ann.answer(ann.publishAliases(['chief']));
    return ann;
  };

  test('need no document within N2, or by order', async () => {
    const unwanted = () => Promise.reject(new Error('looked up'));
    expect(await factsOf(new User(), unwanted, 'priority', { ...wish, maxAffiliations: 4 })).toEqual({});
    expect(await factsOf(new User(), unwanted, 'order', wish)).toEqual({});
  });

  test('rank a group that will refuse the user lowest, and guard those that name its alias', async () => {
    const { priorities, guarded } = await factsOf(chief(), lookUp, 'priority', wish);
    expect([Object.fromEntries(priorities), [...guarded]]).toEqual([
      { fire: 7, medics: 0, closed: -1, nowhere: -1 },
      ['fire'],
    ]);
  });

  test('displace no group, and let each refuse, if a document cannot be had', async () => {
    const { priorities, guarded } = await factsOf(
      chief(),
      (id) => (id === 'medics' ? away() : lookUp(id)),
      'priority',
      wish,
    );
    expect([priorities.size, [...guarded]]).toEqual([0, ['fire', 'medics']]);
  });
});
