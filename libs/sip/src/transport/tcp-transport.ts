import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import type { SipLimits } from '../limits';
import { randomToken } from '../message/identifiers';
import { DUAL_STACK, unmapped } from './address';
import { Connection } from './connection';
import type { TransportEvents } from './events';
import type { Eventual } from './eventual';
import type { Flow } from './flow';

/** Room for every client to come back at once after a restart. */
const BACKLOG = 4096;

/** The listening socket, and every connection whichever side opened it. */
export class TcpTransport {
  private readonly server: Server = createServer((socket) => this.accept(socket));
  private readonly sockets = new Set<Socket>();
  private readonly byId = new Map<string, Connection>();
  private readonly byPeer = new Map<string, Connection>();
  private readonly opening = new Map<string, Promise<Connection>>();

  constructor(
    private readonly address: string,
    private readonly limits: SipLimits,
    private readonly events: TransportEvents,
  ) {}

  /** Resolves with the bound port. */
  async listen(port: number): Promise<number> {
    await once(this.server.listen({ host: this.address, port, backlog: BACKLOG }), 'listening');
    this.server.on('error', (error) => this.events.error(error));
    return (this.server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  /** The open connection that a flow stands for. */
  find(flow: Flow): Connection | undefined {
    const connection =
      flow.connection === undefined ? this.byPeer.get(peerKey(flow)) : this.byId.get(flow.connection);
    return connection?.writable ? connection : undefined;
  }

  /** Opens a connection if there is none, unless the flow names one. */
  connection(flow: Flow): Eventual<Connection> {
    const found = this.find(flow);
    if (found) return found;
    if (flow.connection !== undefined) return Promise.reject(new Error('Connection closed'));
    const key = peerKey(flow);
    const opening = this.opening.get(key) ?? this.open(flow).finally(() => this.opening.delete(key));
    this.opening.set(key, opening);
    return opening;
  }

  private open({ address, port }: Flow): Promise<Connection> {
    return new Promise((resolve, reject) => {
      if (!this.server.listening) throw new Error('Stack is not running');
      if (this.full) throw new Error('Too many connections');
      // Peers trust by address, so a connection leaves from the one that we listen on.
      const anyAddress = this.address === DUAL_STACK || this.address === '0.0.0.0';
      const socket = connect({ host: address, port, localAddress: anyAddress ? undefined : this.address });
      this.track(socket);
      const timer = setTimeout(
        () => socket.destroy(new Error('Connecting timed out')),
        this.limits.connectMs,
      );
      socket.once('error', reject);
      socket.once('close', () => {
        clearTimeout(timer);
        reject(new Error('Connection closed'));
      });
      socket.once('connect', () => {
        clearTimeout(timer);
        resolve(this.establish(socket, address, port));
      });
    });
  }

  private get full(): boolean {
    return this.sockets.size >= this.limits.connections;
  }

  private accept(socket: Socket): void {
    const { remoteAddress, remotePort } = socket;
    // A peer that has already reset the connection has no address.
    if (this.full || remoteAddress === undefined || remotePort === undefined) {
      socket.destroy();
      return;
    }
    this.track(socket);
    this.establish(socket, unmapped(remoteAddress), remotePort);
  }

  private track(socket: Socket): void {
    this.sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.once('close', () => this.sockets.delete(socket));
  }

  private establish(socket: Socket, address: string, port: number): Connection {
    // Random, because a stored flow may be shown to another process.
    const id = randomToken(8);
    const flow: Flow = { transport: 'tcp', address, port, connection: id };
    const connection = new Connection(socket, flow, this.limits, this.events);
    const key = peerKey(flow);
    this.byId.set(id, connection);
    this.byPeer.set(key, connection);
    socket.once('close', () => {
      this.byId.delete(id);
      if (this.byPeer.get(key) === connection) this.byPeer.delete(key);
      if (this.server.listening) this.events.flowClosed(flow);
    });
    return connection;
  }
}

function peerKey({ address, port }: Flow): string {
  return `${address} ${port}`;
}
