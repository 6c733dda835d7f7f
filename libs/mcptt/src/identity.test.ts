import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FormatError } from './format-error';
import { domainOf, normaliseUri, toClientId, toPublicIdentity } from './identity';

describe('normalising a URI', () => {
  it.each([
    [' SIP:Ida@Harbour.TEST ', 'sip:Ida@harbour.test'],
    ['ida@harbour.test:5070', 'sip:ida@harbour.test:5070'],
    ['sip:%69da%2fx@harbour.test', 'sip:ida%2Fx@harbour.test'],
    ['sip:søren@harbour.test', 'sip:s%C3%B8ren@harbour.test'],
    ['sip:+47@harbour.test;transport=tcp;USER=phone?subject=x', 'sip:+47@harbour.test;user=phone'],
    ['sips:ida@[2001:DB8::1]:5061', 'sips:ida@[2001:db8::1]:5061'],
    ['sip:PF.harbour.test', 'sip:pf.harbour.test'],
    ['tel:+47-(22)-33.44', 'tel:+47223344'],
    ['tel:12;phone-context=+4-7;EXT=3-4', 'tel:12;ext=34;phone-context=+47'],
    ['tel:G7', 'tel:g7'],
    ['URN:uuid:AB', 'urn:uuid:AB'],
  ])('spells %j as %s', (text, uri) => {
    expect(normaliseUri(text)).toBe(uri);
  });

  it.each([
    '',
    'ida',
    'sip:',
    'sip:@x',
    'sip:a@',
    'sip:a@b@c',
    'sip:a b@x',
    '<sip:a@x>',
    'sip:a\r\n@x',
    'tel:--',
    'sip:%%34%31@x',
    'urn:\ud800',
  ])('refuses %j', (text) => {
    expect(() => normaliseUri(text)).toThrow(FormatError);
  });

  it('refuses an identity that a floor message cannot carry', () => {
    expect(normaliseUri(`sip:${'a'.repeat(249)}@x`)).toHaveLength(255);
    expect(() => normaliseUri(`sip:${'a'.repeat(250)}@x`)).toThrow('longer than 255 bytes');
  });

  it('leaves a normalised URI as it is', () => {
    const piece = fc.constantFrom(...'aZ4@:;?=%-.+ø[]', '%41', '%2f', ';user=', ';ext=');
    fc.assert(
      fc.property(fc.constantFrom('sip:', 'tel:', 'urn:', ''), fc.string({ unit: piece }), (scheme, rest) => {
        let uri: string;
        try {
          uri = normaliseUri(scheme + rest);
        } catch (error) {
          expect(error).toBeInstanceOf(FormatError);
          return;
        }
        expect(normaliseUri(uri)).toBe(uri);
      }),
      { seed: 3261, numRuns: 3000 },
    );
  });
});

describe('identities', () => {
  it('drops the URI parameters of a public identity, but not those of its user part', () => {
    expect(toPublicIdentity('sip:+47;npdi@harbour.test;user=phone')).toBe('sip:+47;npdi@harbour.test');
  });

  it('keeps a client ID as written', () => {
    expect(toClientId(' URN:uuid:AB ')).toBe('URN:uuid:AB');
  });

  it.each(['', 'a b', 'a"b', 'x'.repeat(256)])('refuses the client ID %j', (text) => {
    expect(() => toClientId(text)).toThrow(FormatError);
  });

  it('finds the domain of SIP URIs only', () => {
    const uris = ['sip:a@x.test:5060', 'sip:x.test;user=ip', 'sips:a@[::1]:1', 'tel:+47'];
    expect(uris.map(domainOf)).toEqual(['x.test', 'x.test', '[::1]', undefined]);
  });
});
