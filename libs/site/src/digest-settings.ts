import { dirname, isAbsolute, join } from 'node:path';
import { toPublicIdentity, type PublicIdentity } from '@wilco/mcptt';
import { readText } from './files';
import { Findings, startOf } from './findings';
import { uriOfName } from './names';
import { entriesOf } from './yaml/entries';
import { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { oneOf, text } from './yaml/scalars';
import { parseYaml } from './yaml/source';

export interface SipAccount {
  /** Any of these will do. */
  readonly usernames: readonly string[];
  readonly password: string;
}

/** In a private field, so that printing or logging the site shows no password. */
export class SipAccounts {
  readonly #accounts: ReadonlyMap<string, SipAccount>;

  constructor(accounts: ReadonlyMap<string, SipAccount>) {
    this.#accounts = accounts;
  }

  of(identity: PublicIdentity): SipAccount | undefined {
    return this.#accounts.get(identity);
  }

  toJSON(): string[] {
    return [...this.#accounts.keys()];
  }
}

export interface DigestSettings {
  readonly realm: string;
  /** Most preferred first. */
  readonly algorithms: readonly ('MD5' | 'SHA-256')[];
  readonly accounts: SipAccounts;
}

const algorithm = (written: string): 'MD5' | 'SHA-256' =>
  oneOf(['md5', 'sha-256'])(written) === 'md5' ? 'MD5' : 'SHA-256';

function accountsIn(root: Field, domain: string): Map<string, SipAccount> {
  const accounts = new Map<string, SipAccount>();
  for (const { name, options } of entriesOf(root, ['password', 'username'])) {
    const identity = name.value((written) => toPublicIdentity(uriOfName(written, domain)));
    const password = options.password.required(text);
    if (identity === undefined || password === undefined) continue;
    if (accounts.has(identity)) name.fault('is listed twice');
    const username = options.username.value(text);
    // SIP phones send the user part, and IMS clients the private identity, which has the domain too.
    const address = identity.replace(/^\w+:/, '');
    const usernames = username === undefined ? [address, address.replace(/@.*/, '')] : [username];
    accounts.set(identity, { usernames, password });
  }
  return accounts;
}

/** A slip can put a password anywhere in this file, so its faults give the line and quote nothing. */
async function readAccounts(file: string, domain: string, findings: Findings): Promise<SipAccounts> {
  const content = await readText(file, findings);
  const inner = new Findings();
  const source = content === undefined ? undefined : parseYaml(file, content, inner);
  const accounts = source ? accountsIn(new Field(source), domain) : new Map<string, SipAccount>();
  for (const line of new Set(inner.faults.map((fault) => fault.line))) {
    const forms = '"IDENTITY: PASSWORD" or "IDENTITY: { username: NAME, password: PASSWORD }"';
    findings.fault(
      { file, line },
      `write each identity once, as ${forms}, and quote a password with symbols`,
    );
  }
  if (source && accounts.size === 0 && inner.faults.length === 0) {
    findings.fault(startOf(file), 'holds no password, so no direct client could log on');
  }
  return new SipAccounts(accounts);
}

export async function readDigestSettings(
  field: Field,
  domain: string,
  findings: Findings,
): Promise<DigestSettings | undefined> {
  if (field.shape === 'empty') return undefined;
  const digest = keysOf(field, ['passwords', 'realm', 'algorithms']);
  const written = digest.passwords.required(text);
  const realm = digest.realm.value(text) ?? domain;
  if (/\p{Cc}/u.test(realm)) digest.realm.fault('must be one line of text');
  const algorithms = digest.algorithms.list(algorithm);
  if (written === undefined) return undefined;
  const file = isAbsolute(written) ? written : join(dirname(field.place.file), written);
  const accounts = await readAccounts(file, domain, findings);
  return { realm, algorithms: algorithms.length > 0 ? algorithms : ['MD5'], accounts };
}
