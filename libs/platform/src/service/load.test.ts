import { describe, expect, it } from 'vitest';
import { LoadJudge } from './load';

/** Each stretch is a utilisation, its length in milliseconds, and the share of a core. Gives the verdict at the end of each. */
function verdicts(...stretches: [number, number, number?][]) {
  const judge = new LoadJudge();
  return stretches.map(([utilisation, ms, share = utilisation]) => {
    for (let passed = 0; passed < ms; passed += 100) judge.sample(utilisation, 100, 100 * share);
    return judge.overloaded;
  });
}

describe('a process', () => {
  it('is overloaded after two seconds without rest, until its first rest', () => {
    expect(verdicts([1, 1900], [1, 100], [0.5, 100])).toEqual([false, true, false]);
  });

  it('is not overloaded while it is only busy, or by bursts', () => {
    expect(verdicts([0.9, 60_000], [1, 1900], [0.5, 100], [1, 1900])).not.toContain(true);
  });

  it('is overloaded again at once within five seconds, but not later', () => {
    expect(verdicts([1, 2000], [0.5, 4900], [1, 100]).at(-1)).toBe(true);
    expect(verdicts([1, 2000], [0.5, 5000], [1, 100]).at(-1)).toBe(false);
  });

  it('is not overloaded by a little work on a busy machine, but is by much', () => {
    expect(verdicts([1, 14_000, 0.1], [0.5, 100], [1, 5900, 0.25], [1, 100, 0.25])).toEqual([
      false,
      false,
      false,
      true,
    ]);
  });

  it('is not overloaded by one long pause', () => {
    const judge = new LoadJudge();
    judge.sample(1, 30_000, 30_000);
    expect(judge.overloaded).toBe(false);
  });
});
