import { EMPTY_BODY, type SipHeaders, type SipRequest } from '../src/index';

/** Lines are joined with CRLF, and the empty line is added. */
export function datagram(lines: readonly string[], body = ''): Buffer {
  return Buffer.from([...lines, '', body].join('\r\n'));
}

export const INVITE_LINES = [
  'INVITE sip:bob@b.invalid SIP/2.0',
  'Via: SIP/2.0/UDP a.invalid;branch=z9hG4bK-1',
  'From: "Alice" <sip:alice@a.invalid>;tag=alice',
  'To: <sip:bob@b.invalid>',
  'Call-ID: call',
  'CSeq: 7 INVITE',
];

/** A request from Alice to Bob. The given headers replace those of the same name. */
export function request(method = 'INVITE', ...given: SipHeaders): SipRequest {
  const usual: SipHeaders = [
    ['Via', 'SIP/2.0/UDP a.invalid;branch=z9hG4bK-1'],
    ['From', '"Alice" <sip:alice@a.invalid>;tag=alice'],
    ['To', '<sip:bob@b.invalid>'],
    ['Call-ID', 'call'],
    ['CSeq', `7 ${method}`],
  ];
  const kept = usual.filter(([name]) => !given.some(([other]) => other === name));
  return { method, uri: 'sip:bob@b.invalid', headers: [...kept, ...given], body: EMPTY_BODY };
}
