import { answerDigestChallenge } from '@wilco/sip';
import { expect, test } from 'vitest';
import { DigestAuthenticator } from './digest-authenticator';

const accounts = { of: () => ({ usernames: ['ann'], password: 'secret' }) };
const digest = new DigestAuthenticator({ realm: 'r', algorithms: ['SHA-256'], accounts }, { info: () => {} });
const origin = { route: { flow: { transport: 'udp', address: '127.0.0.1', port: 5070 } } };
const register = { method: 'REGISTER', uri: 'sip:r', headers: [] };
const [[, challenge]] = digest.refuse(register, origin, 1000).headers;

function statusOf({ at = 1000, username = 'ann', text = challenge }) {
  const credentials = answerDigestChallenge([text], register, { username, password: 'secret' });
  return digest.refuse({ ...register, headers: [['Authorization', credentials]] }, origin, at)?.status;
}

test('takes a nonce for five minutes, and none that it did not make', () => {
  expect([statusOf({ at: 301_000 }), statusOf({ at: 301_001 })]).toEqual([undefined, 401]);
  expect(statusOf({ at: 400_000, text: challenge.replace('"1000.', '"400000.') })).toBe(401);
});

test('takes no weaker algorithm than it offers, and no other user name', () => {
  expect([statusOf({ text: challenge.replace('SHA-256', 'MD5') }), statusOf({ username: 'ben' })]).toEqual([
    403, 403,
  ]);
});

test('takes the same credentials once', () => {
  const credentials = answerDigestChallenge([challenge], register, { username: 'ann', password: 'secret' });
  const present = () =>
    digest.refuse({ ...register, headers: [['Authorization', credentials]] }, origin, 1000);
  expect([present(), present()?.status]).toEqual([undefined, 401]);
});

test('makes an address wait after ten wrong passwords for an identity, and only for that one', () => {
  const attempt = (publicIdentity, password) => {
    const credentials = answerDigestChallenge([challenge], register, { username: 'ann', password });
    const request = { ...register, headers: [['Authorization', credentials]] };
    return digest.refuse(request, { ...origin, publicIdentity }, 1000)?.status;
  };
  for (let count = 0; count < 10; count++) expect(attempt('sip:one@r', 'guess')).toBe(403);
  expect([attempt('sip:one@r', 'secret'), attempt('sip:other@r', 'secret')]).toEqual([503, undefined]);
});
