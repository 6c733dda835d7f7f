import { expect, it, vi } from 'vitest';
import { sourceOf } from '../transport/address';
import { Allowances } from './allowances';

const LIMITS = { requestsPerSecond: 1, requestBurst: 1, sources: 100 };

it('saves up no more than a burst', () => {
  const allowances = new Allowances({ ...LIMITS, requestBurst: 2 }, vi.fn());
  allowances.take('a', 0);
  expect([1, 2, 3].map(() => allowances.take('a', 3_600_000))).toEqual([true, true, false]);
});

it('remembers as many sources as the limit, and says when one more makes it forget', () => {
  const onOverflow = vi.fn();
  const allowances = new Allowances(LIMITS, onOverflow);
  for (let source = 0; source < 100; source++) allowances.take(`${source}`, 0);
  expect([allowances.size, onOverflow.mock.calls.length]).toEqual([100, 0]);
  allowances.take('one more', 0);
  expect([allowances.size, onOverflow.mock.calls.length]).toEqual([51, 1]);
});

it('forgets without a word the sources that have been quiet', () => {
  const onOverflow = vi.fn();
  const allowances = new Allowances(LIMITS, onOverflow);
  for (let source = 0; source < 1000; source++) allowances.take(`${source}`, source * 1000);
  expect(onOverflow).not.toHaveBeenCalled();
});

it('stays within its size, and does not forget a busy source among many others', () => {
  const allowances = new Allowances(LIMITS, vi.fn());
  allowances.take('busy', 0);
  for (let source = 0; source < 1000; source++) {
    allowances.take(`${source}`, 0);
    expect(allowances.take('busy', 0)).toBe(false);
    expect(allowances.size).toBeLessThanOrEqual(100);
  }
});

it.each([
  ['192.0.2.1', '192.0.2.2', false],
  ['2001:db8:1:2:a:b:c:d', '2001:db8:1:2::1', true],
  ['2001:db8::1', '2001:db8::a:b:c:d', true],
  ['2001:db8:1:2::1', '2001:db8:1:3::1', false],
  ['2001:db8::1:a:b:c:d', '2001:db8::a:b:c:d', false],
  ['2001:db8:0:1::', '2001:db8::1:a:b:c:d', true],
])('takes %s and %s for one source: %s', (one, other, same) => {
  expect(sourceOf(one) === sourceOf(other)).toBe(same);
});
