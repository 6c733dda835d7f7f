import { describe, expect, it } from 'vitest';
import { AddressPolicy } from './address-policy';

const rulesFor = (host: string, address: string, signalling?: string) =>
  new AddressPolicy(
    { allowedSources: ['198.51.100.0/24'], deniedDestinations: ['198.51.100.128/25'] },
    host,
  ).rulesFor({ address, port: 4000 }, signalling);

describe('the address policy', () => {
  it.each([
    '0.0.0.0',
    '169.254.1.1',
    '224.0.0.1',
    '239.1.2.3',
    '255.255.255.255',
    '::',
    'fe80::1',
    'ff02::1',
    '::ffff:224.0.0.1',
    '198.51.100.200',
  ])('neither sends to %s nor learns it', (address) => {
    const rules = rulesFor('::', address, address);
    expect([rules.declared, rules.mayLearn(address)]).toEqual([undefined, false]);
  });

  it('learns the SDP address, the signalling address and the allowed ranges', () => {
    const rules = rulesFor('0.0.0.0', '192.0.2.1', '203.0.113.1');
    const sources = ['192.0.2.1', '203.0.113.1', '198.51.100.1', '192.0.2.2'];
    expect(sources.map((source) => rules.mayLearn(source))).toEqual([true, true, true, false]);
  });

  it.each([
    ['0.0.0.0', '::ffff:192.0.2.1', '192.0.2.1'],
    ['::', '192.0.2.1', '::ffff:192.0.2.1'],
    ['::', '[2001:DB8:0:0::01]', '2001:db8::1'],
  ])('on a socket at %s spells %s as %s', (host, written, spelt) => {
    const rules = rulesFor(host, written);
    expect([rules.declared, rules.mayLearn(spelt)]).toEqual([{ address: spelt, port: 4000 }, true]);
  });

  it.each(['handset.example.org', '2001:db8::1', ''])(
    'waits for a packet when an IPv4 socket is given "%s"',
    (address) => {
      const rules = rulesFor('0.0.0.0', address, '203.0.113.1');
      expect([rules.declared, rules.mayLearn('203.0.113.1')]).toEqual([undefined, true]);
    },
  );
});

it.each([
  [undefined, true],
  [true, false],
])('with pinPorts %s, follows a NAT: %s', (pinPorts, expected) => {
  const policy = new AddressPolicy({ allowedSources: [], deniedDestinations: [], pinPorts }, '127.0.0.1');
  expect(policy.rulesFor({ address: '192.0.2.1', port: 4000 }, undefined).followsNat).toBe(expected);
});
