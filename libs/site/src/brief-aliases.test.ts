import { describe, expect, it } from 'vitest';
import { briefSite, faultsOf, profileXml, siteOf, siteYaml, warningsOf } from './test-site';

const [IDA, JON, CHIEF, GUARD] = ['ida', 'jon', 'chief', 'guard'].map((name) => `sip:${name}@rail.example`);
const TAKEOVER = 'allow-takeover-functional-alias-other-user';
const GUARD_IN_XML = `<service-configuration-info><service-configuration-params><on-network><functional-alias-list>
  <functional-alias-entry><functional-alias>${GUARD}</functional-alias>
  <mcptt-user-list><entry><uri-entry>${JON}</uri-entry></entry></mcptt-user-list></functional-alias-entry>
  </functional-alias-list></on-network></service-configuration-params></service-configuration-info>`;

describe('a brief alias', () => {
  it('enters the service configuration and the profiles of its users', async () => {
    const site = await briefSite(
      'users: [ida, jon]\naliases:\n  chief: { users: [ida], maxActivations: 1, takeover: true }\n  guard: [ida, jon]',
    );
    expect(site.serviceConfiguration.functionalAliases).toEqual([
      { id: CHIEF, users: [IDA], maxActivations: 1, allowTakeover: true },
      { id: GUARD, users: [IDA, JON], allowTakeover: false },
    ]);
    const profiles = site.users.map(({ profiles }) => profiles[0]);
    expect(profiles.map(({ functionalAliases }) => functionalAliases)).toEqual([[CHIEF, GUARD], [GUARD]]);
    expect(profiles.map(({ rights }) => rights.includes(TAKEOVER))).toEqual([true, false]);
    expect(site.warnings).toEqual([]);
  });

  it('is not taken over by a user whose rights forbid it', async () => {
    const { users } = await briefSite(
      `users: { ida: { rights: { ${TAKEOVER}: false } } }\naliases: { chief: { users: ida, maxActivations: 1, takeover: true } }`,
    );
    expect(users[0].profiles[0].rights).not.toContain(TAKEOVER);
  });

  it('stands beside those of service-config.xml, but may not repeat one', async () => {
    const files = (name) => ({
      'site.yaml': siteYaml(`users: [ida, jon]\naliases: { ${name}: [ida] }`),
      'service-config.xml': GUARD_IN_XML,
    });
    const { users } = await siteOf(files('chief'));
    expect(users.map(({ profiles }) => profiles[0].functionalAliases)).toEqual([[CHIEF], [GUARD]]);
    expect(await faultsOf(files('guard'))).toEqual([
      expect.stringMatching(/^site.yaml:4: the alias sip:guard@rail.example is already defined at .*xml:2$/),
    ]);
  });

  it.each([
    ['{ user: [ida] }', 'did you mean "users"?'],
    ['{ users: [ida], maxActivations: 0 }', 'maxActivations: must be a whole number from 1'],
    ['{ users: [ida], takeover: maybe }', 'takeover: must be true or false'],
    ['["ida jon"]', 'is not a name'],
  ])('is refused when written as %j', async (options, cause) => {
    const [fault, ...others] = await faultsOf({
      'site.yaml': siteYaml(`users: [ida]\naliases:\n  chief: ${options}`),
    });
    expect([fault.split(' ')[0], others]).toEqual(['site.yaml:5:', []]);
    expect(fault).toContain(cause);
  });

  it.each([
    ['[idda]', 'there is no user "idda": did you mean "ida"?'],
    ['[]', 'nobody can activate'],
    ['{ users: [ida], takeover: true }', 'no effect without maxActivations'],
    ['[jon]', `${JON} cannot activate ${CHIEF}`],
  ])('gets a warning when written as %j', async (options, cause) => {
    const site = await siteOf({
      'site.yaml': siteYaml(`users: [ida]\naliases: { chief: ${options} }`),
      'profiles/jon.xml': profileXml(JON),
    });
    expect(warningsOf(site)).toEqual([expect.stringContaining(cause)]);
  });
});
