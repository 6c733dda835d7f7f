import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { faultsOf, siteOf, siteYaml, warningsOf, type Files } from './test-site';

const pair = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const key = pair.publicKey.export({ format: 'jwk' });
const shortRsaKey = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' });

const withKeys = (content: string | object): Files => ({
  'site.yaml': siteYaml('', 'jwks.json'),
  'jwks.json': typeof content === 'string' ? content : JSON.stringify(content),
});

describe('a key file', () => {
  it.each([
    ['a lone key', key],
    ['keys for other purposes too', { keys: [{ ...key, use: 'enc' }, { kty: 'future' }, key] }],
  ])('may hold %s', async (_, content) => {
    const { settings } = await siteOf(withKeys(content));
    expect(settings.auth.keys).toEqual({ kind: 'inline', jwks: { keys: [{ ...key, alg: 'ES256' }] } });
  });

  it.each([
    [
      'a private key',
      { keys: [pair.privateKey.export({ format: 'jwk' })] },
      '1: holds a private or symmetric key',
    ],
    ['a shared secret', { keys: [{ kty: 'oct', k: 'c2VjcmV0' }] }, '1: holds a private or symmetric key'],
    ['only a short RSA key', { keys: [shortRsaKey] }, '1: holds no usable signing key'],
    ['other JSON', { issuer: 'x' }, '1: not a JWK Set'],
    ['broken JSON', '{\n"keys": [],\n}', '3: malformed JSON'],
  ])('is refused when it holds %s', async (_, content, cause) => {
    expect(await faultsOf(withKeys(content))).toEqual([expect.stringContaining(`jwks.json:${cause}`)]);
  });

  it('warns of each signing key that cannot be used, with its line', async () => {
    const keys = [key, { ...key, x: 'AAAA' }, shortRsaKey].map((each) => JSON.stringify(each));
    expect(warningsOf(await siteOf(withKeys(`{"keys": [${keys.join(',\n')}]}`)))).toEqual([
      expect.stringMatching(/^jwks.json:2: key 2 is ignored: .* not those of a public key$/),
      expect.stringMatching(/^jwks.json:3: key 3 is ignored: .*2048 bits or more/),
    ]);
  });
});
