import { createPublicKey } from 'node:crypto';
import { createLocalJWKSet, createRemoteJWKSet, exportJWK, type JWTVerifyGetKey } from 'jose';
import { generatedKey } from './generated-key';
import type { SiteSettings } from './site';

export type VerificationKeys = JWTVerifyGetKey;

/** Call it once and keep the result: it caches the keys. A URL is not fetched until a token arrives. */
export async function verificationKeys(
  { auth: { keys } }: Pick<SiteSettings, 'auth'>,
  dataDir: string,
): Promise<VerificationKeys> {
  switch (keys.kind) {
    case 'inline':
      return createLocalJWKSet(keys.jwks);
    case 'url':
      return createRemoteJWKSet(new URL(keys.url));
    case 'generated':
      return createLocalJWKSet({ keys: [await exportJWK(createPublicKey(await generatedKey(dataDir)))] });
  }
}
