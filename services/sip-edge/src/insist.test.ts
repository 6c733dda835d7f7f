import { UnavailableError } from '@wilco/platform';
import { expect, test } from 'vitest';
import { insisting } from './insist';

function failingOnce(error) {
  let attempts = 0;
  return async () => {
    if (++attempts === 1) throw error;
  };
}

test('waits for a store that is away, with no more attempts at once than it may, and for no other fault', async () => {
  const insist = insisting(2);
  const errors = [new TypeError('a defect'), ...Array(3).fill(new UnavailableError('Redis'))];
  const outcomes = await Promise.allSettled(errors.map((error) => insist(failingOnce(error))));
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled', 'rejected']);
});
