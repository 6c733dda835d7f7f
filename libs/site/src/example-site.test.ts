import { readdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { toMcpttId } from '@wilco/mcptt';
import { describe, expect, it } from 'vitest';
import { loadSite, mintAccessToken, verificationKeys, verifyAccessToken } from './index';
import { folderWith } from './test-site';

const EXAMPLE_SITE = fileURLToPath(new URL('../../../deploy/example-site', import.meta.url));
const uris = (...names: string[]): string[] => names.map((name) => `sip:${name}@example.org`);

describe('the example site', () => {
  it('has five users in three groups, an alias, and no warning', async () => {
    const { users, groups, warnings, serviceConfiguration } = await loadSite(EXAMPLE_SITE);
    expect(users.map(({ id }) => id)).toEqual(uris('alice', 'bob', 'carol', 'dave', 'erin'));
    expect(groups.map(({ id, members }) => [id, ...members.map((member) => member.id)])).toEqual([
      uris('fire', 'alice', 'bob', 'carol', 'dave', 'erin'),
      uris('medics', 'carol', 'dave', 'erin'),
      uris('staging', 'alice', 'bob', 'carol', 'dave', 'erin'),
    ]);
    expect(serviceConfiguration.functionalAliases.map(({ id }) => id)).toEqual(uris('chief'));
    expect(users.map(({ profiles }) => profiles[0].implicitAffiliations)).toEqual([
      [],
      [],
      [],
      [],
      uris('medics'),
    ]);
    expect(warnings).toEqual([]);
  });

  it('accepts the tokens that it mints', async () => {
    const dataDir = await folderWith();
    const { settings } = await loadSite(EXAMPLE_SITE);
    const user = toMcpttId('sip:alice@example.org');
    const token = await mintAccessToken({ user, lifetimeSeconds: 60 }, settings, dataDir);
    const keys = await verificationKeys(settings, dataDir);
    expect(await verifyAccessToken(token, keys, settings.auth)).toEqual({ user });
  });

  it('ships no key', async () => {
    expect(await readdir(EXAMPLE_SITE)).toEqual(['site.yaml']);
  });
});
