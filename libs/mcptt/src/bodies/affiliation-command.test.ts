import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormatError } from '../format-error';
import { readAffiliationCommand, writeAffiliationCommand } from './affiliation-command';

const SEED = 24379;

test('reads back any command that it writes', () => {
  const groups = fc.uniqueArray(fc.stringMatching(/^sip:[a-z0-9&']{1,8}@example\.org$/));
  const property = fc.property(groups, groups, (affiliate, deaffiliate) => {
    const command = { affiliate, deaffiliate };
    expect(readAffiliationCommand(writeAffiliationCommand(command))).toEqual(command);
  });
  fc.assert(property, { seed: SEED });
});

test('leaves out an empty list', () => {
  expect(writeAffiliationCommand({ affiliate: [], deaffiliate: ['tel:g7'] })).toContain(
    '<command-list xmlns="urn:3gpp:ns:affiliationCommand:1.0"><de-affiliate><group>tel:g7</group></de-affiliate></command-list>',
  );
});

test('takes one without a namespace, in other spellings, and each group once', () => {
  const text =
    '<command-list><deaffiliate><group> sip:a@X.org </group></deaffiliate><De-Affiliate><group>a@x.org</group></De-Affiliate></command-list>';
  expect(readAffiliationCommand(text)).toEqual({ affiliate: [], deaffiliate: ['sip:a@x.org'] });
});

test.each([
  ['<command-list><affiliate><group>no uri</group></affiliate></command-list>', /<group> is not a URI/],
  ['<presence/>', /must be <command-list>/],
])('refuses %s', (text, cause) => expect(() => readAffiliationCommand(text)).toThrow(cause));

test('gives a damaged command a FormatError, or reads one that it can write', () => {
  const whole = writeAffiliationCommand({ affiliate: ['sip:a@example.org'], deaffiliate: ['tel:+15550100'] });
  const property = fc.property(
    fc.nat(whole.length),
    fc.nat(3),
    fc.string({ maxLength: 4 }),
    (at, cut, text) => {
      let command;
      try {
        command = readAffiliationCommand(whole.slice(0, at) + text + whole.slice(at + cut));
      } catch (error) {
        return void expect(error).toBeInstanceOf(FormatError);
      }
      expect(readAffiliationCommand(writeAffiliationCommand(command))).toEqual(command);
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 1000 });
});
