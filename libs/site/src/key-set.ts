import { createPublicKey, type KeyObject } from 'node:crypto';
import type { JSONWebKeySet, JWK } from 'jose';
import { z } from 'zod';
import { readText } from './files';
import type { Findings } from './findings';
import type { Place } from './site-error';

/** RFC 7518 3.3. */
const MIN_RSA_BITS = 2048;
const ALGORITHMS = `RS256 (RSA, ${MIN_RSA_BITS} bits or more) or ES256 (P-256)`;

const keySchema = z.looseObject({
  kty: z.string(),
  kid: z.string().optional(),
  alg: z.string().optional(),
  use: z.string().optional(),
  key_ops: z.array(z.string()).optional(),
});
const keysSchema = z.union([
  z.object({ keys: z.array(keySchema) }).transform(({ keys }) => keys),
  keySchema.transform((key) => [key]),
]);

type WrittenKey = z.infer<typeof keySchema>;

function algorithmOf({ asymmetricKeyDetails: details }: KeyObject): string | undefined {
  if (details?.namedCurve === 'prime256v1') return 'ES256';
  return (details?.modulusLength ?? 0) >= MIN_RSA_BITS ? 'RS256' : undefined;
}

/** Issuers publish their encryption keys in the same set. */
const isForSignatures = (key: WrittenKey): boolean =>
  (key.use ?? 'sig') === 'sig' && key.key_ops?.includes('verify') !== false;

function usableKey(written: WrittenKey): JWK | { readonly flaw: string } {
  let key: KeyObject;
  try {
    key = createPublicKey({ key: written, format: 'jwk' });
  } catch {
    return { flaw: 'its "kty", "crv" or numbers are not those of a public key' };
  }
  const alg = algorithmOf(key);
  if (alg === undefined || (written.alg ?? alg) !== alg) return { flaw: `it is not for ${ALGORITHMS}` };
  return { ...key.export({ format: 'jwk' }), alg, kid: written.kid };
}

/** Reads a JWK Set, or a lone JWK. No fault quotes the file, which may hold a secret by mistake. */
export async function readKeySet(file: string, findings: Findings): Promise<JSONWebKeySet | undefined> {
  const text = await readText(file, findings);
  if (text === undefined) return undefined;
  const placeOf = (offset = 0): Place => ({
    file,
    line: text.slice(0, Math.max(offset, 0)).split('\n').length,
  });
  const refuse = (cause: string, offset?: number): undefined => {
    findings.fault(placeOf(offset), cause);
    return undefined;
  };

  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(String(error))?.[1] ?? 0);
    return refuse('malformed JSON: a JWK Set such as {"keys": [...]} is expected', offset);
  }
  const written = keysSchema.safeParse(json).data;
  if (!written) return refuse('not a JWK Set: {"keys": [...]} is expected, each key with its "kty"');
  if (written.some((key) => key.kty === 'oct' || 'd' in key)) {
    const cause = "holds a private or symmetric key: give only the issuer's public keys";
    return refuse(cause, text.search(/"[dk]"\s*:/));
  }
  const starts = [...text.matchAll(/"kty"\s*:/g)].map(({ index }) => index);
  const keys = written.flatMap((candidate, position): JWK[] => {
    if (!isForSignatures(candidate)) return [];
    const key = usableKey(candidate);
    if (!('flaw' in key)) return [key];
    findings.warn(placeOf(starts[position]), `key ${position + 1} is ignored: ${key.flaw}`);
    return [];
  });
  if (keys.length > 0) return { keys };
  return refuse(`holds no usable signing key: ${ALGORITHMS}`);
}
