import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { toMcpttId } from '@wilco/mcptt';
import { SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, it, onTestFinished } from 'vitest';
import { mintAccessToken, verifyAccessToken, type TokenVerdict } from './access-token';
import type { AuthSettings } from './site';
import { folderWith, siteOf, siteYaml } from './test-site';
import { verificationKeys } from './verification-keys';

const ecPair = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });
const PAIRS = { ES256: ecPair(), RS256: generateKeyPairSync('rsa', { modulusLength: 2048 }) };
const OTHER = ecPair();
const jwk = ({ publicKey }: { publicKey: KeyObject }, extra = {}): object => ({
  ...publicKey.export({ format: 'jwk' }),
  ...extra,
});

const user = toMcpttId('sip:ida@rail.example');
const now = Math.floor(Date.now() / 1000);
const CLAIMS = {
  iss: 'https://id.rail.example',
  exp: now + 3600,
  mcptt_id: user,
  scope: 'openid 3gpp:mc:ptt_service',
};

const sign = (
  claims = {},
  header = {},
  key: KeyObject | Uint8Array = PAIRS.ES256.privateKey,
): Promise<string> =>
  new SignJWT({ ...CLAIMS, ...claims }).setProtectedHeader({ alg: 'ES256', ...header }).sign(key);

type Verifier = (token: string | Promise<string>) => Promise<TokenVerdict>;

async function verifierFor(auth: AuthSettings, dataDir?: string): Promise<Verifier> {
  const keys = await verificationKeys({ auth }, dataDir ?? (await folderWith()));
  return async (token) => verifyAccessToken(await token, keys, auth);
}

async function keysInFile(keys = [jwk(PAIRS.ES256)], audience?: string): Promise<Verifier> {
  const { settings } = await siteOf({
    'site.yaml': siteYaml('', 'jwks.json'),
    'jwks.json': JSON.stringify({ keys }),
  });
  return verifierFor({ ...settings.auth, audience });
}

