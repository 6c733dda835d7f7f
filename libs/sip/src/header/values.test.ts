import { describe, expect, it } from 'vitest';
import type { HasHeaders } from '../message/message';
import { hasToken, header, headerLines, headerValues, withHeader, withoutHeader } from './access';
import { parseContentType } from './content-type';
import { parseCSeq } from './cseq';
import { parseExpires } from './expires';
import { parameter, parseParameterised, parseParameters } from './parameters';
import { formatWarning, parseWarning } from './warning';

const message: HasHeaders = {
  headers: [
    ['contact', '"Smith, \\"J, r\\"" <sip:a,b@c>, <sip:d>;x="1,2"'],
    ['k', 'Timer, ,100rel'],
    ['m', '<sip:e>'],
  ],
};

describe('header access', () => {
  it('finds a header by any case or form of its name', () => {
    expect([header(message, 'SUPPORTED'), header(message, 'Require')]).toEqual(['Timer, ,100rel', undefined]);
    expect(headerLines(message, 'M')).toHaveLength(2);
  });

  it('splits lists at commas outside quotes and brackets', () => {
    expect(headerValues(message, 'Contact')).toEqual([
      '"Smith, \\"J, r\\"" <sip:a,b@c>',
      '<sip:d>;x="1,2"',
      '<sip:e>',
    ]);
  });

  it('finds whole tokens in any case', () => {
    expect(['timer', '100rel', '100', ''].map((token) => hasToken(message, 'Supported', token))).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });

  it('replaces all lines of a name at the place of the first, in a copy', () => {
    expect(withHeader(message, 'Contact', '*').headers).toEqual([['Contact', '*'], message.headers[1]]);
    expect(message.headers).toHaveLength(3);
  });

  it('adds a new header at the end', () => {
    expect(withHeader(message, 'Expires', '0').headers).toEqual([...message.headers, ['Expires', '0']]);
  });

  it('removes all lines of a name', () => {
    expect(withoutHeader(message, 'Contact').headers).toEqual([message.headers[1]]);
  });
});

describe('parameters', () => {
  it('lowers names, keeps values, and takes the first of a repeated name', () => {
    expect(parseParameterised(' active ; Expires = 60;;lr;expires=9;a="X;=y"')).toEqual({
      value: 'active',
      parameters: { expires: '60', lr: '', a: '"X;=y"' },
    });
  });

  it('unquotes a single parameter', () => {
    expect([parameter('x;A="b\\"c"', 'A'), parameter('x', 'a')]).toEqual(['b"c', undefined]);
  });

  it("does not confuse a peer's names with those of Object", () => {
    expect(parameter('x;a', 'constructor')).toBeUndefined();
    expect(Object.entries(parseParameters(';__proto__=1'))).toEqual([['__proto__', '1']]);
  });
});

describe('Content-Type', () => {
  it('lowers the media type but not the boundary', () => {
    expect(parseContentType('Multipart / Mixed; Boundary=Ab')).toEqual({
      mediaType: 'multipart/mixed',
      parameters: { boundary: 'Ab' },
    });
  });

  it.each(['', 'text', 'text/', 'a/b/c'])('refuses "%s"', (text) => {
    expect(parseContentType(text)).toBeUndefined();
  });
});

describe('CSeq', () => {
  it('reads the largest number', () => {
    expect(parseCSeq('4294967295\tBYE')).toEqual({ number: 4_294_967_295, method: 'BYE' });
  });

  it.each(['1', 'BYE', '-1 BYE', '1.5 BYE', '1 B@E', '1 BYE BYE'])('refuses "%s"', (text) => {
    expect(parseCSeq(text)).toBeUndefined();
  });
});

describe('Expires', () => {
  it.each([
    ['0', 0],
    [' 4294967295 ', 4_294_967_295],
    ['9'.repeat(30), 4_294_967_295],
    ['-1', undefined],
    ['1e3', undefined],
    [undefined, undefined],
  ])('reads %s as %s', (text, seconds) => {
    expect(parseExpires(text)).toBe(seconds);
  });
});

describe('Warning', () => {
  it('quotes its text, and reads it back', () => {
    const warning = { code: 399, agent: 'host:5060', text: '141 "user" unknown' };
    expect(formatWarning(warning)).toBe('399 host:5060 "141 \\"user\\" unknown"');
    expect(parseWarning(formatWarning(warning))).toEqual(warning);
  });

  it('tolerates text without quotes, but not a missing agent', () => {
    expect([parseWarning('399 host no quotes')?.text, parseWarning('399 "text"')]).toEqual([
      'no quotes',
      undefined,
    ]);
  });

  it('does not take the first word of the text for a missing agent', () => {
    expect(parseWarning('399 "141 user unknown"')).toBeUndefined();
  });
});
