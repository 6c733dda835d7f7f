import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { socketType } from '../signalling/addresses';

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

type Receiver = (packet: Buffer) => void;

type PortState =
  | { readonly phase: 'waiting'; readonly early: { packet: Buffer; source: string }[] }
  | { readonly phase: 'connected'; readonly peer: Endpoint; readonly receive: Receiver }
  | { readonly phase: 'closed' };

const EARLY_PACKETS = 100;

/** One UDP port of a call. Packets that overtake the SDP answer wait for it. */
export class MediaPort {
  private state: PortState = { phase: 'waiting', early: [] };
  readonly port: number;

  /** A server with several addresses may send from `serverAddress` and not from the one in its SDP. */
  static async open(localAddress: string, serverAddress: string): Promise<MediaPort> {
    const socket = createSocket(socketType(localAddress));
    try {
      await once(socket.bind(0, localAddress), 'listening');
    } catch (error) {
      socket.close();
      throw error;
    }
    return new MediaPort(socket, serverAddress);
  }

  private constructor(
    private readonly socket: Socket,
    private readonly serverAddress: string,
  ) {
    this.port = socket.address().port;
    socket.on('message', (packet, { address }) => this.deliver(packet, address));
    // A datagram that cannot be sent is one more that was lost.
    socket.on('error', () => undefined);
  }

  connect(peer: Endpoint, receive: Receiver): void {
    if (this.state.phase === 'closed') return;
    const early = this.state.phase === 'waiting' ? this.state.early : [];
    this.state = { phase: 'connected', peer, receive };
    for (const { packet, source } of early) this.deliver(packet, source);
  }

  send(packet: Buffer): void {
    if (this.state.phase === 'connected')
      this.socket.send(packet, this.state.peer.port, this.state.peer.address);
  }

  close(): void {
    if (this.state.phase === 'closed') return;
    this.state = { phase: 'closed' };
    this.socket.close();
  }

  private deliver(packet: Buffer, source: string): void {
    const { state } = this;
    if (state.phase === 'waiting' && state.early.length < EARLY_PACKETS) state.early.push({ packet, source });
    if (state.phase === 'connected' && [state.peer.address, this.serverAddress].includes(source)) {
      state.receive(packet);
    }
  }
}
