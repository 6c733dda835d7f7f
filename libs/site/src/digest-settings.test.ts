import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { faultsOf, siteOf, siteYaml } from './test-site';

const files = (passwords, more = '') => ({
  'site.yaml': siteYaml(`sip: { digest: { passwords: sip.yaml${more} } }`),
  'sip.yaml': passwords,
});

describe('the passwords of direct clients', () => {
  it('are read by public identity, with defaults for the rest', async () => {
    const site = await siteOf(files('ida: 007\ntel:+1-555-0100: { username: cab, password: " a: b" }'));
    const { accounts, ...rest } = site.settings.sip.digest;
    expect(rest).toEqual({ realm: 'rail.example', algorithms: ['MD5'] });
    expect(accounts.of('sip:ida@rail.example')).toEqual({
      usernames: ['ida@rail.example', 'ida'],
      password: '007',
    });
    expect(accounts.of('tel:+15550100')).toMatchObject({ usernames: ['cab'] });
  });

  it('do not show when the site is printed', async () => {
    const site = await siteOf(files('ida: sesame'));
    expect(JSON.stringify(site) + inspect(site, { depth: null })).not.toContain('sesame');
  });

  it.each([
    ['no colon', 'ida: x\njon sesame: x'],
    ['a misspelt key', 'ida: x\njon: { sesame: x }'],
    ['an unquoted symbol', 'ida: x\njon: *sesame'],
    ['an identity twice', 'ida: x\nsip:ida@RAIL.example: sesame'],
    ['no password', 'ida: x\njon:'],
  ])('are not quoted in the fault for %s', async (_, text) => {
    const faults = await faultsOf(files(text));
    expect(faults).toEqual([expect.stringMatching(/^sip.yaml:2: write each identity once/)]);
    expect(faults[0]).not.toContain('sesame');
  });

  it('must not be an empty file', async () => {
    expect(await faultsOf(files(''))).toEqual([
      'sip.yaml:1: holds no password, so no direct client could log on',
    ]);
  });

  it('need their file, and a known algorithm', async () => {
    expect(await faultsOf({ 'site.yaml': files('', ', algorithms: SHA-1')['site.yaml'] })).toEqual([
      'sip.yaml:1: cannot be read: it does not exist',
      expect.stringMatching(/^site.yaml:3: sip.digest.algorithms: must be one of md5, sha-256/),
    ]);
  });
});
