import { describe, expect, it } from 'vitest';
import { briefSite, faultsOf, siteOf, siteYaml, warningsOf } from './test-site';

describe('the settings of site.yaml', () => {
  it('trust nobody and tolerate nothing by default', async () => {
    expect((await briefSite('')).settings).toEqual({
      domain: 'rail.example',
      auth: { issuer: 'https://id.rail.example', keys: { kind: 'generated' } },
      psi: {
        participating: 'sip:participating@rail.example',
        preEstablished: 'sip:pre-established@rail.example',
        terminating: 'sip:terminating@rail.example',
        controlling: 'sip:controlling@rail.example',
        nonControlling: 'sip:non-controlling@rail.example',
        privateCall: 'sip:private-call@rail.example',
        firstToAnswer: 'sip:first-to-answer@rail.example',
      },
      sip: {
        trustedPeers: [],
        trustedCertificates: [],
        limits: {},
        strict: false,
        tolerate: {
          missingFeatureTags: false,
          wrongGroupKind: false,
          shortExpires: false,
          missingSettings: false,
        },
        sessionExpiresSeconds: 1800,
        minSessionExpiresSeconds: 90,
      },
      calls: {
        ringSeconds: 30,
        unconfirmedAnswer: true,
        endWhenInitiatorLeaves: false,
        dualFloor: false,
        priorityExceptions: { maxAffiliations: true, maxGroupCalls: true, overload: true },
      },
      affiliation: { keepBy: 'order' },
      media: { allowedSources: [], deniedDestinations: [] },
      partners: [],
    });
  });

  it('describe a core, partners and service identities', async () => {
    const site = await briefSite(`sip:
  trustedPeers: [127.0.0.2, 10.8.0.0/16, ::1]
  outboundProxy: sip:127.0.0.2:5080;transport=tcp # the core
partners:
  - domain: Port.example
    address: sip:127.0.0.3:5060;transport=udp
    mutualAid: trusted
psi:
  participating: sip:ptt.rail.example
  pre-established: standing`);
    expect(site.settings).toMatchObject({
      sip: {
        trustedPeers: ['127.0.0.2', '10.8.0.0/16', '::1'],
        outboundProxy: 'sip:127.0.0.2:5080;transport=tcp',
      },
      partners: [
        { domain: 'port.example', address: 'sip:127.0.0.3:5060;transport=udp', mutualAid: 'trusted' },
      ],
      psi: { participating: 'sip:ptt.rail.example', preEstablished: 'sip:standing@rail.example' },
    });
    expect(warningsOf(site)).toEqual([expect.stringMatching(/^site.yaml:6: partners: .*not served yet/)]);
  });

  it('let strict switch a tolerance off, with a warning', async () => {
    const tolerant = 'sip:\n  tolerate: { shortExpires: yes }';
    expect((await briefSite(tolerant)).settings.sip.tolerate.shortExpires).toBe(true);
    const strict = await briefSite(`${tolerant}\n  strict: true`);
    expect(strict.settings.sip.tolerate.shortExpires).toBe(false);
    expect(warningsOf(strict)).toEqual([expect.stringContaining('no effect while sip.strict is true')]);
  });

  it('warn of keys that would be fetched in the clear', async () => {
    const site = await siteOf({ 'site.yaml': siteYaml('', 'http://id.rail.example/keys') });
    expect(site.settings.auth.keys).toEqual({ kind: 'url', url: 'http://id.rail.example/keys' });
    expect(warningsOf(site)).toEqual([expect.stringContaining('use https')]);
  });
});

describe('a faulty site.yaml', () => {
  it.each([
    ['sip: { trustedPeer: [] }', 'sip: unknown key "trustedPeer": did you mean "trustedPeers"?'],
    ['calls: { colour: red }', 'calls: unknown key "colour": the keys here are ringSeconds'],
    ['domain: port.example', 'domain: is already set on line 1'],
    ['sip: on', 'sip: must be keys with values'],
    ['sip: { strict: [true] }', 'sip.strict: must be a single value, not a list'],
    [
      'sip: { trustedPeers: [core.rail.example] }',
      'sip.trustedPeers: "core.rail.example" is not an IP address',
    ],
    ['sip: { outboundProxy: "sip:core:70000" }', 'sip.outboundProxy: must be a SIP URI'],
    ['sip: { sessionExpiresSeconds: 60 }', 'sip.sessionExpiresSeconds: 60 is less than'],
    ['floor: { t2Seconds: 30s }', 'floor.t2Seconds: must be a number of seconds'],
    ['partners: [{ domain: port.example }]', 'partners.address: must be set'],
    ['users: *staff', 'no anchor &staff comes before this'],
    ['\tusers: []', 'malformed YAML'],
  ])('gives the line and cause of %j', async (line, cause) => {
    expect(await faultsOf({ 'site.yaml': siteYaml(line) })).toEqual([
      expect.stringContaining(`site.yaml:3: ${cause}`),
    ]);
  });

  it('names each required key when it is empty', async () => {
    expect(await faultsOf({ 'site.yaml': '' })).toEqual([
      'site.yaml:1: domain: must be set',
      'site.yaml:1: auth.issuer: must be set',
      'site.yaml:1: auth.jwks: must be set',
    ]);
  });

  it('refuses a password in the URL of the keys without repeating it', async () => {
    expect(await faultsOf({ 'site.yaml': siteYaml('', 'https://ida:hunter2@id.rail.example/') })).toEqual([
      'site.yaml:2: auth.jwks: must be an http or https URL without a user name or password',
    ]);
  });
});
