import { dirname, isAbsolute, join } from 'node:path';
import type { Findings } from './findings';
import { readKeySet } from './key-set';
import type { AuthSettings, KeySource } from './site';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { text } from './yaml/scalars';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

function keysAtUrl(field: Field): KeySource | undefined {
  const url = URL.canParse(field.text) ? new URL(field.text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username !== '' || url.password !== '') {
    field.fault('must be an http or https URL without a user name or password');
    return undefined;
  }
  if (url.protocol === 'http:' && !LOOPBACK.test(url.hostname)) {
    field.warn('anyone on the network path can replace keys fetched over http: use https');
  }
  return { kind: 'url', url: url.href };
}

async function readKeySource(field: Field, findings: Findings): Promise<KeySource | undefined> {
  const written = field.required(text);
  if (written === undefined) return undefined;
  if (written === 'generated') return { kind: 'generated' };
  if (written.includes('://')) return keysAtUrl(field);
  const file = isAbsolute(written) ? written : join(dirname(field.place.file), written);
  const jwks = await readKeySet(file, findings);
  return jwks && { kind: 'inline', jwks };
}

export async function readAuthSettings(field: Field, findings: Findings): Promise<AuthSettings | undefined> {
  const auth = keysOf(field, ['issuer', 'audience', 'jwks']);
  const issuer = auth.issuer.required(text);
  const audience = auth.audience.value(text);
  const keys = await readKeySource(auth.jwks, findings);
  return issuer === undefined || !keys ? undefined : { issuer, audience, keys };
}
