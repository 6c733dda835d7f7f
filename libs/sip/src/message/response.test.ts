import { describe, expect, it } from 'vitest';
import { request } from '../../test/samples';
import { header, headerLines } from '../header/access';
import { toTagOf } from '../header/mandatory';
import { responseTo } from './response';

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
