import { describe, expect, it } from 'vitest';
import { request } from '../../test/samples';
import type { SipHeader } from '../message/message';
import { responseTo } from '../message/response';
import {
  answerSessionTimer,
  offerAfter422,
  offerSessionTimer,
  sessionDeadlines,
  sessionTimerOf,
  type SessionTimerPolicy,
} from './session-timer';

const POLICY: SessionTimerPolicy = { seconds: 1800, minSeconds: 120, maxSeconds: 3600 };
const SUPPORTED: SipHeader = ['Supported', '100rel, timer'];
const REQUIRE: SipHeader = ['Require', 'timer'];
const expires = (value: string): SipHeader => ['Session-Expires', value];
const answer = (...headers: SipHeader[]) => answerSessionTimer(request('INVITE', ...headers), POLICY);
const response = (status: number, ...headers: SipHeader[]) => responseTo(request(), status, { headers });

describe('answering a session timer', () => {
  it.each([
    ['600', 'uac', 'remote'],
    ['600;refresher=uac', 'uac', 'remote'],
    ['600 ; Refresher=UAS', 'uas', 'local'],
  ])('answers %s with the refresher %s', (asked, role, refresher) => {
    expect(answer(SUPPORTED, expires(asked))).toEqual({
      accepted: true,
      timer: { seconds: 600, refresher },
      headers: [expires(`600;refresher=${role}`), REQUIRE],
    });
  });

  it('refreshes by itself, and requires nothing, of a peer without support', () => {
    expect(answer()).toEqual({
      accepted: true,
      timer: { seconds: 1800, refresher: 'local' },
      headers: [expires('1800;refresher=uas')],
    });
  });

  it('refuses an interval below the minimum with 422', () => {
    expect(answer(SUPPORTED, expires('119'))).toEqual({
      accepted: false,
      status: 422,
      headers: [['Min-SE', '120']],
    });
    expect(answer(SUPPORTED, expires('120')).accepted).toBe(true);
  });

  it('sends no 422 to a peer that could not understand it', () => {
    expect(answer(expires('100'))).toMatchObject({ timer: { seconds: 100, refresher: 'local' } });
  });

  it("cuts a long interval, but not below the peer's Min-SE", () => {
    expect(answer(SUPPORTED, expires('9000'))).toMatchObject({ timer: { seconds: 3600 } });
    expect(answer(SUPPORTED, expires('9000'), ['Min-SE', '5000'])).toMatchObject({
      timer: { seconds: 5000 },
    });
  });

  it('takes an unreadable interval for none', () => {
    expect(answer(REQUIRE, expires('soon'))).toMatchObject({ timer: { seconds: 1800, refresher: 'remote' } });
  });
});

describe('offering a session timer', () => {
  it('asks for no less than its own minimum', () => {
    expect(offerSessionTimer({ seconds: 100, minSeconds: 300 })).toEqual([
      ['Supported', 'timer'],
      expires('300'),
      ['Min-SE', '300'],
    ]);
  });

  it.each(['local', 'remote'] as const)(
    'keeps a %s refresher through a refresh, on both sides',
    (refresher) => {
      const agreed = answer(...offerSessionTimer({ seconds: 600, refresher }));
      expect(sessionTimerOf(response(200, ...agreed.headers))).toEqual({ seconds: 600, refresher });
      expect(agreed).toMatchObject({ timer: { refresher: refresher === 'local' ? 'remote' : 'local' } });
    },
  );

  it('refreshes alone, if it offered to, when the 2xx names no interval', () => {
    expect(sessionTimerOf(response(200))).toBeUndefined();
    expect(sessionTimerOf(response(200), { seconds: 600 })).toEqual({ seconds: 600, refresher: 'local' });
  });

  it('lets no peer make it refresh faster than the RFC allows', () => {
    expect(sessionTimerOf(response(200, expires('1;refresher=uac')))?.seconds).toBe(90);
  });

  it('retries a 422 with its Min-SE, unless that would change nothing', () => {
    expect(offerAfter422(response(422, ['Min-SE', '900']), { seconds: 600 })).toEqual({
      seconds: 900,
      minSeconds: 900,
    });
    expect(offerAfter422(response(422, ['Min-SE', '600']), { seconds: 600 })).toBeUndefined();
    expect(offerAfter422(response(422), { seconds: 600 })).toBeUndefined();
  });
});

describe('session deadlines', () => {
  it('has the refresher act at half time', () => {
    expect(sessionDeadlines({ seconds: 600, refresher: 'local' }, 1000)).toEqual({
      refreshAt: 301_000,
      giveUpAt: 601_000,
    });
  });

  it.each([
    [600, 568_000],
    [90, 60_000],
  ])('has the other side give up on %i s at %i ms', (seconds, giveUpAt) => {
    expect(sessionDeadlines({ seconds, refresher: 'remote' }, 0)).toEqual({ giveUpAt });
  });
});
