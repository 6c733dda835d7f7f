import { describe, expect, it } from 'vitest';
import type { HasHeaders } from '../message/message';
import { hasToken, header, headerLines, headerValues, withHeader, withoutHeader } from './access';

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
