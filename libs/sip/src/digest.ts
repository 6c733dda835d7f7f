// Digest authentication (RFC 3261 22.4, RFC 8760), with qop=auth.

import { createHash, randomBytes } from 'node:crypto';
import { quote, splitOn, unquote } from './header/grammar';

const HASHES = { MD5: 'md5', 'SHA-256': 'sha256' } as const;

export type DigestAlgorithm = keyof typeof HASHES;

/** Of a challenge or of credentials, by lower-case name. */
export type DigestParameters = ReadonlyMap<string, string>;

export interface DigestUser {
  readonly username: string;
  readonly password: string;
}

const hash = (algorithm: DigestAlgorithm, ...fields: (string | undefined)[]): string =>
  createHash(HASHES[algorithm]).update(fields.join(':')).digest('hex');

/** Undefined for another scheme. */
export function parseDigest(value: string): DigestParameters | undefined {
  const list = /^digest\s(.*)$/is.exec(value)?.[1];
  if (list === undefined) return undefined;
  return new Map(
    splitOn(list, ',').map((piece) => {
      const [name = '', ...rest] = piece.split('=');
      return [name.trim().toLowerCase(), unquote(rest.join('=').trim())];
    }),
  );
}

/** Undefined for one that we do not have. */
export function digestAlgorithmOf(parameters: DigestParameters): DigestAlgorithm | undefined {
  const name = parameters.get('algorithm')?.toUpperCase() ?? 'MD5';
  return Object.hasOwn(HASHES, name) ? (name as DigestAlgorithm) : undefined;
}

/** The `response` that these credentials must hold. Without `qop` it is that of RFC 2069. */
export function digestResponse(
  algorithm: DigestAlgorithm,
  credentials: DigestParameters,
  method: string,
  { username, password }: DigestUser,
): string {
  const counted = credentials.has('qop') ? ['nc', 'cnonce', 'qop'] : [];
  return hash(
    algorithm,
    hash(algorithm, username, credentials.get('realm'), password),
    ...['nonce', ...counted].map((name) => credentials.get(name)),
    hash(algorithm, method, credentials.get('uri')),
  );
}

const BARE = new Set(['algorithm', 'nc', 'stale']);

function formatDigest(parameters: Iterable<readonly [string, string]>, bare: ReadonlySet<string>): string {
  const pieces = [...parameters].map(([name, value]) => `${name}=${bare.has(name) ? value : quote(value)}`);
  return `Digest ${pieces.join(', ')}`;
}

/** A value of WWW-Authenticate. */
export function digestChallenge(
  challenge: { readonly realm: string; readonly nonce: string; readonly algorithm: DigestAlgorithm },
  stale: boolean,
): string {
  return formatDigest(Object.entries({ ...challenge, qop: 'auth', ...(stale && { stale: 'true' }) }), BARE);
}

/** A value of Authorization, for the first of the challenges that we can answer. */
export function answerDigestChallenge(
  challenges: readonly string[],
  { method, uri }: { readonly method: string; readonly uri: string },
  user: DigestUser,
): string | undefined {
  for (const challenge of challenges.flatMap((value) => parseDigest(value) ?? [])) {
    const algorithm = digestAlgorithmOf(challenge);
    if (!algorithm) continue;
    const credentials = new Map([...challenge].filter(([name]) => /^(realm|nonce|opaque)$/.test(name)));
    credentials.set('username', user.username).set('uri', uri).set('algorithm', algorithm);
    if (splitOn(challenge.get('qop') ?? '', ',').includes('auth')) {
      credentials.set('qop', 'auth').set('nc', '00000001').set('cnonce', randomBytes(8).toString('hex'));
    }
    credentials.set('response', digestResponse(algorithm, credentials, method, user));
    return formatDigest(credentials, new Set([...BARE, 'qop']));
  }
  return undefined;
}
