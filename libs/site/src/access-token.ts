import { FormatError, toMcpttId, type McpttId } from '@wilco/mcptt';
import { errors, jwtVerify, SignJWT, type JWTPayload, type JWTVerifyOptions } from 'jose';
import { generatedKey } from './generated-key';
import type { AuthSettings, SiteSettings } from './site';
import type { VerificationKeys } from './verification-keys';

export type TokenVerdict = { readonly user: McpttId } | { readonly fault: string };

const SCOPE = '3gpp:mc:ptt_service';
const RELEASE_13_SCOPE = '3gpp:mcptt:ptt_server';

/** A token without `kid` may be signed by any key of its type. */
async function verifiedClaims(
  token: string,
  keys: VerificationKeys,
  options: JWTVerifyOptions,
): Promise<JWTPayload> {
  try {
    return (await jwtVerify(token, keys, options)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return (await jwtVerify(token, key, options)).payload;
      } catch (mismatch) {
        if (!(mismatch instanceof errors.JWSSignatureVerificationFailed)) throw mismatch;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}

/** The issuer may have changed its key, under a new name or the same one. */
async function withRenewedKeys(
  keys: VerificationKeys,
  verify: () => Promise<JWTPayload>,
): Promise<JWTPayload> {
  try {
    return await verify();
  } catch (error) {
    const isUnknownKey = error instanceof errors.JWKSNoMatchingKey;
    if (!keys.renew || !(isUnknownKey || error instanceof errors.JWSSignatureVerificationFailed)) throw error;
    // While the issuer is down, a token under a key that we have not seen may well be good.
    await keys.renew().catch((failure) => {
      throw isUnknownKey ? failure : error;
    });
    return verify();
  }
}

/** In our own words, since jose's can quote the token. Undefined when the token is not to blame. */
function faultOf(error: unknown): string | undefined {
  if (error instanceof errors.JWTExpired) return 'the token has expired';
  if (error instanceof errors.JWTClaimValidationFailed) {
    if (error.reason === 'missing') return `the token has no ${error.claim} claim`;
    if (error.claim === 'nbf') return 'the token is not valid yet';
    return `the token has the wrong ${error.claim} claim`;
  }
  if (error instanceof errors.JOSEAlgNotAllowed) return 'the token is not signed with RS256 or ES256';
  if (error instanceof errors.JWKSNoMatchingKey) return 'the token is signed with an unknown key';
  if (error instanceof errors.JWSSignatureVerificationFailed) return 'the token has a wrong signature';
  const malformed = [errors.JWSInvalid, errors.JWTInvalid, errors.JOSENotSupported];
  return malformed.some((kind) => error instanceof kind) ? 'the token is not a signed JWT' : undefined;
}

/** TS 33.180 B.2.2. */
function judgeClaims({ scope, mcptt_id: id }: JWTPayload): TokenVerdict {
  const scopes: unknown = typeof scope === 'string' ? scope.split(/\s+/) : scope;
  if (!Array.isArray(scopes) || !(scopes.includes(SCOPE) || scopes.includes(RELEASE_13_SCOPE))) {
    return { fault: `the token's scope lacks ${SCOPE}` };
  }
  try {
    return { user: toMcpttId(typeof id === 'string' ? id : '') };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { fault: "the token's mcptt_id is not a URI" };
  }
}

/** Throws when the keys cannot be had: that is the server's failure, not the client's. */
export async function verifyAccessToken(
  token: string,
  keys: VerificationKeys,
  { issuer, audience }: Pick<AuthSettings, 'issuer' | 'audience'>,
): Promise<TokenVerdict> {
  const options = { algorithms: ['RS256', 'ES256'], issuer, audience, requiredClaims: ['exp', 'mcptt_id'] };
  try {
    return judgeClaims(await withRenewedKeys(keys, () => verifiedClaims(token.trim(), keys, options)));
  } catch (error) {
    const fault = faultOf(error);
    if (fault === undefined) throw error;
    return { fault };
  }
}

export async function mintAccessToken(
  { user, lifetimeSeconds }: { readonly user: McpttId; readonly lifetimeSeconds: number },
  { auth }: Pick<SiteSettings, 'auth'>,
  dataDir: string,
): Promise<string> {
  if (auth.keys.kind !== 'generated') {
    throw new Error(
      `this site's tokens come from ${auth.issuer}: minting needs "jwks: generated" in site.yaml`,
    );
  }
  const now = Math.floor(Date.now() / 1000);
  return new SignJWT({ mcptt_id: user, scope: SCOPE, client_id: 'wilco', aud: auth.audience })
    .setProtectedHeader({ alg: 'ES256' })
    .setIssuer(auth.issuer)
    .setExpirationTime(now + lifetimeSeconds)
    .sign(await generatedKey(dataDir));
}
