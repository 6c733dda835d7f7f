import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { SipLimits } from '../limits';
import { randomToken } from '../message/identifiers';
import { DUAL_STACK, unmapped } from './address';
import { Connection } from './connection';
import { ConnectionQuota } from './connection-quota';
import type { TransportEvents } from './events';
import type { Eventual } from './eventual';
import type { Flow } from './flow';
import { PartialMessages } from './partial-messages';
import type { TlsEndpoint } from './tls-endpoint';

/** Room for every client to come back at once after a restart. */
const BACKLOG = 4096;

/** Lets the kernel find a peer that vanished without closing. */
const KEEP_ALIVE_MS = 60_000;

/** The listening sockets of TCP and TLS, and every connection whichever side opened it. */
export class StreamTransport {
  private readonly servers: Server[] = [];
  private readonly quota: ConnectionQuota;
  private readonly partials: PartialMessages;
  private readonly byId = new Map<string, Connection>();
  private readonly byPeer = new Map<string, Connection>();
  private readonly opening = new Map<string, Promise<Connection>>();
  private closed = false;

  constructor(
    private readonly address: string,
    private readonly limits: SipLimits,
    private readonly events: TransportEvents,
    private readonly tls: TlsEndpoint,
  ) {
    this.quota = new ConnectionQuota(limits);
    this.partials = new PartialMessages(limits.partialBytes);
  }

  get connections(): number {
    return this.quota.size;
  }

  /** Resolves with the bound port. */
  async listen(transport: 'tcp' | 'tls', port: number): Promise<number> {
    const server = createServer((socket) => this.accept(transport, socket));
    await once(server.listen({ host: this.address, port, backlog: BACKLOG }), 'listening');
    server.on('error', (error) => this.events.error(error));
    this.servers.push(server);
    return (server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    this.closed = true;
    const closing = this.servers.map((server) => new Promise((resolve) => server.close(resolve)));
    this.quota.destroyAll();
    await Promise.all(closing);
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

  private async open({ transport, address, port, serverName = address }: Flow): Promise<Connection> {
    const peer: Flow = { transport, address, port, ...(transport === 'tls' && { serverName }) };
    const socket = await this.dial(peer);
    if (transport !== 'tls') return this.establish(socket, peer, true);
    const secure = await this.handshake(socket, peer, this.tls.connect(socket, serverName));
    return this.establish(secure, this.certified(peer, secure), true);
  }

  private dial(peer: Flow): Promise<Socket> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw new Error('Stack is not running');
      if (this.quota.obstacle()) {
        this.events.limited('connections', peer);
        throw new Error('Too many connections');
      }
      // Peers trust by address, so a connection leaves from the one that we listen on.
      const localAddress =
        this.address === DUAL_STACK || this.address === '0.0.0.0' ? undefined : this.address;
      const socket = connect({ host: peer.address, port: peer.port, localAddress });
      this.quota.add(socket);
      const timer = setTimeout(() => {
        this.events.limited('connectMs', peer);
        socket.destroy(new Error('Connecting timed out'));
      }, this.limits.connectMs);
      socket.once('error', reject);
      socket.once('close', () => {
        clearTimeout(timer);
        reject(new Error('Connection closed'));
      });
      socket.once('connect', () => {
        clearTimeout(timer);
        resolve(tuned(socket));
      });
    });
  }

  private accept(transport: 'tcp' | 'tls', socket: Socket): void {
    const { remoteAddress, remotePort } = socket;
    // A peer that has already reset the connection has no address.
    if (remoteAddress === undefined || remotePort === undefined) return void socket.destroy();
    const peer: Flow = { transport, address: unmapped(remoteAddress), port: remotePort };
    const counted = this.events.isExempt(peer) ? undefined : peer.address;
    const obstacle = this.quota.obstacle(counted);
    if (obstacle) {
      this.events.limited(obstacle, peer);
      return void socket.destroy();
    }
    this.quota.add(tuned(socket), counted);
    if (transport === 'tcp') return this.establish(socket, peer, true).expectToHear();
    this.handshake(socket, peer, this.tls.accept(socket)).then(
      (secure) => {
        const flow = this.certified(peer, secure);
        if (this.events.isExempt(flow)) this.quota.exempt(socket);
        // Nothing shows that it is whom a URI with this address means (RFC 5923 9.2).
        this.establish(secure, flow, false).expectToHear();
      },
      () => undefined,
    );
  }

  private async handshake(socket: Socket, peer: Flow, securing: Promise<TLSSocket>): Promise<TLSSocket> {
    let timer: NodeJS.Timeout | undefined;
    const tooSlow = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => {
        this.events.limited('handshakeMs', peer);
        reject(new Error('TLS handshake timed out'));
      }, this.limits.handshakeMs);
    });
    try {
      return await Promise.race([securing, tooSlow]);
    } catch (error) {
      socket.destroy();
      if (!this.closed) this.events.handshakeFailed(error as Error, peer);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  private certified(peer: Flow, socket: TLSSocket): Flow {
    const certifiedAs = this.tls.certifiedName(socket);
    return certifiedAs === undefined ? peer : { ...peer, certifiedAs };
  }

  /** `reusable`: whether it also serves flows that name only its peer. */
  private establish(socket: Socket, peer: Flow, reusable: boolean): Connection {
    // Random, because a stored flow may be shown to another process.
    const id = randomToken(8);
    const flow: Flow = { ...peer, connection: id };
    const connection = new Connection(socket, flow, this.limits, this.events, this.partials);
    const key = peerKey(flow);
    this.byId.set(id, connection);
    if (reusable) this.byPeer.set(key, connection);
    socket.once('close', () => {
      this.byId.delete(id);
      if (this.byPeer.get(key) === connection) this.byPeer.delete(key);
      if (!this.closed) this.events.flowClosed(flow);
    });
    return connection;
  }
}

function tuned(socket: Socket): Socket {
  return socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
}

/** A certificate that was checked for one name says nothing about another at the same address. */
function peerKey({ transport, address, port, serverName = address }: Flow): string {
  return transport === 'tls' ? `${address} ${port} ${serverName}` : `${address} ${port}`;
}
