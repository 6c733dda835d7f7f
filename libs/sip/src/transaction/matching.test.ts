import { describe, expect, it } from 'vitest';
import { request } from '../../test/samples';
import { withBody } from '../body/build';
import type { SipHeader } from '../message/message';
import { responseTo } from '../message/response';
import { ackFor, cancelFor } from './derived-requests';
import { ackKey, mergeKey, serverKey } from './matching';

const OLD_VIA: SipHeader = ['Via', 'SIP/2.0/UDP a.invalid'];
const TAGGED: SipHeader = ['To', '<sip:bob@b.invalid>;tag=bob'];

describe('matching', () => {
  it.each<SipHeader>([
    ['Via', 'SIP/2.0/UDP a.invalid;branch=z9hG4bK-2'],
    ['Via', 'SIP/2.0/UDP c.invalid;branch=z9hG4bK-1'],
    ['Via', 'SIP/2.0/UDP a.invalid:5070;branch=z9hG4bK-1'],
    ['Call-ID', 'another'],
    ['CSeq', '8 INVITE'],
  ])('takes a request with %s: %s for another transaction', (...line) => {
    expect(serverKey(request('INVITE', line), 'INVITE')).not.toBe(serverKey(request(), 'INVITE'));
  });

  it('keeps a CANCEL apart from the INVITE that it finds', () => {
    expect(serverKey(request('CANCEL'), 'CANCEL')).not.toBe(serverKey(request(), 'INVITE'));
    expect(serverKey(request('CANCEL'), 'INVITE')).toBe(serverKey(request(), 'INVITE'));
  });

  it('without a magic cookie, tells requests apart by Request-URI and tags', () => {
    const requests = [
      request('BYE', OLD_VIA),
      request('BYE', OLD_VIA, TAGGED),
      request('BYE', OLD_VIA, ['From', '<sip:alice@a.invalid>;tag=other']),
      { ...request('BYE', OLD_VIA), uri: 'sip:carol@b.invalid' },
    ];
    expect(new Set(requests.map((each) => serverKey(each, 'BYE'))).size).toBe(4);
  });

  it('without a magic cookie, finds the INVITE of an ACK despite the new To tag', () => {
    expect(serverKey(request('ACK', OLD_VIA, TAGGED), 'INVITE')).toBe(
      serverKey(request('INVITE', OLD_VIA), 'INVITE'),
    );
  });

  it('takes only requests outside a dialog for merged, and never a CANCEL', () => {
    expect(mergeKey(request('INVITE', OLD_VIA))).toEqual(mergeKey(request()) ?? 'a key');
    expect([mergeKey(request('INVITE', TAGGED)), mergeKey(request('CANCEL'))]).toEqual([
      undefined,
      undefined,
    ]);
  });

  it('pairs a 2xx with its ACK whatever the branch', () => {
    expect(ackKey(request('ACK', OLD_VIA, TAGGED))).toBe(
      ackKey(responseTo(request(), 200, { toTag: 'bob' })),
    );
  });
});

const invite = withBody(
  request('INVITE', ['Route', '<sip:p1;lr>'], ['Route', '<sip:p2;lr>'], ['Require', 'timer']),
  [{ contentType: 'application/sdp', body: 'v=0' }],
);

const expected = (method: string, to: string): unknown => ({
  method,
  uri: invite.uri,
  headers: [
    ['Via', 'SIP/2.0/UDP a.invalid;branch=z9hG4bK-1'],
    ['Max-Forwards', '70'],
    ['Route', '<sip:p1;lr>'],
    ['Route', '<sip:p2;lr>'],
    ['From', '"Alice" <sip:alice@a.invalid>;tag=alice'],
    ['To', to],
    ['Call-ID', 'call'],
    ['CSeq', `7 ${method}`],
  ],
  body: Buffer.alloc(0),
});

describe('requests derived from an INVITE', () => {
  it('gives a CANCEL its identity and route, but neither Require nor the body', () => {
    expect(cancelFor(invite)).toEqual(expected('CANCEL', '<sip:bob@b.invalid>'));
  });

  it('gives an ACK the To of the response', () => {
    const refusal = responseTo(invite, 486, { toTag: 'bob' });
    expect(ackFor(invite, refusal)).toEqual(expected('ACK', '<sip:bob@b.invalid>;tag=bob'));
  });
});
