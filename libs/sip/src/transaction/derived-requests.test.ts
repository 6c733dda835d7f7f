import { describe, expect, it } from 'vitest';
import { request } from '../../test/samples';
import { withBody } from '../body/build';
import { responseTo } from '../message/response';
import { ackFor, cancelFor } from './derived-requests';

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
