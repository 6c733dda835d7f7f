import { createPublicKey } from 'node:crypto';
import {
  createLocalJWKSet,
  createRemoteJWKSet,
  errors,
  exportJWK,
  type JSONWebKeySet,
  type JWTVerifyGetKey,
} from 'jose';
import { generatedKey } from './generated-key';
import type { SiteSettings } from './site';

export type VerificationKeys = JWTVerifyGetKey;

/** RFC 7517 4.5: `kid` is optional, so a key without one may have signed a token that names any. */
function orUnnamedKeys(keys: VerificationKeys, published: () => JSONWebKeySet | undefined): VerificationKeys {
  return async (header, token) => {
    try {
      return await keys(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      const unnamed = published()?.keys.filter(({ kid }) => kid === undefined) ?? [];
      return createLocalJWKSet({ keys: unnamed })({ alg: header.alg });
    }
  };
}

/** Call it once and keep the result: it caches the keys. A URL is not fetched until a token arrives. */
export async function verificationKeys(
  { auth: { keys } }: Pick<SiteSettings, 'auth'>,
  dataDir: string,
): Promise<VerificationKeys> {
  switch (keys.kind) {
    case 'inline':
      return orUnnamedKeys(createLocalJWKSet(keys.jwks), () => keys.jwks);
    case 'url': {
      const remote = createRemoteJWKSet(new URL(keys.url));
      return orUnnamedKeys(remote, () => remote.jwks());
    }
    case 'generated':
      return createLocalJWKSet({ keys: [await exportJWK(createPublicKey(await generatedKey(dataDir)))] });
  }
}
