import { describe, expect, it } from 'vitest';
import { duration } from './xml-values';

describe('a duration', () => {
  it.each([
    ['PT0.25S', 250],
    ['PT90S', 90_000],
    ['PT1H1M', 3_660_000],
    ['P1D', 86_400_000],
    ['P0Y0M0DT0H0M4.000S', 4_000],
    ['P1Y', 2 ** 31 - 1],
  ])('%s is %i ms', (text, milliseconds) => {
    expect(duration(text)).toBe(milliseconds);
  });

  it.each(['', 'P', 'PT', '30', '-PT1S', 'P30S', `P${'9'.repeat(30)}Y`])('"%s" is refused', (text) => {
    expect(() => duration(text)).toThrow('must be a duration');
  });
});
