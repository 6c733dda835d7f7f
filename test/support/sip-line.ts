import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import type { Packet } from './pcap';

const LOOPBACK = '127.0.0.1';
type Send = (bytes: Buffer) => void;

export async function udpSocket() {
  const socket = createSocket('udp4').bind(0, LOOPBACK);
  await once(socket, 'listening');
  return socket;
}

/** Cuts a TCP stream into SIP messages. */
function framer(deliver: Send): Send {
  let stream = '';
  return (bytes) => {
    stream += bytes.toString('latin1');
    for (let head; (head = /^.*?\r\n\r\n/s.exec(stream)?.[0]);) {
      const length = head.length + Number(/^Content-Length: *(\d+)/im.exec(head)?.[1] ?? 0);
      if (stream.length < length) return;
      deliver(Buffer.from(stream.slice(0, length), 'latin1'));
      stream = stream.slice(length);
    }
  };
}

/**
 * One flow to the server, which several runs of SIPp use in turn. It records every byte and changes none.
 * A scenario has one order, so a request that overtakes a final response waits for it, and repeats are not passed on.
 */
export class SipLine {
  /** As the server sees it. */
  port: number;
  /** Where SIPp sends. */
  innerPort: number;
  private packets: Packet[];
  private serverPort: number;
  private toServer: Send;
  private toSipp: Send;
  private held: Buffer[] | undefined;
  private readonly seen = new Set<string>();
  private readonly closers: (() => void)[] = [];
  private sendInside: (bytes: Buffer, port: number) => void;

  private constructor(readonly transport: 'udp' | 'tcp') {}

  /** A UDP line has its port from now, so that a site can name it before the server starts. */
  static async open(transport: 'udp' | 'tcp') {
    const line = new SipLine(transport);
    await (transport === 'udp' ? line.openUdp() : line.openTcp());
    return line;
  }

  /** Leads the line to this server, and records into `packets`. */
  async leadTo(serverPort: number, packets: Packet[]) {
    [this.serverPort, this.packets] = [serverPort, packets];
    if (this.transport === 'udp') return this;
    const socket = this.keep(connect(serverPort, LOOPBACK));
    await once(socket, 'connect');
    this.port = socket.localPort;
    this.toServer = (bytes) => socket.write(bytes);
    const frame = framer((message) => this.fromServer(message));
    socket.on('data', (bytes) => frame(this.record(serverPort, this.port, bytes)));
    return this;
  }

  /** The server's next request goes to the SIPp that listens here. */
  async ringAt(port: number) {
    if (this.transport === 'udp') return void (this.toSipp = (bytes) => this.sendInside(bytes, port));
    await once(this.attach(connect(port, LOOPBACK)), 'connect');
  }

  close() {
    this.closers.splice(0).forEach((close) => close());
  }

  private async openUdp() {
    const [outer, inner] = await Promise.all([udpSocket(), udpSocket()]);
    this.closers.push(() => [outer, inner].forEach((socket) => socket.close()));
    [this.port, this.innerPort] = [outer.address().port, inner.address().port];
    this.toServer = (bytes) => outer.send(bytes, this.serverPort, LOOPBACK);
    this.sendInside = (bytes, port) => inner.send(bytes, port, LOOPBACK);
    outer.on('message', (bytes, { port }) => {
      // With several edges, the answer is for the one that asked.
      this.serverPort = port;
      this.fromServer(this.record(port, this.port, bytes));
    });
    inner.on('message', (bytes, { port }) => {
      this.toSipp = (answer) => this.sendInside(answer, port);
      this.fromSipp(bytes);
    });
  }

  private async openTcp() {
    const listener = createServer((socket) => this.attach(socket)).listen(0, LOOPBACK);
    await once(listener, 'listening');
    this.closers.push(() => listener.close());
    this.innerPort = listener.address().port;
  }

  private attach(socket: Socket) {
    this.toSipp = (bytes) => socket.write(bytes);
    const frame = framer((message) => this.fromSipp(message));
    return this.keep(socket).on('data', frame);
  }

  /** A reset shows as a scenario that fails. */
  private keep(socket: Socket) {
    this.closers.push(() => socket.destroy());
    return socket.setNoDelay().on('error', () => undefined);
  }

  private record(from: number, to: number, bytes: Buffer) {
    this.packets.push({ transport: this.transport, from, to, bytes });
    return bytes;
  }

  private fromSipp(message: Buffer) {
    if (!/^(SIP\/2\.0|ACK) /.test(`${message}`)) this.held = [];
    this.toServer(this.record(this.port, this.serverPort, message));
  }

  private fromServer(message: Buffer) {
    const text = `${message}`;
    if (this.seen.has(text)) return;
    this.seen.add(text);
    if (this.held && !text.startsWith('SIP/2.0 ')) return void this.held.push(message);
    this.toSipp?.(message);
    if (!/^SIP\/2\.0 [2-6]/.test(text)) return;
    this.held?.forEach((request) => this.toSipp(request));
    this.held = undefined;
  }
}
