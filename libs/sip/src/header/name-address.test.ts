import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lineOfText, SEED } from '../../test/arbitraries';
import { addressesOf, formatNameAddress, parseNameAddress } from './name-address';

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
