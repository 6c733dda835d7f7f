import { describe, expect, it } from 'vitest';
import { callIdOf, fromTagOf } from '../header/mandatory';
import { newBranch } from './identifiers';
import { createRequest } from './request';

describe('createRequest', () => {
  it("writes the mandatory headers, then the user's, then the body", () => {
    const request = createRequest('MESSAGE', 'sip:b', {
      from: 'sip:a;user=phone',
      fromTag: 'f',
      callId: 'c',
      headers: [['Subject', 's']],
      parts: [{ contentType: 'text/plain', body: 'hello' }],
    });
    expect(request.headers.map((line) => line.join(': '))).toEqual([
      'Max-Forwards: 70',
      'From: <sip:a;user=phone>;tag=f',
      'To: <sip:b>',
      'Call-ID: c',
      'CSeq: 1 MESSAGE',
      'Subject: s',
      'Content-Type: text/plain',
    ]);
    expect(request.body.toString()).toBe('hello');
  });

  it('never repeats a Call-ID, tag or branch', () => {
    const requests = Array.from({ length: 1000 }, () => createRequest('BYE', 'sip:b', { from: 'sip:a' }));
    expect(new Set(requests.flatMap((each) => [callIdOf(each), fromTagOf(each), newBranch()])).size).toBe(
      3000,
    );
  });
});
