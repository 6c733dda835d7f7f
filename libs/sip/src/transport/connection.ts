import type { Socket } from 'node:net';
import type { SipLimits } from '../limits';
import type { TransportEvents } from './events';
import type { OnFailure } from './eventual';
import type { Flow } from './flow';
import { Framer, type Frame } from './framer';

const PONG = Buffer.from('\r\n');

/** Lets the kernel find a peer that vanished without closing. */
const KEEP_ALIVE_MS = 60_000;

/** One established TCP connection. */
export class Connection {
  private readonly framer: Framer;
  private slowMessageTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: Socket,
    readonly flow: Flow,
    private readonly limits: SipLimits,
    private readonly events: TransportEvents,
  ) {
    this.framer = new Framer(limits);
    socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    socket.on('data', (chunk: Buffer) => this.read(chunk));
    socket.on('close', () => clearTimeout(this.slowMessageTimer));
  }

  get writable(): boolean {
    return this.socket.writable;
  }

  send(bytes: Buffer, onFailure: OnFailure): void {
    this.write(bytes, (error) => error && onFailure(error));
    this.events.sent(bytes, this.flow);
  }

  private write(bytes: Buffer, done?: (error?: Error | null) => void): void {
    this.socket.write(bytes, done);
    if (this.socket.writableLength > this.limits.writeBufferBytes) this.socket.destroy();
  }

  private read(chunk: Buffer): void {
    const before = this.framer.unfinished;
    try {
      for (const frame of this.framer.push(chunk)) this.deliver(frame);
    } catch (error) {
      this.events.error(error);
      this.socket.destroy();
    }
    const { unfinished } = this.framer;
    if (unfinished === before) return;
    clearTimeout(this.slowMessageTimer);
    if (unfinished !== undefined && !this.socket.destroyed) {
      this.slowMessageTimer = setTimeout(() => this.socket.destroy(), this.limits.partialMessageMs);
    }
  }

  private deliver(frame: Frame): void {
    if (frame.type === 'message') this.events.received(frame.message, frame.bytes, this.flow);
    else if (frame.type === 'malformed') {
      this.events.malformed(frame.error, this.flow);
      // A reset could lose the answer. If the peer does not close in turn, the slow-message timer does.
      if (frame.fatal) this.socket.end();
    } else if (this.writable) this.write(PONG);
  }
}
