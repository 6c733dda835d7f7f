import { createPublicKey, type KeyObject } from 'node:crypto';
import type { JSONWebKeySet, JWK } from 'jose';
import { z } from 'zod';
import { readText } from './files';
import type { Findings } from './findings';

/** RFC 7518 3.3. */
const MIN_RSA_BITS = 2048;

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

/** Issuers publish their encryption keys in the same set, so a key of no use here is no fault. */
function usableKey(written: WrittenKey): JWK[] {
  if ((written.use ?? 'sig') !== 'sig' || written.key_ops?.includes('verify') === false) return [];
  try {
    const key = createPublicKey({ key: written, format: 'jwk' });
    const alg = algorithmOf(key);
    if (alg === undefined || (written.alg ?? alg) !== alg) return [];
    return [{ ...key.export({ format: 'jwk' }), alg, kid: written.kid }];
  } catch {
    return [];
  }
}

/** Reads a JWK Set, or a lone JWK. No fault quotes the file, which may hold a secret by mistake. */
export async function readKeySet(file: string, findings: Findings): Promise<JSONWebKeySet | undefined> {
  const text = await readText(file, findings);
  if (text === undefined) return undefined;
  const refuse = (cause: string, offset = 0): undefined => {
    findings.fault({ file, line: text.slice(0, Math.max(offset, 0)).split('\n').length }, cause);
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
  const keys = written.flatMap(usableKey);
  if (keys.length > 0) return { keys };
  return refuse(`holds no usable signing key: RS256 (RSA, ${MIN_RSA_BITS} bits or more) or ES256 (P-256)`);
}
