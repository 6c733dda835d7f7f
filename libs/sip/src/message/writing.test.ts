import { describe, expect, it } from 'vitest';
import { request } from '../../test/samples';
import { header, headerLines } from '../header/access';
import { callIdOf, fromTagOf, toTagOf } from '../header/mandatory';
import { newBranch } from './identifiers';
import { EMPTY_BODY } from './message';
import { createRequest } from './request';
import { responseTo } from './response';
import { serialiseMessage } from './serialise';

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

describe('responseTo', () => {
  it('echoes what identifies the request, and nothing else', () => {
    const response = responseTo(request('BYE', ['Subject', 's']), 481, {
      toTag: 'bob',
      headers: [['Server', 'w']],
    });
    expect(response.reason).toBe('Call/Transaction Does Not Exist');
    expect(response.headers).toEqual([
      ...request('BYE').headers.with(2, ['To', '<sip:bob@b.invalid>;tag=bob']),
      ['Server', 'w'],
    ]);
  });

  it('gives a 100 the Timestamp and no tag', () => {
    const trying = responseTo(request('INVITE', ['Timestamp', '54']), 100);
    expect([header(trying, 'Timestamp'), toTagOf(trying)]).toEqual(['54', undefined]);
  });

  it('keeps the tag of a request in a dialog', () => {
    expect(header(responseTo(request('BYE', ['To', '<sip:b>;tag=old']), 200, { toTag: 'new' }), 'To')).toBe(
      '<sip:b>;tag=old',
    );
  });

  it('does not take a tag inside the URI for the To tag', () => {
    expect(toTagOf(responseTo(request('BYE', ['To', '<sip:b;tag=uri>']), 200, { toTag: 'new' }))).toBe('new');
  });

  it('gives one tag to the responses of a request and its CANCEL, and another to the next request', () => {
    const tag = toTagOf(responseTo(request(), 180));
    expect(tag).toMatch(/^\w{16}$/);
    expect([responseTo(request(), 487), responseTo(request('CANCEL'), 200)].map(toTagOf)).toEqual([tag, tag]);
    expect(toTagOf(responseTo(request('INVITE', ['CSeq', '8 INVITE']), 180))).not.toBe(tag);
  });

  it.each([
    ['INVITE', 180, 2],
    ['SUBSCRIBE', 200, 2],
    ['INVITE', 100, 0],
    ['INVITE', 486, 0],
    ['MESSAGE', 200, 0],
  ])('to %s with %i echoes %i Record-Route lines', (method, status, count) => {
    const routed = request(method, ['Record-Route', '<sip:p2;lr>'], ['Record-Route', '<sip:p1;lr>']);
    expect(headerLines(responseTo(routed, status), 'Record-Route')).toEqual(
      ['<sip:p2;lr>', '<sip:p1;lr>'].slice(0, count),
    );
  });
});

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
