import type { Socket } from 'node:net';
import {
  checkServerIdentity,
  connect,
  createSecureContext,
  createServer,
  type SecureContext,
  type Server,
  type TLSSocket,
} from 'node:tls';
import { canonicalAddress } from './address';
import type { TlsCredentials } from './credentials';

interface Handshake {
  readonly resolve: (socket: TLSSocket) => void;
  readonly reject: (error: Error) => void;
}

/** RFC 8996. */
const MIN_VERSION = 'TLSv1.2';

/** The caller times a handshake as a whole; Node's own timer starts again with each byte. */
const NEVER_MS = 2 ** 31 - 1;

const endsOf = (socket: Socket): string =>
  `${socket.remoteAddress} ${socket.remotePort} ${socket.localAddress}`;

/** Runs TLS over TCP connections that are already open, and says whose certificate is trusted. */
export class TlsEndpoint {
  private credentials: TlsCredentials = {};
  /** Both are made on first use: loading the public authorities is slow. */
  private context: SecureContext | undefined;
  private server: Server | undefined;
  private readonly handshakes = new Map<string, Handshake>();

  constructor(private readonly trustedNames: readonly string[]) {}

  /** For handshakes from now on. No session of earlier credentials can be resumed. */
  use(credentials: TlsCredentials): void {
    this.credentials = credentials;
    this.context = this.server = undefined;
  }

  /** A client needs no certificate. One that does not verify is as good as none. */
  accept(socket: Socket): Promise<TLSSocket> {
    return new Promise((resolve, reject) => {
      const server = (this.server ??= this.createServer());
      const ends = endsOf(socket);
      const handshake = { resolve, reject };
      this.handshakes.set(ends, handshake);
      socket.once('close', () => {
        if (this.handshakes.get(ends) === handshake) this.handshakes.delete(ends);
        reject(new Error('Connection closed'));
      });
      server.emit('connection', socket);
    });
  }

  /** Fails unless the peer's certificate verifies and is for `name`. */
  connect(socket: Socket, name: string): Promise<TLSSocket> {
    return new Promise((resolve, reject) => {
      const secure = connect({
        socket,
        secureContext: (this.context ??= createSecureContext({
          ...this.credentials,
          minVersion: MIN_VERSION,
        })),
        // RFC 6066 3: an address is not a server name.
        servername: canonicalAddress(name) === undefined ? name : '',
        rejectUnauthorized: true,
        checkServerIdentity: (_host, certificate) => checkServerIdentity(name, certificate),
      });
      secure.on('error', reject);
      secure.once('close', () => reject(new Error('Connection closed')));
      secure.once('secureConnect', () => resolve(secure));
    });
  }

  /** The trusted name among the certificate's DNS names. A wildcard names nobody (RFC 5922 7.2). */
  certifiedName(socket: TLSSocket): string | undefined {
    if (!this.trustsCertificates || !socket.authorized) return undefined;
    const certificate = socket.getPeerX509Certificate();
    return this.trustedNames.find((name) =>
      certificate?.checkHost(name, { subject: 'never', wildcards: false }),
    );
  }

  /** A public authority never makes a peer trusted. */
  private get trustsCertificates(): boolean {
    return this.credentials.ca !== undefined && this.trustedNames.length > 0;
  }

  /** It never listens: it is handed the connections that have passed the limits. */
  private createServer(): Server {
    const server = createServer({
      ...this.credentials,
      minVersion: MIN_VERSION,
      requestCert: this.trustsCertificates,
      rejectUnauthorized: false,
      handshakeTimeout: NEVER_MS,
    });
    server.on('secureConnection', (socket) => {
      socket.on('error', () => socket.destroy());
      socket.disableRenegotiation();
      const handshake = this.handshakes.get(endsOf(socket));
      if (handshake) handshake.resolve(socket);
      else socket.destroy();
    });
    server.on('tlsClientError', (error, socket) => {
      this.handshakes.get(endsOf(socket))?.reject(error);
      socket.destroy();
    });
    return server;
  }
}
