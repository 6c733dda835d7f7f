import { createPublicKey } from 'node:crypto';
import { createLocalJWKSet, errors, exportJWK, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import { generatedKey } from './generated-key';
import { IssuerKeys, type KeyKeeper } from './issuer-keys';
import type { SiteSettings } from './site';

export type VerificationKeys = JWTVerifyGetKey & {
  /** Only for keys at a URL: fetches them again. Rejects if the issuer does not answer. */
  readonly renew?: () => Promise<unknown>;
};

/** RFC 7517 4.5: `kid` is optional, so a key without one may have signed a token that names any. */
function keysIn(jwks: JSONWebKeySet): JWTVerifyGetKey {
  const all = createLocalJWKSet(jwks);
  const unnamed = createLocalJWKSet({ keys: jwks.keys.filter(({ kid }) => kid === undefined) });
  return (header, token) =>
    all(header, token).catch((error) => {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      return unnamed({ alg: header.alg });
    });
}

function keysOfIssuer(issuer: IssuerKeys): VerificationKeys {
  let imported: { jwks: JSONWebKeySet; keys: JWTVerifyGetKey } | undefined;
  const find: JWTVerifyGetKey = async (header, token) => {
    const jwks = await issuer.current();
    if (imported?.jwks !== jwks) imported = { jwks, keys: keysIn(jwks) };
    return imported.keys(header, token);
  };
  return Object.assign(find, { renew: () => issuer.renew() });
}

/** Call it once and keep the result: it caches the keys. It fetches nothing by itself. */
export async function verificationKeys(
  { auth: { keys } }: Pick<SiteSettings, 'auth'>,
  dataDir: string,
  keeper?: KeyKeeper,
): Promise<VerificationKeys> {
  switch (keys.kind) {
    case 'inline':
      return keysIn(keys.jwks);
    case 'url':
      return keysOfIssuer(new IssuerKeys(keys.url, keeper));
    case 'generated':
      return keysIn({ keys: [await exportJWK(createPublicKey(await generatedKey(dataDir)))] });
  }
}
