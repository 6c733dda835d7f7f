import { generateKeyPairSync } from 'node:crypto';
import { join } from 'node:path';
import { DEFAULT_SERVICE_CONFIGURATION } from '@wilco/mcptt';
import { describe, expect, it } from 'vitest';
import { loadSite } from './load-site';
import { faultsOf, folderWith, groupXml, profileXml, siteOf, siteYaml, warningsOf } from './test-site';

const IDA = 'sip:ida@rail.example';
const YARD = 'sip:yard@rail.example';

describe('a site folder', () => {
  it('may hold only XML, a key file and identities of any scheme or domain', async () => {
    const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({ format: 'jwk' });
    const ids = ['tel:+4930123', 'sips:jon@port.example', 'mcptt:kim@rail.example'] as const;
    const site = await siteOf({
      'site.yaml': siteYaml('', 'jwks.json'),
      'jwks.json': JSON.stringify({ keys: [key] }),
      'groups/any name.xml': groupXml('sip:quay@port.example', ids),
      'profiles/1.xml': profileXml('tel:+49-30-123'),
      'profiles/2.xml': profileXml(ids[1]),
      'profiles/3.xml': profileXml(ids[2]),
    });
    expect(site.users.map(({ id }) => id)).toEqual(ids);
    expect(site).toMatchObject({
      settings: { auth: { keys: { kind: 'inline', jwks: { keys: [key] } } } },
      groups: [{ id: 'sip:quay@port.example', members: ids.map((id) => ({ id })) }],
      serviceConfiguration: DEFAULT_SERVICE_CONFIGURATION,
      warnings: [],
    });
  });

  it("gathers a user's profiles in the order of their index", async () => {
    const { users } = await siteOf({
      'site.yaml': siteYaml(),
      'profiles/a.xml': profileXml(IDA, 7),
      'profiles/b.xml': profileXml(IDA, 1),
    });
    expect(users).toMatchObject([{ id: IDA, profiles: [{ index: 1 }, { index: 7 }] }]);
  });

  it('lets site.yaml bar the calls of a user whose profile is XML', async () => {
    const { users } = await siteOf({
      'site.yaml': siteYaml('users: { ida: { prearrangedCalls: false } }'),
      'profiles/ida.xml': profileXml(IDA, 4),
    });
    expect(users).toMatchObject([{ prearrangedCalls: false, chatCalls: true, profiles: [{ index: 4 }] }]);
  });

  it('lets the floor timers of site.yaml win over those of the service configuration', async () => {
    const { serviceConfiguration } = await siteOf({
      'site.yaml': siteYaml('floor: { t2Seconds: 0.5, c7: 2 }'),
      'service-config.xml': `<service-configuration-info><service-configuration-params><on-network>
        <transmit-time><time-limit>PT9S</time-limit></transmit-time>
        <fc-timers-counters><T1-end-of-rtp-media>PT6S</T1-end-of-rtp-media></fc-timers-counters>
        </on-network></service-configuration-params></service-configuration-info>`,
    });
    expect(serviceConfiguration.floor).toMatchObject({ t1Ms: 6_000, t2Ms: 500, t3Ms: 3_000, c7: 2 });
  });

  it('takes a T3 of zero', async () => {
    const site = await siteOf({ 'site.yaml': siteYaml('floor: { t3Seconds: 0 }') });
    expect(site.serviceConfiguration.floor.t3Ms).toBe(0);
  });

  it('only warns of a member without a profile', async () => {
    const site = await siteOf({
      'site.yaml': siteYaml('users: [ingrid]\ngroups: { line: [ingird] }'),
      'groups/yard.xml': groupXml(YARD, [IDA]),
    });
    expect(warningsOf(site)).toEqual([
      `groups/yard.xml:4: ${IDA} is not a user of this site`,
      'site.yaml:4: there is no user "ingird": did you mean "ingrid"?',
    ]);
  });

  it('warns of the files that it passes over, but not of hidden ones', async () => {
    const site = await siteOf({
      'site.yaml': siteYaml(),
      'group/yard.xml': '',
      'profiles/ida.xml.bak': '',
      'profiles/._ida.xml': '',
      'yard.xml': '',
    });
    expect(warningsOf(site)).toEqual([
      'group:1: ignored: did you mean groups?',
      expect.stringMatching(/^profiles\/ida.xml.bak:1: ignored/),
      expect.stringMatching(/^yard.xml:1: ignored/),
    ]);
  });
});

describe('a faulty site', () => {
  it('gives the faults of all its files at once', async () => {
    const faults = await faultsOf({
      'site.yaml': siteYaml('sip:\n  strict: perhaps', 'keys.json'),
      'groups/yard.xml': groupXml('the yard', []),
      'profiles/ida.xml': '<mcptt-user-profile>\n<Common>\n</mcptt-user-profile>',
    });
    expect(faults).toEqual([
      'groups/yard.xml:2: uri of <list-service>: "the yard" is not a URI',
      'keys.json:1: cannot be read: it does not exist',
      expect.stringMatching(/^profiles\/ida.xml:3: malformed XML/),
      'site.yaml:4: sip.strict: must be true or false, not "perhaps"',
    ]);
  });

  it('names both places of a group or profile that is defined twice', async () => {
    const faults = await faultsOf({
      'site.yaml': siteYaml('groups: [yard]'),
      'groups/yard.xml': groupXml(YARD, []),
      'profiles/a.xml': profileXml(IDA),
      'profiles/b.xml': profileXml(IDA),
    });
    expect(faults).toEqual([
      expect.stringMatching(/^groups\/yard.xml:2: the group .* already defined at .*site.yaml:3$/),
      expect.stringMatching(/^profiles\/b.xml:2: profile 0 of .* already defined at .*a.xml:2$/),
    ]);
  });

  it('refuses a brief setting that an XML profile would silently override', async () => {
    const faults = await faultsOf({
      'site.yaml': siteYaml('users: { ida: { maxGroupCalls: 1 } }'),
      'profiles/ida.xml': profileXml(IDA),
    });
    expect(faults).toEqual([expect.stringMatching(/^site.yaml:3: users.ida.maxGroupCalls: .*ida.xml/)]);
  });

  it('says that site.yaml is missing', async () => {
    expect(await faultsOf({})).toEqual(['site.yaml:1: is missing: every site folder needs one']);
  });

  it('says that the folder is missing', async () => {
    const missing = join(await folderWith(), 'nowhere');
    await expect(loadSite(missing)).rejects.toThrow(`${missing}:1: cannot be read: it does not exist`);
  });
});
