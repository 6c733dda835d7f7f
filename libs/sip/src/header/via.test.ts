import { describe, expect, it } from 'vitest';
import { formatVia, parseVia } from './via';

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
