import { X509Certificate } from 'node:crypto';

/** In PEM. */
export interface TlsCredentials {
  /** Our certificate, then its intermediates. It is also shown to the peers that we connect to. */
  readonly cert?: string;
  readonly key?: string;
  /** The authorities that peers are checked against; by default the public ones that Node knows. */
  readonly ca?: string;
}

/** Every certificate of a PEM text. OpenSSL itself would pass over one that is broken or cut short. */
export function readCertificates(pem: string): [X509Certificate, ...X509Certificate[]] {
  const blocks = pem
    .split(/(?=-----BEGIN CERTIFICATE-----)/)
    .filter((block) => block.startsWith('-----BEGIN C'));
  const [first, ...others] = blocks.map((block) => {
    try {
      return new X509Certificate(block);
    } catch {
      throw new Error('holds a certificate that is broken or cut short');
    }
  });
  if (!first) throw new Error('holds no certificate in PEM form');
  return [first, ...others];
}
