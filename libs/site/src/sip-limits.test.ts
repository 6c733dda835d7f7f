import { SipLimits } from '@wilco/sip';
import { expect, it } from 'vitest';
import { settingOfLimit } from './sip-limits';
import { briefSite, faultsOf, siteYaml } from './test-site';

it('can set every limit to its default, with times in seconds', async () => {
  const written = Object.entries(SipLimits).map(([name, value]) => [
    settingOfLimit(name),
    name.endsWith('Ms') ? value / 1000 : value,
  ]);
  const site = await briefSite(`sip: ${JSON.stringify({ limits: Object.fromEntries(written) })}`);
  expect(site.settings.sip.limits).toEqual(SipLimits);
});

it('reads the names of trusted certificates in lower case', async () => {
  const site = await briefSite('sip: { trustedCertificates: [Core.rail.example, scscf1] }');
  expect(site.settings.sip.trustedCertificates).toEqual(['core.rail.example', 'scscf1']);
});

it.each([
  ['limits: { connections: 0 }', 'sip.limits.connections: must be a whole number from 1'],
  ['limits: { messageBytes: 64k }', 'sip.limits.messageBytes: must be a whole number'],
  ['limits: { handshakeSecond: 5 }', 'did you mean "handshakeSeconds"?'],
  ['trustedCertificates: ["*.rail.example"]', 'sip.trustedCertificates: must be a DNS name'],
  ['trustedCertificates: [127.0.0.1]', 'sip.trustedCertificates: must be a DNS name'],
])('gives the cause of %s', async (setting, cause) => {
  expect(await faultsOf({ 'site.yaml': siteYaml(`sip: { ${setting} }`) })).toEqual([
    expect.stringContaining(cause),
  ]);
});
