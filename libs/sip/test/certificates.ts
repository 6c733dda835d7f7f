// X.509 certificates (RFC 5280 4.1), made at run time so that no key is kept and no tool is needed.

import { generateKeyPairSync, randomBytes, sign, X509Certificate, type KeyObject } from 'node:crypto';
import { isIPv4 } from 'node:net';

const DAY_MS = 86_400_000;

function der(tag: number, ...contents: Buffer[]): Buffer {
  const body = Buffer.concat(contents);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...contents: Buffer[]) => der(0x30, ...contents);
const oid = (hex: string) => der(0x06, Buffer.from(hex, 'hex'));
const time = (ms: number) =>
  der(0x17, Buffer.from(`${new Date(ms).toISOString().replace(/\D/g, '').slice(2, 14)}Z`));

const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const [COMMON_NAME, ALT_NAMES, BASIC_CONSTRAINTS] = ['550403', '551d11', '551d13'].map(oid);
const IS_AUTHORITY = sequence(BASIC_CONSTRAINTS, der(0x04, sequence(der(0x01, Buffer.from([0xff])))));

const nameOf = (text: string) => sequence(der(0x31, sequence(COMMON_NAME, der(0x0c, Buffer.from(text)))));

function altName(name: string): Buffer {
  if (name === '::1') return der(0x87, Buffer.alloc(15), Buffer.from([1]));
  return isIPv4(name) ? der(0x87, Buffer.from(name.split('.').map(Number))) : der(0x82, Buffer.from(name));
}

const newKeys = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });

export class Authority {
  readonly cert: string;
  private readonly name = `Test authority ${randomBytes(4).toString('hex')}`;
  private readonly keys = newKeys();

  /** Without a parent it is a root. */
  constructor(private readonly parent?: Authority) {
    this.cert = (parent ?? this).sign(this.name, this.keys.publicKey, IS_AUTHORITY);
  }

  /** A key, and its certificate for these DNS names and addresses followed by the intermediate, if there is one. */
  issue(names: string[], { commonName = 'Test', expired = false } = {}): { cert: string; key: string } {
    const { publicKey, privateKey } = newKeys();
    const extension = sequence(ALT_NAMES, der(0x04, sequence(...names.map(altName))));
    return {
      cert: this.sign(commonName, publicKey, extension, expired) + (this.parent ? this.cert : ''),
      key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    };
  }

  private sign(subject: string, key: KeyObject, extension: Buffer, expired = false): string {
    const signed = sequence(
      der(0xa0, der(0x02, Buffer.from([2]))),
      der(0x02, Buffer.from([1]), randomBytes(8)),
      ECDSA_WITH_SHA256,
      nameOf(this.name),
      sequence(time(Date.now() - 2 * DAY_MS), time(Date.now() + (expired ? -DAY_MS : DAY_MS))),
      nameOf(subject),
      key.export({ type: 'spki', format: 'der' }),
      der(0xa3, sequence(extension)),
    );
    const signature = der(0x03, Buffer.from([0]), sign('sha256', signed, this.keys.privateKey));
    return new X509Certificate(sequence(signed, ECDSA_WITH_SHA256, signature)).toString();
  }
}

export const serialOf = (pem: string): string => new X509Certificate(pem).serialNumber;
