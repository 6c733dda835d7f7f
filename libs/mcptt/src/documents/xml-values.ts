import { FormatError } from '../format-error';

/** Turns the trimmed text of an element or attribute into a value, or throws FormatError. */
export type Parser<T> = (text: string) => T;

const mustBe = (expectation: string, text: string): FormatError =>
  new FormatError(`must be ${expectation}, not ${JSON.stringify(text.slice(0, 40))}`);

export const words: Parser<string | undefined> = (text) => text.replace(/\s+/g, ' ') || undefined;

export const boolean: Parser<boolean> = (text) => {
  if (!/^(true|false|1|0)$/i.test(text)) throw mustBe('true or false', text);
  return /^(true|1)$/i.test(text);
};

export const integer =
  (min: number, max = Number.MAX_SAFE_INTEGER): Parser<number> =>
  (text) => {
    const value = Number(text);
    if (/^\+?\d+$/.test(text) && value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    throw mustBe(`a whole number ${range}`, text);
  };

export const oneOf =
  <T extends string>(choices: readonly T[]): Parser<T> =>
  (text) => {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (choice === undefined) throw mustBe(`one of ${choices.join(', ')}`, text);
    return choice;
  };

const DURATION =
  /^P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d*\.?\d+)S)?)?$/i;
const DAY_MS = 86_400_000;
/** A timer has no calendar, so a year is 365 days and a month 30. */
const UNITS_MS = [365 * DAY_MS, 30 * DAY_MS, DAY_MS, 3_600_000, 60_000, 1_000];
const MAX_DURATION_LENGTH = 64;

/** Nearly 25 days. `setTimeout` fires a longer one at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

function readDuration(text: string): number {
  const parts = text.length <= MAX_DURATION_LENGTH ? DURATION.exec(text) : null;
  if (!parts) throw mustBe('a duration such as PT30S', text);
  return Math.round(UNITS_MS.reduce((sum, unit, at) => sum + unit * Number(parts[at + 1] ?? 0), 0));
}

/** xs:duration, in milliseconds, and no longer than a timer can run. */
export const duration: Parser<number> = (text) => {
  const total = readDuration(text);
  if (!Number.isSafeInteger(total)) throw mustBe('a duration such as PT30S', text);
  return Math.min(total, LONGEST_TIMER_MS);
};

/** TS 24.379 B.2.1 lets a limit be infinite, which xs:duration cannot say. Any plain attempt is taken. */
export const timeLimit: Parser<number | undefined> = (text) => {
  if (/^(|0|inf|infinite|infinity)$/i.test(text)) return undefined;
  const total = readDuration(text);
  return total === 0 || total >= LONGEST_TIMER_MS ? undefined : total;
};
