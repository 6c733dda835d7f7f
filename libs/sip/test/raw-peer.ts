import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { Inbox } from './inbox';
import { field, text } from './sip-text';

/** One way of talking to the stack: the peer's UDP socket, or one TCP connection. */
export interface Wire {
  readonly inbox: Inbox<string>;
  /** The peer's own end. */
  readonly port: number;
  send(message: string | Buffer): void;
}

export class RawConnection implements Wire {
  /** Messages, and a CRLF for each pong. */
  readonly inbox = new Inbox<string>();
  readonly closed: Promise<unknown>;
  readonly port: number;
  private unread = '';

  constructor(readonly socket: Socket) {
    this.port = socket.localPort ?? 0;
    this.closed = new Promise((resolve) => socket.once('close', resolve));
    socket.setNoDelay(true).setEncoding('latin1');
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk: string) => this.read(chunk));
  }

  send(message: string | Buffer): void {
    this.socket.write(message);
  }

  private read(chunk: string): void {
    this.unread += chunk;
    for (let length = this.nextLength(); length <= this.unread.length; length = this.nextLength()) {
      this.inbox.put(this.unread.slice(0, length));
      this.unread = this.unread.slice(length);
    }
  }

  private nextLength(): number {
    if (this.unread.startsWith('\r\n')) return 2;
    const blank = this.unread.indexOf('\r\n\r\n');
    return blank < 0 ? Infinity : blank + 4 + Number(field(this.unread, 'Content-Length'));
  }
}

export interface RequestFields {
  readonly transport?: 'udp' | 'tcp';
  readonly sentBy?: string;
  /** By default a branch made of the Call-ID, and rport. */
  readonly viaParameters?: string;
  readonly callId?: string;
  readonly toTag?: string;
  readonly cseq?: number;
  readonly lines?: readonly string[];
  readonly body?: string;
}

/** A peer on loopback that listens on UDP and TCP, and does nothing by itself. */
export class RawPeer implements Wire {
  readonly inbox = new Inbox<string>();
  readonly accepted = new Inbox<RawConnection>();
  port = 0;
  private readonly udp;
  private readonly server = createServer((socket) => this.accepted.put(this.keep(socket)));
  private readonly sockets: Socket[] = [];

  private constructor(
    readonly address: string,
    private readonly stackPort: number,
  ) {
    this.udp = createSocket(address.includes(':') ? 'udp6' : 'udp4');
    this.udp.on('message', (bytes) => this.inbox.put(bytes.toString()));
  }

  static async open(address: string, stackPort: number): Promise<RawPeer> {
    const peer = new RawPeer(address, stackPort);
    await once(peer.server.listen(0, address), 'listening');
    peer.port = (peer.server.address() as AddressInfo).port;
    try {
      await once(peer.udp.bind(peer.port, address), 'listening');
      return peer;
    } catch (error) {
      peer.close();
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
      return RawPeer.open(address, stackPort);
    }
  }

  get hostPort(): string {
    return `${this.address.includes(':') ? `[${this.address}]` : this.address}:${this.port}`;
  }

  get uri(): string {
    return `sip:peer@${this.hostPort}`;
  }

  send(message: string | Buffer): void {
    this.udp.send(message, this.stackPort, this.address);
  }

  async connect(): Promise<RawConnection> {
    const socket = connect(this.stackPort, this.address);
    await once(socket, 'connect');
    return this.keep(socket);
  }

  request(method: string, given: RequestFields = {}): string {
    const { transport = 'udp', sentBy = this.hostPort, callId = 'call', toTag, cseq = 1 } = given;
    const parameters = given.viaParameters ?? `;branch=z9hG4bK-${callId};rport`;
    const lines = [
      `${method} sip:stack@localhost SIP/2.0`,
      `Via: SIP/2.0/${transport.toUpperCase()} ${sentBy}${parameters}`,
      'Max-Forwards: 70',
      'From: <sip:peer@localhost>;tag=peer',
      `To: <sip:stack@localhost>${toTag ? `;tag=${toTag}` : ''}`,
      `Call-ID: ${callId}`,
      `CSeq: ${cseq} ${method}`,
      `Contact: <${this.uri}>`,
      ...(given.lines ?? []),
    ];
    return text(lines, given.body);
  }

  refuseTcp(): void {
    this.server.close();
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
    this.server.close();
    this.udp.close();
  }

  private keep(socket: Socket): RawConnection {
    this.sockets.push(socket);
    return new RawConnection(socket);
  }
}
