import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lineOfText, SEED, token } from '../../test/arbitraries';
import { addressesOf, formatNameAddress, parseNameAddress } from './name-address';
import { formatUri, parseUri, type SipUri } from './uri';
import { formatVia, parseVia } from './via';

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

describe('name-addresses', () => {
  it.each([
    ['<sip:a@b;lr>;tag=1', { uri: 'sip:a@b;lr', parameters: { tag: '1' } }],
    ['sip:a@b;tag=1', { uri: 'sip:a@b', parameters: { tag: '1' } }],
    ['Fire Chief<sip:a@b>', { displayName: 'Fire Chief', uri: 'sip:a@b', parameters: {} }],
    ['"<x>; \\"y\\"" < sip:a@b >', { displayName: '<x>; "y"', uri: 'sip:a@b', parameters: {} }],
    [
      '<sip:a>;+sip.instance="<urn:x;y>";audio',
      { uri: 'sip:a', parameters: { '+sip.instance': '"<urn:x;y>"', audio: '' } },
    ],
  ])('reads %s', (text, address) => {
    expect(parseNameAddress(text)).toEqual(address);
  });

  it.each(['', '<>', '<sip:a', '"open <sip:a>', 'Name sip:a', '<sip:a> more', '<sip:a><sip:b>'])(
    'refuses "%s"',
    (text) => {
      expect(parseNameAddress(text)).toBeUndefined();
    },
  );

  it('keeps a URI inside its brackets', () => {
    expect(formatNameAddress({ uri: 'sip:a>;tag=x' })).toBe('<sip:a%3E;tag=x>');
  });

  it('lists the readable addresses of a header', () => {
    const headers = [['Contact', '<sip:a>, not one, <tel:1>']] as const;
    expect(addressesOf({ headers }, 'Contact').map(({ uri }) => uri)).toEqual(['sip:a', 'tel:1']);
  });

  it('reads back any display name', () => {
    const property = fc.property(lineOfText, (displayName) => {
      const address = { displayName, uri: 'sip:a@b', parameters: { tag: '1' } };
      expect(parseNameAddress(formatNameAddress(address))).toEqual(address);
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });
});

describe('Via', () => {
  it.each(['host:5070', 'host :5070', 'host: 5070', 'HOST : 5070'])('reads the sent-by "%s"', (sentBy) => {
    expect(parseVia(`SIP/2.0/tcp ${sentBy};rport`)).toEqual({
      transport: 'TCP',
      host: 'host',
      port: 5070,
      parameters: { rport: '' },
    });
  });

  it('writes back an IPv6 address and its parameters', () => {
    const text = 'SIP/2.0/UDP [2001:db8::1]:5070;branch=z9hG4bK-A;received=2001:db8::2;rport';
    const via = parseVia(text);
    expect(via?.host).toBe('2001:db8::1');
    expect(via && formatVia(via)).toBe(text);
  });

  it.each([
    '',
    'SIP/2.0/UDP',
    'SIP/2.0 host',
    'SIP/2.0/UDP host:x',
    'SIP/2.0/UDP host 5070',
    'SIP/2.0/UDP host:50 70',
  ])('refuses "%s"', (text) => {
    expect(parseVia(text)).toBeUndefined();
  });
});
