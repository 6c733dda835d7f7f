import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SEED, token } from '../../test/arbitraries';
import { formatUri, parseUri, type SipUri } from './uri';

describe('URIs', () => {
  it.each([
    ['sip:psi.example.org', { scheme: 'sip', host: 'psi.example.org' }],
    [
      'SIPS:Alice:pw@Example.ORG:5061',
      { scheme: 'sips', user: 'Alice', password: 'pw', host: 'example.org', port: 5061 },
    ],
    ['sip:[2001:DB8::1]:5070;LR', { scheme: 'sip', host: '2001:db8::1', port: 5070, parameters: { lr: '' } }],
    [
      'sip:+1;ext=2?@h;user=phone',
      { scheme: 'sip', user: '+1;ext=2?', host: 'h', parameters: { user: 'phone' } },
    ],
    [
      'sip:a%40b@h?Subject=x&body=y',
      { scheme: 'sip', user: 'a%40b', host: 'h', headers: 'Subject=x&body=y' },
    ],
    ['tel:g102', { scheme: 'tel', number: 'g102' }],
    ['tel:112;phone-context=+44', { scheme: 'tel', number: '112', parameters: { 'phone-context': '+44' } }],
  ])('reads %s', (text, uri) => {
    expect(parseUri(text)).toEqual({ parameters: {}, ...uri });
  });

  it.each([
    '',
    'sip:',
    'sip:a@',
    'sip:@h',
    'sip:a@b@c',
    'sip:h:65536',
    'sip:h:',
    'sip:::1',
    'sip:[1::2::3]',
    'sip:a b@h',
    'tel:;x',
    'urn:x',
  ])('refuses "%s"', (text) => {
    expect(parseUri(text)).toBeUndefined();
  });

  it('reads back whatever it writes', () => {
    const uri: fc.Arbitrary<SipUri> = fc.record(
      {
        scheme: fc.constantFrom('sip', 'sips'),
        user: fc.stringMatching(/^[\w;?/&=+$,%.-]{1,12}$/),
        host: fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6()),
        port: fc.nat(65_535),
        parameters: fc.dictionary(
          token.map((name) => name.toLowerCase()),
          token,
          { maxKeys: 3 },
        ),
        headers: token,
      },
      { requiredKeys: ['scheme', 'host', 'parameters'] },
    );
    fc.assert(
      fc.property(uri, (each) => void expect(parseUri(formatUri(each))).toEqual(each)),
      { seed: SEED },
    );
  });
});
