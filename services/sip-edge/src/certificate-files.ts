import { createPrivateKey, type KeyObject, type X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import { messageOf, StartupError, type Config, type Logger } from '@wilco/platform';
import { readCertificates, type TlsCredentials } from '@wilco/sip';

type Paths = Pick<Config, 'tlsCert' | 'tlsKey' | 'tlsCa'>;

/** The files are read rather than watched: a watcher misses the swap of a symbolic link further up their path. */
const POLL_MS = 1000;

const FLAGS = { tlsCert: '--tls-cert', tlsKey: '--tls-key', tlsCa: '--tls-ca' } as const;

function readKey(pem: string): KeyObject {
  if (pem.includes('ENCRYPTED')) throw new Error('is encrypted: give the key without a pass phrase');
  try {
    return createPrivateKey(pem);
  } catch {
    throw new Error('holds no whole private key in PEM form');
  }
}

/** Keeps a user supplied with the TLS files as they change. What does not fit together is never passed on. */
export class CertificateFiles {
  /** Our own certificate, as in use. */
  certificate: X509Certificate | undefined;
  private lastRead: TlsCredentials | undefined;
  private lastComplaint: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly paths: Paths,
    private readonly logger: Logger,
    private readonly use: (credentials: TlsCredentials) => void,
    private readonly pollMs = POLL_MS,
  ) {}

  async start(): Promise<void> {
    if (this.paths.tlsCert === undefined && this.paths.tlsCa === undefined) return;
    await this.load();
    this.schedule();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private schedule(): void {
    if (!this.stopped) this.timer = setTimeout(() => void this.reload(), this.pollMs).unref();
  }

  private async reload(): Promise<void> {
    try {
      if (await this.load()) this.logger.info({ validTo: this.certificate?.validTo }, 'TLS files reloaded');
      this.lastComplaint = undefined;
    } catch (error) {
      const cause = messageOf(error);
      if (cause !== this.lastComplaint)
        this.logger.warn({ cause }, 'TLS files not reloaded: the old ones stay in use');
      this.lastComplaint = cause;
    }
    this.schedule();
  }

  /** Resolves with whether anything changed. */
  private async load(): Promise<boolean> {
    const [cert, key, ca] = [await this.read('tlsCert'), await this.read('tlsKey'), await this.read('tlsCa')];
    const { lastRead } = this;
    if (lastRead && lastRead.cert === cert && lastRead.key === key && lastRead.ca === ca) return false;
    if (ca !== undefined) this.blaming('tlsCa', () => readCertificates(ca));
    const certificate = cert === undefined || key === undefined ? undefined : this.checkPair(cert, key);
    this.use((this.lastRead = { cert, key, ca }));
    this.certificate = certificate;
    if (certificate && Date.parse(certificate.validTo) < Date.now()) {
      this.logger.warn({ validTo: certificate.validTo }, 'the TLS certificate has expired');
    }
    return true;
  }

  private checkPair(cert: string, key: string): X509Certificate {
    const [own] = this.blaming('tlsCert', () => readCertificates(cert));
    this.blaming('tlsKey', () => {
      if (!own.checkPrivateKey(readKey(key)))
        throw new Error('is not the key of the first certificate in --tls-cert');
    });
    this.blaming('tlsCert', () => createSecureContext({ cert, key }));
    return own;
  }

  private async read(file: keyof Paths): Promise<string | undefined> {
    const path = this.paths[file];
    if (path === undefined) return undefined;
    // The text itself, given for a path, must not be echoed: it may be the key.
    if (path.includes('-----BEGIN'))
      throw new StartupError(`${FLAGS[file]} takes the path of a file, not its text`);
    return readFile(path, 'utf8').catch(({ code }: NodeJS.ErrnoException) => {
      throw this.fault(file, code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`);
    });
  }

  private blaming<Result>(file: keyof Paths, check: () => Result): Result {
    try {
      return check();
    } catch (error) {
      throw this.fault(file, messageOf(error));
    }
  }

  private fault(file: keyof Paths, complaint: string): StartupError {
    return new StartupError(`${FLAGS[file]} ${this.paths[file]}: ${complaint}`);
  }
}
