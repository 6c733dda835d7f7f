import type { Socket } from 'node:net';
import { Pacer, type Command } from './pacer';
import { createSrf, type SrfRequest, type SrfResponse } from './srf';

export interface ControlOptions {
  readonly host: string;
  readonly port: number;
  readonly secret: string;
  /** A server that takes this long over one command, up to twice, has hung. */
  readonly patienceMs: number;
  /** For commands that wait their turn. */
  readonly backlogBytes: number;
}

/** What the server has been given another of. */
export type Mismatch = 'secret' | 'address';

export interface ConnectionEvents {
  /** Says what is wrong with the server's listeners, if anything is. Each is written as `udp/192.0.2.1:5060`. */
  inspect(listeners: string[]): string | undefined;
  /** Requests now reach us. */
  ready(): void;
  request(request: SrfRequest, response: SrfResponse): void;
  /** Once, whether or not it was ever ready. */
  lost(cause: string, mismatch?: Mismatch): void;
}

/** The methods that the server hands over outside a dialog. */
const METHODS = ['invite', 'register', 'message', 'options', 'info', 'notify', 'subscribe', 'publish'];
const PING_BYTES = 64;

/** One control connection, from its first packet to its loss. */
export class Connection {
  readonly srf = createSrf();
  readonly pacer: Pacer;
  private readonly watchdog: NodeJS.Timeout;
  private socket: Socket | undefined;
  private suspect: Command | undefined;
  private phase: 'connecting' | 'authenticated' | 'lost' = 'connecting';

  constructor(
    { host, port, secret, patienceMs, backlogBytes }: ControlOptions,
    private readonly events: ConnectionEvents,
  ) {
    const { srf } = this;
    this.pacer = new Pacer(backlogBytes);
    srf.on('error', (error) => this.drop(error.message));
    srf.on('close', () => this.drop('the connection closed'));
    srf.on('connect', (error, listeners = '') =>
      error ? this.drop('it refused the secret', 'secret') : this.route(listeners),
    );
    srf.use((request, response) => events.request(request, response));
    // Its own retries cannot be stopped once they have begun.
    srf.connect({ host, port, secret, reconnect: { maxAttempts: 1 } });
    srf.app.client.wp.once('connect', (socket: Socket) => this.adopt(socket));
    this.watchdog = setInterval(() => this.check(), patienceMs);
  }

  /** Dropping it twice is harmless. */
  drop(cause: string, mismatch?: Mismatch): void {
    if (this.phase === 'lost') return;
    this.phase = 'lost';
    clearInterval(this.watchdog);
    this.socket?.destroy();
    this.events.lost(cause, mismatch);
    this.pacer.stop(`drachtio is away: ${cause}`);
  }

  /** The package keeps each request until its final response, which an ACK never gets. */
  forget(request: SrfRequest): void {
    this.srf.app.client.mapServer.get(this.socket)?.pendingSipRequests.delete(request.stackTxnId);
  }

  /** The package throws on a frame that it cannot read, and prints a message that it cannot, token and all. */
  private adopt(socket: Socket): void {
    this.socket = socket;
    if (this.phase === 'lost') socket.destroy();
    const readers = socket.listeners('data') as ((chunk: Buffer) => void)[];
    socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
      const { error } = console;
      console.error = () => undefined;
      try {
        for (const read of readers) read(chunk);
      } catch {
        this.drop('it does not speak the control protocol');
      } finally {
        console.error = error;
      }
    });
  }

  private route(listeners: string): void {
    if (this.phase === 'lost') return;
    const fault = this.events.inspect(listeners.split(','));
    if (fault !== undefined) return this.drop(fault, 'address');
    this.phase = 'authenticated';
    for (const method of METHODS) this.srf.use(method, () => undefined);
    this.ping(() => this.events.ready());
  }

  private ping(onPong?: () => void): void {
    const { wp } = this.srf.app.client;
    const run = (answered: () => void): void => {
      const reply = `|response|${wp.send(this.socket, 'ping')}|`;
      const listener = (_: Socket, message: string): void => {
        if (!message.includes(reply)) return;
        wp.off('msg', listener);
        answered();
        onPong?.();
      };
      wp.on('msg', listener);
    };
    this.pacer.submit({ bytes: PING_BYTES, run, abandon: () => undefined });
  }

  private check(): void {
    const { oldest } = this.pacer;
    if (this.phase === 'connecting' || (oldest && oldest === this.suspect)) {
      return this.drop('it does not answer');
    }
    if (!oldest) this.ping();
    this.suspect = this.pacer.oldest;
  }
}
