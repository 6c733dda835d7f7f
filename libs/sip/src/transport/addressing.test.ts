import { describe, expect, it } from 'vitest';
import { request } from '../../test/samples';
import { header } from '../header/access';
import type { Flow } from './flow';
import { returnPath, stampVia } from './return-path';
import { targetOf } from './target';

const source: Flow = { transport: 'udp', address: '192.0.2.1', port: 4000 };
const via = (rest: string) => request('BYE', ['Via', `SIP/2.0/UDP ${rest}`]);

describe('stampVia', () => {
  it.each([
    ['192.0.2.1:5070;branch=b', '192.0.2.1:5070;branch=b'],
    ['10.0.0.1;branch=b', '10.0.0.1;branch=b;received=192.0.2.1'],
    ['192.0.2.1;rport;branch=b', '192.0.2.1;rport=4000;branch=b;received=192.0.2.1'],
    ['192.0.2.1;received=10.9.9.9', '192.0.2.1;received=192.0.2.1'],
    [
      'a.invalid;rport=9, SIP/2.0/TCP b.invalid;rport',
      'a.invalid;rport=4000;received=192.0.2.1, SIP/2.0/TCP b.invalid;rport',
    ],
  ])('turns %s into %s', (given, stamped) => {
    expect(header(stampVia(via(given), source), 'Via')).toBe(`SIP/2.0/UDP ${stamped}`);
  });

  it('knows an IPv6 address in another spelling', () => {
    const given = via('[2001:DB8:0::1]');
    expect(stampVia(given, { ...source, address: '2001:db8::1' })).toBe(given);
  });
});

describe('returnPath', () => {
  it.each([
    ['a.invalid', 5060],
    ['a.invalid:5070', 5070],
    ['a.invalid:5070;rport', 4000],
    ['a.invalid:5070;maddr=10.9.9.9;received=10.9.9.9', 5070],
  ])('answers %s at the source address, on port %i', (given, port) => {
    expect(returnPath(via(given), source)).toEqual({ flow: { ...source, port } });
  });

  it('answers on the connection, or else at the port in the Via', () => {
    const flow: Flow = { ...source, transport: 'tcp', connection: 'c' };
    expect(returnPath(via('a.invalid:5070;rport'), flow)).toEqual({
      flow,
      fallback: { transport: 'tcp', address: '192.0.2.1', port: 5070 },
    });
  });
});

describe('targetOf', () => {
  it.each([
    ['sip:a@Host.invalid', { host: 'host.invalid', port: 5060, transport: undefined }],
    ['sip:[::1]:5070;transport=TCP', { host: '::1', port: 5070, transport: 'tcp' }],
    ['sip:host.invalid;maddr=10.9.9.9', { host: 'host.invalid', port: 5060, transport: undefined }],
  ])('finds where %s leads', (uri, target) => {
    expect(targetOf(uri)).toEqual(target);
  });

  it('never sends in the clear what asks for TLS', () => {
    const overTls = { host: 'host.invalid', port: 5061, transport: 'tls' };
    for (const uri of [
      'sips:host.invalid',
      'sips:host.invalid;transport=tcp',
      'sip:host.invalid;transport=TLS',
    ])
      expect(targetOf(uri)).toEqual(overTls);
    expect(targetOf('sips:host.invalid;transport=udp')).toEqual(new Error('Unsupported transport'));
  });
});
