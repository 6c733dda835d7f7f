import { describe, expect, it } from 'vitest';
import { EMPTY_BODY } from './message';
import { serialiseMessage } from './serialise';

const empty = { headers: [], body: EMPTY_BODY };

describe('serialiseMessage', () => {
  it('counts the body in bytes, in place of any length given', () => {
    const headers = [
      ['l', '99'],
      ['Subject', 'é'],
    ] as const;
    expect(serialiseMessage({ status: 200, reason: 'OK', headers, body: Buffer.from('é') }).toString()).toBe(
      'SIP/2.0 200 OK\r\nSubject: é\r\nContent-Length: 2\r\n\r\né',
    );
  });

  it('lets no value, reason or URI start a line', () => {
    const response = { ...empty, status: 200, reason: 'OK\r\nX: 1', headers: [['A', 'a\nX: 1']] as const };
    expect(serialiseMessage(response).toString()).toBe(
      'SIP/2.0 200 OK X: 1\r\nA: a X: 1\r\nContent-Length: 0\r\n\r\n',
    );
    expect(serialiseMessage({ ...empty, method: 'BYE', uri: 'sip:a b\r\n' }).toString()).toMatch(
      /^BYE sip:a%20b%0D%0A SIP\/2\.0\r\n/,
    );
  });

  it.each([
    { ...empty, method: 'TWO WORDS', uri: 'sip:a' },
    { ...empty, status: 99, reason: '' },
    { ...empty, status: 200.5, reason: '' },
    { ...empty, status: 200, reason: '', headers: [['A:', 'a']] as const },
  ])('throws for a method, status or name outside the grammar (%#)', (message) => {
    expect(() => serialiseMessage(message)).toThrow(TypeError);
  });
});
