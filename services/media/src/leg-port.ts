import type { Socket } from 'node:dgram';
import { StreamPeer, type Endpoint, type PeerRules } from './domain/stream-peer';
import type { DropReason } from './media-metrics';

/** Nothing valid needs more than one Ethernet frame, and each byte is copied to the whole call. */
const MAX_PACKET_BYTES = 1500;
const EARLY_PACKETS = 4;

/** What the packets of one port mean. */
export interface PortReader<Content extends object> {
  read(packet: Buffer): Content | DropReason;
  /** It has an SSRC by which the port's peer is known. */
  bearsKnownSsrc(content: Content): boolean;
  /** For each packet of the peer. `moved` says that ours have been going elsewhere. */
  onHeard(content: Content, source: Endpoint, moved: boolean): void;
  deliver(content: Content, moved: boolean): void;
  drop(reason: DropReason): void;
}

/** One UDP port of a leg: lets the valid packets of its peer in, and sends to that peer. */
export class LegPort<Content extends object> {
  readonly peer = new StreamPeer();
  /** A client opens its NAT as soon as it has answered, which may be before call control has told us of it. */
  private early: { readonly packet: Buffer; readonly source: Endpoint }[] = [];

  constructor(
    private readonly socket: Socket,
    private readonly reader: PortReader<Content>,
  ) {}

  /** Packets that came early teach the address, and are too old for anything else. */
  connect(rules: PeerRules | undefined): void {
    this.peer.connect(rules);
    for (const { packet, source } of this.early.splice(0)) {
      const content = this.peer.admits(source) ? this.reader.read(packet) : 'foreign';
      if (typeof content === 'object') this.hear(content, source);
    }
  }

  /** False if there is nowhere to send it. */
  send(packet: Buffer): boolean {
    const { destination } = this.peer;
    if (destination) this.socket.send(packet, destination.port, destination.address);
    return destination !== undefined;
  }

  receive(packet: Buffer, source: Endpoint): void {
    const { peer, reader } = this;
    const fits = packet.length <= MAX_PACKET_BYTES;
    if (!peer.rules && fits) this.early = [...this.early.slice(1 - EARLY_PACKETS), { packet, source }];
    const admitted = peer.admits(source);
    if (!admitted && !peer.mayHaveMovedTo(source, performance.now())) return reader.drop('foreign');
    const content = fits ? reader.read(packet) : 'malformed';
    if (typeof content === 'string') return reader.drop(admitted ? content : 'foreign');
    if (!admitted && !reader.bearsKnownSsrc(content)) return reader.drop('foreign');
    reader.deliver(content, this.hear(content, source));
  }

  private hear(content: Content, source: Endpoint): boolean {
    const moved = this.peer.learn(source, performance.now());
    this.reader.onHeard(content, source, moved);
    return moved;
  }
}
