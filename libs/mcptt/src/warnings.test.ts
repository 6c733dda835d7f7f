import { describe, expect, it } from 'vitest';
import { WARNING_CODES, warningCodeOf, warningText } from './warnings';

describe('warning texts', () => {
  it('opens the text with its code', () => {
    expect(warningText(120)).toBe('120 user is not affiliated to this group');
  });

  it('gives the detailed reason with 100 only', () => {
    expect(warningText(100, 'group definition')).toBe('100 function not allowed due to group definition');
    expect(warningText(100)).toBe('100 function not allowed due to local policy');
    expect(warningText(122, 'a reason')).toBe('122 too many participants');
  });

  it('keeps a reason from breaking out of the quoted header value', () => {
    expect(warningText(100, 'a"\r\nVia: b\\')).toBe('100 function not allowed due to a Via: b');
  });

  it('reads back the code of every text', () => {
    expect(WARNING_CODES.map((code) => warningCodeOf(warningText(code)))).toEqual(WARNING_CODES);
  });

  it.each([
    ['399 pf.example.org "121 in the words of an older release"', 121],
    ['301 proxy "no such format", 399 pf "141 who?"', 141],
    ['"113"', 113],
    ['130 not in the table', undefined],
    ['1200 too long', undefined],
    ['399 host "waited 120 seconds"', undefined],
    ['', undefined],
  ])('reads the code in %j as %s', (text, code) => {
    expect(warningCodeOf(text)).toBe(code);
  });
});
