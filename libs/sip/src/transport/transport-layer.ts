import type { SipLimits } from '../limits';
import { DUAL_STACK } from './address';
import type { TransportEvents } from './events';
import { andThen, whenKnown, type Eventual, type OnFailure } from './eventual';
import type { Destination, Flow } from './flow';
import { Resolver } from './resolver';
import type { ReturnPath } from './return-path';
import { StreamTransport } from './stream-transport';
import { targetOf } from './target';
import type { TlsEndpoint } from './tls-endpoint';
import { UdpTransport } from './udp-transport';

export interface Ports {
  /** Of UDP and TCP alike. */
  readonly port: number;
  readonly tlsPort: number | undefined;
}

interface Bound extends Ports {
  readonly udp: UdpTransport;
  readonly streams: StreamTransport;
  /** Of the peers that can be reached; 0 for both. */
  readonly family: 0 | 4 | 6;
}

/** A port that is free for TCP may be taken for UDP. */
const ATTEMPTS_AT_A_FREE_PORT = 20;
const NOT_RUNNING = 'Stack is not running';

/** RFC 3261 18. A failure is never reported before the call that caused it has returned. */
export class TransportLayer {
  private readonly resolver: Resolver;
  private bound: Bound | undefined;

  constructor(
    private readonly limits: SipLimits,
    private readonly events: TransportEvents,
    private readonly tls: TlsEndpoint,
  ) {
    this.resolver = new Resolver(limits.connectMs);
  }

  get connections(): number {
    return this.bound?.streams.connections ?? 0;
  }

  /** Resolves with the bound ports. */
  async listen(host: string, wanted: Ports): Promise<Ports> {
    const address = await this.resolver.resolve(host, 0);
    for (let attempt = 1; ; attempt++) {
      try {
        const { port, tlsPort } = (this.bound = await this.bind(address, wanted));
        return { port, tlsPort };
      } catch (error) {
        const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
        if (!taken || wanted.port !== 0 || attempt === ATTEMPTS_AT_A_FREE_PORT) throw error;
      }
    }
  }

  async close(): Promise<void> {
    const { bound } = this;
    this.bound = undefined;
    await Promise.all([bound?.udp.close(), bound?.streams.close()]);
  }

  /** The flow that a request of this size takes, with its connection open. */
  route(destination: Destination, size: number): Eventual<Flow> {
    const { bound } = this;
    if (!bound) return Promise.reject(new Error(NOT_RUNNING));
    if (size > this.limits.messageBytes) {
      this.events.limited('messageBytes');
      return Promise.reject(new Error('Message too large'));
    }
    if ('flow' in destination) return opened(bound, destination.flow);
    const target = targetOf(destination.uri);
    if (target instanceof Error) return Promise.reject(target);
    return andThen(this.resolver.resolve(target.host, bound.family), (address) => {
      const flow: Flow = { transport: target.transport ?? 'udp', address, port: target.port };
      if (target.transport === 'tls') return opened(bound, { ...flow, serverName: target.host });
      if (target.transport !== undefined || size <= this.limits.udpRequestBytes) return opened(bound, flow);
      // RFC 3261 18.1.1: fragments get lost, but not every peer listens on TCP.
      this.events.limited('udpRequestBytes', flow);
      const overTcp = opened(bound, { ...flow, transport: 'tcp' });
      return overTcp instanceof Promise ? overTcp.catch(() => flow) : overTcp;
    });
  }

  send(bytes: Buffer, flow: Flow, onFailure: OnFailure): void {
    const { bound } = this;
    if (!bound) process.nextTick(onFailure, new Error(NOT_RUNNING));
    else if (flow.transport === 'udp') bound.udp.send(bytes, flow, onFailure);
    else
      whenKnown(bound.streams.connection(flow), (connection) => connection.send(bytes, onFailure), onFailure);
  }

  sendResponse(bytes: Buffer, { flow, fallback }: ReturnPath, onFailure: OnFailure): void {
    this.send(bytes, fallback && !this.bound?.streams.find(flow) ? fallback : flow, onFailure);
  }

  private async bind(address: string, wanted: Ports): Promise<Bound> {
    const streams = new StreamTransport(address, this.limits, this.events, this.tls);
    const udp = new UdpTransport(address, this.limits, this.events);
    try {
      const port = await streams.listen('tcp', wanted.port);
      await udp.listen(port);
      const tlsPort = wanted.tlsPort === undefined ? undefined : await streams.listen('tls', wanted.tlsPort);
      const family = address.includes(':') ? 6 : 4;
      return { udp, streams, port, tlsPort, family: address === DUAL_STACK ? 0 : family };
    } catch (error) {
      await Promise.all([udp.close(), streams.close()]);
      throw error;
    }
  }
}

function opened({ streams }: Bound, flow: Flow): Eventual<Flow> {
  return flow.transport === 'udp' ? flow : andThen(streams.connection(flow), (connection) => connection.flow);
}