async function keysServedBy(listener: RequestListener): Promise<Verifier> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/keys`;
  return verifierFor((await siteOf({ 'site.yaml': siteYaml('', url) })).settings.auth);
}

const keysAtUrl = (keys: object[]): Promise<Verifier> =>
  keysServedBy((_, response) => response.end(JSON.stringify({ keys })));

describe('an access token', () => {
  it.each([
    ['its scope in an array', { scope: ['openid', '3gpp:mc:ptt_service'] }],
    ['the scope of Release 13', { scope: '3gpp:mcptt:ptt_server' }],
    ['another spelling of the user', { mcptt_id: 'SIP:ida@Rail.Example' }],
    ['any audience when none is configured', { aud: 'elsewhere' }],
  ])('is accepted with %s', async (_, claims) => {
    expect(await (await keysInFile())(sign(claims))).toEqual({ user });
  });

  it('is accepted with the white space of an indented body around it', async () => {
    expect(await (await keysInFile())(`\n  ${await sign()}\n`)).toEqual({ user });
  });

  it.each<[string, () => string | Promise<string>, string]>([
    ['it has expired', () => sign({ exp: now - 1 }), 'the token has expired'],
    ['it never expires', () => sign({ exp: undefined }), 'the token has no exp claim'],
    ['its time has not come', () => sign({ nbf: now + 600 }), 'the token is not valid yet'],
    [
      'another issuer made it',
      () => sign({ iss: 'https://id.port.example' }),
      'the token has the wrong iss claim',
    ],
    ['it names no user', () => sign({ mcptt_id: undefined }), 'the token has no mcptt_id claim'],
    ['its user is no URI', () => sign({ mcptt_id: 7 }), "the token's mcptt_id is not a URI"],
    ['it has no scope', () => sign({ scope: undefined }), "the token's scope lacks 3gpp:mc:ptt_service"],
    [
      'its scope only begins alike',
      () => sign({ scope: '3gpp:mc:ptt_service2' }),
      "the token's scope lacks 3gpp:mc:ptt_service",
    ],
    ['another key signed it', () => sign({}, {}, OTHER.privateKey), 'the token has a wrong signature'],
    [
      'it brings its own key',
      () => sign({}, { jwk: jwk(OTHER) }, OTHER.privateKey),
      'the token has a wrong signature',
    ],
    [
      'it is unsigned',
      () => new UnsecuredJWT(CLAIMS).encode(),
      'the token is not signed with RS256 or ES256',
    ],
    [
      'it is HS256 with the public key as its secret',
      () => sign({}, { alg: 'HS256' }, PAIRS.ES256.publicKey.export({ type: 'spki', format: 'der' })),
      'the token is not signed with RS256 or ES256',
    ],
    ['it is cut short', async () => (await sign()).slice(0, -10), 'the token has a wrong signature'],
    ['it is not a JWT', () => 'let.me.in', 'the token is not a signed JWT'],
    ['it is empty', () => '', 'the token is not a signed JWT'],
  ])('is refused, in words that do not quote it, when %s', async (_, token, fault) => {
    expect(await (await keysInFile())(token())).toEqual({ fault });
  });

  it('must be for the audience when one is configured', async () => {
    const verify = await keysInFile(undefined, 'wilco');
    expect(await verify(sign({ aud: ['maps', 'wilco'] }))).toEqual({ user });
    expect(await verify(sign({ aud: 'maps' }))).toEqual({ fault: 'the token has the wrong aud claim' });
    expect(await verify(sign())).toEqual({ fault: 'the token has no aud claim' });
  });
});

describe.each([
  ['in a file', keysInFile],
  ['at a URL', keysAtUrl],
])('keys %s', (_, publish) => {
  it.each(['ES256', 'RS256'] as const)('verify %s whether or not key and token have a kid', async (alg) => {
    for (const labels of [{}, { kid: 'k1', alg }]) {
      const verify = await publish([jwk(OTHER), jwk(PAIRS[alg], labels)]);
      expect(await verify(sign({}, { alg }, PAIRS[alg].privateKey))).toEqual({ user });
      expect(await verify(sign({}, { alg, kid: 'k1' }, PAIRS[alg].privateKey))).toEqual({ user });
    }
  });

  it('refuse a token that none of several keys signed', async () => {
    const verify = await publish([jwk(OTHER), jwk(ecPair())]);
    expect(await verify(sign())).toEqual({ fault: 'the token has a wrong signature' });
  });

  it('refuse a token that names an unknown key', async () => {
    const verify = await publish([jwk(PAIRS.ES256, { kid: 'k1' })]);
    expect(await verify(sign({}, { kid: 'k2' }))).toEqual({
      fault: 'the token is signed with an unknown key',
    });
  });
});

describe('an issuer that serves its keys', () => {
  it('is asked once, when the first token arrives', async () => {
    let requests = 0;
    const verify = await keysServedBy((_, response) => {
      requests++;
      response.end(JSON.stringify({ keys: [jwk(PAIRS.ES256)] }));
    });
    expect(requests).toBe(0);
    expect([await verify(sign()), await verify(sign())]).toEqual([{ user }, { user }]);
    expect(requests).toBe(1);
  });

  it('does not get the client blamed when it fails', async () => {
    const verify = await keysServedBy((_, response) => response.writeHead(503).end());
    await expect(verify(sign())).rejects.toThrow('200 OK');
  });

  it.each([
    ['a new name', { kid: 'old' }, { kid: 'new' }],
    ['the same name', { kid: 'k' }, { kid: 'k' }],
    ['no name', {}, {}],
  ])('may change to a key with %s, which retires the old one', async (_, before, after) => {
    const published = [jwk(PAIRS.ES256, before)];
    const verify = await keysAtUrl(published);
    expect(await verify(sign({}, before))).toEqual({ user });
    published[0] = jwk(OTHER, after);
    expect(await verify(sign({}, after, OTHER.privateKey))).toEqual({ user });
    expect(await verify(sign({}, before))).toHaveProperty('fault');
  });

  it('is asked once for a crowd of tokens with unknown keys', async () => {
    let requests = 0;
    const verify = await keysServedBy((_, response) => {
      requests++;
      response.end(JSON.stringify({ keys: [jwk(PAIRS.ES256, { kid: 'k1' })] }));
    });
    await verify(sign());
    const tokens = await Promise.all(Array.from({ length: 50 }, (_, n) => sign({}, { kid: `other-${n}` })));
    for (const verdict of await Promise.all(tokens.map(verify))) expect(verdict).toHaveProperty('fault');
    expect(requests).toBe(2);
  });

  it.each<[string, RequestListener]>([
    ['answers 503', (_, response) => response.writeHead(503).end()],
    ['drops the connection', (request) => request.socket.destroy()],
    ['serves a web page', (_, response) => response.end('<html>')],
    ['serves no keys', (_, response) => response.end('{"keys":[]}')],
  ])('is not needed for known keys while it %s', async (_, broken) => {
    let listener: RequestListener = (_, response) =>
      response.end(JSON.stringify({ keys: [jwk(PAIRS.ES256, { kid: 'k1' })] }));
    const verify = await keysServedBy((request, response) => listener(request, response));
    await verify(sign());
    listener = broken;
    const [unknown, forged] = await Promise.allSettled([
      verify(sign({}, { kid: 'k2' }, OTHER.privateKey)),
      verify(sign({}, { kid: 'k1' }, OTHER.privateKey)),
    ]);
    expect(unknown.status).toBe('rejected');
    expect(forged.value).toEqual({ fault: 'the token has a wrong signature' });
    expect(await verify(sign({}, { kid: 'k1' }))).toEqual({ user });
  });
});

describe('a minted token', () => {
  const auth: AuthSettings = { issuer: CLAIMS.iss, audience: 'wilco', keys: { kind: 'generated' } };
  const request = { user, lifetimeSeconds: 60 };

  it('is good only with the data folder that signed it', async () => {
    const dataDir = await folderWith();
    const token = await mintAccessToken(request, { auth }, dataDir);
    expect(await (await verifierFor(auth, dataDir))(token)).toEqual({ user });
    expect(await (await verifierFor(auth))(token)).toEqual({ fault: 'the token has a wrong signature' });
  });

  it('cannot be had for a site with a real issuer', async () => {
    const real: AuthSettings = { ...auth, keys: { kind: 'inline', jwks: { keys: [] } } };
    await expect(mintAccessToken(request, { auth: real }, await folderWith())).rejects.toThrow(
      'jwks: generated',
    );
  });
});
