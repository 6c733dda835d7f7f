import { FormatError } from '@wilco/mcptt';

/** Turns a trimmed scalar into a value, or throws FormatError. */
export type Parser<T> = (text: string) => T;

export const mustBe = (expectation: string, text: string): FormatError =>
  new FormatError(`must be ${expectation}, not ${JSON.stringify(text.slice(0, 80))}`);

export const text: Parser<string> = (written) => written;

export const boolean: Parser<boolean> = (written) => {
  if (/^(true|yes|on)$/i.test(written)) return true;
  if (/^(false|no|off)$/i.test(written)) return false;
  throw mustBe('true or false', written);
};

export const integer =
  (min: number, max: number): Parser<number> =>
  (written) => {
    const value = Number(written);
    if (/^\d+$/.test(written) && value >= min && value <= max) return value;
    throw mustBe(`a whole number from ${min} to ${max}`, written);
  };

const MAX_LIMIT = 1_000_000;
export const limitFrom = (min: number): Parser<number> => integer(min, MAX_LIMIT);

export const MAX_SECONDS = 86_400;
const MIN_SECONDS = 0.001;

export const seconds: Parser<number> = (written) => {
  const value = Number(written);
  if (/^[\d.]+$/.test(written) && value >= MIN_SECONDS && value <= MAX_SECONDS) return value;
  throw mustBe(`a number of seconds from ${MIN_SECONDS} to ${MAX_SECONDS}`, written);
};

export const secondsAsMs: Parser<number> = (written) => Math.round(seconds(written) * 1000);

export const oneOf =
  <const T extends string>(choices: readonly T[]): Parser<T> =>
  (written) => {
    const choice = choices.find((candidate) => candidate === written.toLowerCase());
    if (choice === undefined) throw mustBe(`one of ${choices.join(', ')}`, written);
    return choice;
  };
