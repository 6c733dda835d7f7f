import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import type { SipLimits } from '../limits';
import { CR, LF } from '../message/header-block';
import { parseMessage } from '../message/parse';
import { SipParseError } from '../message/parse-error';
import { mapped, unmapped } from './address';
import type { TransportEvents } from './events';
import type { OnFailure } from './eventual';
import type { Flow } from './flow';

/** The members of a large group all answer at once. */
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;
const SMALLEST_RECEIVE_BUFFER_BYTES = 256 * 1024;

export class UdpTransport {
  private readonly socket: Socket;
  private readonly ipv6: boolean;

  constructor(
    private readonly address: string,
    private readonly limits: SipLimits,
    private readonly events: TransportEvents,
  ) {
    this.ipv6 = address.includes(':');
    this.socket = createSocket({
      type: this.ipv6 ? 'udp6' : 'udp4',
      // Addresses are literal here, and the default lookup would put off every send by a tick.
      lookup: (literal, _options, done) => done(null, literal, this.ipv6 ? 6 : 4),
    });
    this.socket.on('message', (bytes, source) => {
      this.read(bytes, { transport: 'udp', address: unmapped(source.address), port: source.port });
    });
  }

  async listen(port: number): Promise<void> {
    const listening = once(this.socket, 'listening');
    this.socket.bind({ address: this.address, port, exclusive: true });
    await listening;
    this.socket.on('error', (error) => this.events.error(error));
    this.growReceiveBuffer();
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.socket.close(resolve));
  }

  send(bytes: Buffer, flow: Flow, onFailure: OnFailure): void {
    try {
      const address = this.ipv6 ? mapped(flow.address) : flow.address;
      this.socket.send(bytes, flow.port, address, (error) => error && onFailure(error));
      this.events.sent(bytes, flow);
    } catch (error) {
      process.nextTick(onFailure, error);
    }
  }

  private read(bytes: Buffer, flow: Flow): void {
    if (isKeepAlive(bytes)) return;
    try {
      this.events.received(parseMessage(bytes, this.limits), bytes, flow);
    } catch (error) {
      if (error instanceof SipParseError) this.events.malformed(error, flow);
      else this.events.error(error);
    }
  }

  /** Linux cuts the size to its own limit; other systems refuse one that is above theirs. */
  private growReceiveBuffer(): void {
    for (let size = RECEIVE_BUFFER_BYTES; size >= SMALLEST_RECEIVE_BUFFER_BYTES; size /= 2) {
      try {
        this.socket.setRecvBufferSize(size);
        return;
      } catch {
        continue;
      }
    }
  }
}

/** What clients and proxies send to hold a NAT binding open. */
function isKeepAlive(bytes: Buffer): boolean {
  return bytes.every((byte) => byte === CR || byte === LF || byte === 0);
}
