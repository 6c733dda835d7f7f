import { describe, expect, it } from 'vitest';
import { briefSite, faultsOf, siteYaml, warningsOf } from './test-site';

const rightsOf = async (options: string): Promise<string[] | undefined> =>
  (await briefSite(`users: { ida: { ${options} } }`)).users[0]?.profiles[0].rights;

describe('a brief user', () => {
  it.each([
    'users: [ida]',
    'users:\n  ida:',
    'users:\n  - ida: {}',
    'users:\n  - id: ida\n    chatCalls: true',
    'users:\n  sip:ida@rail.example: {}',
    'users: [" ida@Rail.example "]',
  ])('can be written as %j', async (yaml) => {
    const { users } = await briefSite(yaml);
    expect(users).toMatchObject([{ id: 'sip:ida@rail.example', prearrangedCalls: true, chatCalls: true }]);
  });

  it('keeps a name that looks like a number or a boolean', async () => {
    const { users } = await briefSite('users: [007, no]');
    expect(users.map(({ id }) => id)).toEqual(['sip:007@rail.example', 'sip:no@rail.example']);
  });

  it('takes limits, bars and implicit affiliations', async () => {
    const { users } = await briefSite(`users:
  ida:
    displayName: Signal box
    maxAffiliations: 2
    maxGroupCalls: 1
    maxAuthorisations: 3
    prearrangedCalls: false
    chatCalls: false
    implicitAffiliations: [yard]
groups: { yard: [ida], line: [ida], depot: [] }`);
    expect(users[0]).toMatchObject({ prearrangedCalls: false, chatCalls: false });
    expect(users[0]?.profiles[0]).toMatchObject({
      displayName: 'Signal box',
      maxAffiliations: 2,
      maxGroupCalls: 1,
      maxAuthorisations: 3,
      implicitAffiliations: ['sip:yard@rail.example'],
      groups: ['sip:yard@rail.example', 'sip:line@rail.example'],
    });
  });

  it('may call for help, but not act on other users, by default', async () => {
    const rights = await rightsOf('');
    expect(rights).toContain('allow-emergency-group-call');
    expect(rights).not.toContain('allow-request-to-affiliate-other-users');
  });

  it('gains and loses rights by name', async () => {
    const rights = await rightsOf('rights: { regroup: true, allow-private-call: false }');
    expect(rights).toContain('allow-regroup');
    expect(rights).not.toContain('allow-private-call');
  });

  it('shares options through an anchor', async () => {
    const { users } = await briefSite(`users:
  ida: &crew { maxGroupCalls: 1, maxAffiliations: 4 }
  jon: { <<: *crew, maxAffiliations: 9 }`);
    expect(users[1]?.profiles[0]).toMatchObject({ maxGroupCalls: 1, maxAffiliations: 9 });
  });

  it('is warned of when implicitly affiliated to a group without being a member', async () => {
    const site = await briefSite('users: { ida: { implicitAffiliations: yard } }\ngroups: [yard]');
    expect(warningsOf(site)).toEqual([expect.stringMatching(/^site.yaml:3: .* but is not a member$/)]);
  });

  it.each([
    ['users: [ida, ida]', 'the user sip:ida@rail.example is already defined'],
    ['users: ida, jon', '"ida, jon" is not a name'],
    ['users: { ida: { maxGroupCalls: 0 } }', 'must be a whole number from 1'],
    ['users: { ida: { rights: { regrop: true } } }', 'did you mean "allow-regroup"?'],
    [
      'users: { ida: { implicitAffiliations: [yrad] } }\ngroups: [yard]',
      'no group "yrad": did you mean "yard"?',
    ],
  ])('is refused when written as %j', async (yaml, cause) => {
    expect(await faultsOf({ 'site.yaml': siteYaml(yaml) })).toEqual([expect.stringContaining(cause)]);
  });
});
