import { describe, expect, it } from 'vitest';
import { answerDigestChallenge, digestChallenge, digestResponse, parseDigest } from './digest';

describe('a digest response', () => {
  // The values of RFC 7616 3.9.1.
  it.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('is the published one for %s', (algorithm, expected) => {
    const credentials = parseDigest(
      'Digest realm="http-auth@example.org", uri="/dir/index.html", nc=00000001, qop=auth, ' +
        'nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", cnonce="f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"',
    );
    const user = { username: 'Mufasa', password: 'Circle of Life' };
    expect(digestResponse(algorithm, credentials, 'GET', user)).toBe(expected);
  });
});

describe('digest parameters', () => {
  it('are read whatever their case, spacing and quoted commas', () => {
    expect([...parseDigest('DIGEST Realm = "a, \\"b\\"",nonce="x==" ,stale=TRUE')]).toEqual([
      ['realm', 'a, "b"'],
      ['nonce', 'x=='],
      ['stale', 'TRUE'],
    ]);
    expect(parseDigest('Bearer abc')).toBeUndefined();
  });

  it('are quoted in a challenge as RFC 3261 25.1 says', () => {
    expect(digestChallenge({ realm: 'r', nonce: 'n', algorithm: 'MD5' }, true)).toBe(
      'Digest realm="r", nonce="n", algorithm=MD5, qop="auth", stale=true',
    );
  });
});

describe('the answer to challenges', () => {
  const answer = (...challenges) =>
    answerDigestChallenge(challenges, { method: 'REGISTER', uri: 'sip:r' }, { username: 'u', password: 'p' });

  it('takes the first with a known algorithm, and returns its opaque value', () => {
    expect(
      answer(
        'Digest realm="r", nonce="a", algorithm=AKAv1-MD5',
        'Digest realm="r", nonce="b", opaque="o", algorithm=sha-256, qop="auth-int,auth"',
      ),
    ).toMatch(/nonce="b", opaque="o", .*algorithm=SHA-256, qop=auth, nc=00000001, /);
  });

  it('is none if none is known', () => {
    expect(answer('Basic realm="r"', 'Digest realm="r", nonce="a", algorithm=constructor')).toBeUndefined();
  });
});
