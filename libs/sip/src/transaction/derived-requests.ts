import { header, headerLines } from '../header/access';
import { formatCSeq } from '../header/cseq';
import { cseqOf } from '../header/mandatory';
import { EMPTY_BODY, type SipHeader, type SipRequest, type SipResponse } from '../message/message';

/** The ACK for a final response other than 2xx (RFC 3261 17.1.1.3). */
export function ackFor(invite: SipRequest, response: SipResponse): SipRequest {
  return derive('ACK', invite, header(response, 'To'));
}

/** RFC 3261 9.1. */
export function cancelFor(invite: SipRequest): SipRequest {
  return derive('CANCEL', invite, header(invite, 'To'));
}

function derive(method: string, invite: SipRequest, to = ''): SipRequest {
  const copy = (name: string): SipHeader[] => headerLines(invite, name).map((value) => [name, value]);
  const headers: SipHeader[] = [
    ...copy('Via'),
    ['Max-Forwards', '70'],
    ...copy('Route'),
    ...copy('From'),
    ['To', to],
    ...copy('Call-ID'),
    ['CSeq', formatCSeq({ number: cseqOf(invite).number, method })],
  ];
  return { method, uri: invite.uri, headers, body: EMPTY_BODY };
}
