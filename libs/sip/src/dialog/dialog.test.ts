import { describe, expect, it } from 'vitest';
import { request } from '../../test/samples';
import { header, headerLines } from '../header/access';
import { cseqOf, fromTagOf, toTagOf } from '../header/mandatory';
import type { SipHeader } from '../message/message';
import { responseTo } from '../message/response';
import { createUacDialog, createUasDialog, dialogId, dialogIdOf, type Dialog } from './dialog';
import { receiveInDialog, receiveResponseInDialog } from './receiving';
import { ackInDialog, nextHop, requestInDialog } from './sending';

const invite = request(
  'INVITE',
  ['Record-Route', '<sip:p3;lr>, <sip:p2;lr>;x=1'],
  ['Record-Route', '<sip:p1;lr>'],
  ['Contact', '<tel:1>, <sip:alice@phone;transport=tcp>;audio'],
);
const ok = responseTo(invite, 200, { toTag: 'bob', headers: [['Contact', '<sip:bob@desk>']] });
const alice = createUacDialog(invite, ok);
const bob = createUasDialog(invite, 'bob') as Dialog;
const MOVED: SipHeader = ['Contact', '<sip:moved>'];

const toBob = (method: string, cseq: number, ...headers: SipHeader[]) =>
  request(method, ['To', '<sip:bob@b.invalid>;tag=bob'], ['CSeq', `${cseq} ${method}`], ...headers);

describe('creating a dialog', () => {
  it('gives the UAS the route set in order, and the first SIP Contact', () => {
    expect(bob).toEqual({
      callId: 'call',
      localTag: 'bob',
      remoteTag: 'alice',
      localUri: 'sip:bob@b.invalid',
      remoteUri: 'sip:alice@a.invalid',
      localSeq: 0,
      remoteSeq: 7,
      remoteTarget: 'sip:alice@phone;transport=tcp',
      routeSet: ['<sip:p3;lr>', '<sip:p2;lr>;x=1', '<sip:p1;lr>'],
    });
  });

  it('gives the UAC the route set reversed', () => {
    expect(alice).toEqual({
      callId: 'call',
      localTag: 'alice',
      remoteTag: 'bob',
      localUri: 'sip:alice@a.invalid',
      remoteUri: 'sip:bob@b.invalid',
      localSeq: 7,
      remoteTarget: 'sip:bob@desk',
      routeSet: ['<sip:p1;lr>', '<sip:p2;lr>;x=1', '<sip:p3;lr>'],
    });
  });

  it('makes none for a request with no SIP Contact', () => {
    expect(createUasDialog(request('INVITE', ['Contact', '*']), 'bob')).toBeUndefined();
  });

  it('takes the Request-URI for the target when a 2xx has no Contact', () => {
    expect(createUacDialog(invite, responseTo(invite, 200)).remoteTarget).toBe(invite.uri);
  });

  it('is found by the requests of the other side, and by none outside it', () => {
    expect(dialogIdOf(requestInDialog(alice, 'BYE').request)).toBe(dialogId(bob));
    expect(dialogIdOf(requestInDialog(bob, 'BYE').request)).toBe(dialogId(alice));
    expect(dialogIdOf(invite)).toBeUndefined();
  });

  it('works with an RFC 2543 peer that has no tag', () => {
    const dialog = createUasDialog(request('INVITE', ['From', 'sip:old@a'], MOVED), 'bob') as Dialog;
    const bye = requestInDialog(dialog, 'BYE').request;
    expect([fromTagOf(bye), toTagOf(bye)]).toEqual(['bob', undefined]);
    expect(receiveInDialog(dialog, toBob('BYE', 8, ['From', 'sip:old@a'])).accepted).toBe(true);
  });
});

describe('sending in a dialog', () => {
  it('numbers each request one higher, but an ACK as its INVITE', () => {
    const first = requestInDialog(alice, 'INFO');
    const second = requestInDialog(first.dialog, 'BYE');
    const requests = [first.request, second.request, ackInDialog(second.dialog, 7)];
    expect(requests.map((each) => header(each, 'CSeq'))).toEqual(['8 INFO', '9 BYE', '7 ACK']);
    expect(cseqOf(requestInDialog(bob, 'BYE').request).number).toBe(1);
  });

  it.each([
    ['straight to the target with no route set', [], 'sip:bob@desk', [], 'sip:bob@desk'],
    [
      'through a loose router',
      ['<sip:p1;LR>', '<sip:p2>'],
      'sip:bob@desk',
      ['<sip:p1;LR>', '<sip:p2>'],
      'sip:p1;LR',
    ],
    [
      'through a strict router',
      ['<sip:p1>', '<sip:p2;lr>'],
      'sip:p1',
      ['<sip:p2;lr>', '<sip:bob@desk>'],
      'sip:p1',
    ],
  ])('goes %s', (_, routeSet, uri, routes, hop) => {
    const dialog = { ...alice, routeSet };
    const bye = requestInDialog(dialog, 'BYE').request;
    expect([bye.uri, headerLines(bye, 'Route'), nextHop(dialog)]).toEqual([uri, routes, hop]);
  });

  it.each([
    ['sip:b@h;method=INVITE;transport=tcp?Subject=x', 'sip:b@h;transport=tcp'],
    ['sip:B@Host;Odd=Case', 'sip:B@Host;Odd=Case'],
  ])('makes of the target %s the Request-URI %s', (remoteTarget, uri) => {
    expect(requestInDialog({ ...alice, remoteTarget }, 'BYE').request.uri).toBe(uri);
  });
});

describe('receiving in a dialog', () => {
  it('refuses a request of another dialog with 481', () => {
    expect(receiveInDialog(bob, toBob('BYE', 8, ['Call-ID', 'other']))).toEqual({
      accepted: false,
      status: 481,
    });
  });

  it('refuses a lower CSeq with 500, and accepts a gap', () => {
    expect(receiveInDialog(bob, toBob('INFO', 6))).toEqual({ accepted: false, status: 500 });
    expect(receiveInDialog(bob, toBob('INFO', 20))).toEqual({
      accepted: true,
      dialog: { ...bob, remoteSeq: 20 },
    });
  });

  it('accepts an ACK that a later request has overtaken', () => {
    const dialog = { ...bob, remoteSeq: 9 };
    expect(receiveInDialog(dialog, toBob('ACK', 7, MOVED))).toEqual({ accepted: true, dialog });
  });

  it.each([
    ['INVITE', 'sip:moved'],
    ['UPDATE', 'sip:moved'],
    ['INFO', bob.remoteTarget],
  ])('after a new Contact in %s has the target %s, and the same route set', (method, remoteTarget) => {
    expect(receiveInDialog(bob, toBob(method, 8, MOVED, ['Record-Route', '<sip:new;lr>']))).toEqual({
      accepted: true,
      dialog: { ...bob, remoteSeq: 8, remoteTarget },
    });
  });

  it.each([
    ['INVITE', 200, 'sip:moved'],
    ['INVITE', 302, 'sip:bob@desk'],
    ['INFO', 200, 'sip:bob@desk'],
  ])('after %s is answered %i with a new Contact has the target %s', (method, status, target) => {
    const response = responseTo(toBob(method, 8), status, { headers: [MOVED] });
    expect(receiveResponseInDialog(alice, response).remoteTarget).toBe(target);
  });
});
