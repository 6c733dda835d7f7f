import type { Socket } from 'node:net';
import type { LimitName, SipLimits } from '../limits';
import type { TransportEvents } from './events';
import type { OnFailure } from './eventual';
import type { Flow } from './flow';
import { Framer, type Frame } from './framer';
import type { PartialMessages } from './partial-messages';

const PONG = Buffer.from('\r\n');

/** One established TCP or TLS connection. */
export class Connection {
  private readonly framer: Framer;
  private slowMessageTimer: NodeJS.Timeout | undefined;
  private silenceTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: Socket,
    readonly flow: Flow,
    private readonly limits: SipLimits,
    private readonly events: TransportEvents,
    private readonly partials: PartialMessages,
  ) {
    this.framer = new Framer(limits);
    socket.on('data', (chunk: Buffer) => this.read(chunk));
    socket.on('close', () => this.letGo());
  }

  get writable(): boolean {
    return this.socket.writable;
  }

  /** The peer opened the connection, so it should have something to say. */
  expectToHear(): void {
    this.silenceTimer = setTimeout(() => this.cutOff('silenceMs'), this.limits.silenceMs);
  }

  send(bytes: Buffer, onFailure: OnFailure): void {
    this.write(bytes, (error) => error && onFailure(error));
    this.events.sent(bytes, this.flow);
  }

  cutOff(limit: LimitName): void {
    if (!this.socket.destroyed) this.events.limited(limit, this.flow);
    this.socket.destroy();
    this.letGo();
  }

  private letGo(): void {
    clearTimeout(this.slowMessageTimer);
    clearTimeout(this.silenceTimer);
    this.partials.release(this);
  }

  private write(bytes: Buffer, done?: (error?: Error | null) => void): void {
    this.socket.write(bytes, done);
    if (this.socket.writableLength > this.limits.writeBufferBytes) this.cutOff('writeBufferBytes');
  }

  private read(chunk: Buffer): void {
    const before = this.framer.unfinished;
    try {
      for (const frame of this.framer.push(chunk)) this.deliver(frame);
    } catch (error) {
      this.events.error(error);
      this.socket.destroy();
    }
    const { unfinished, heldBytes } = this.framer;
    if (unfinished !== before) {
      clearTimeout(this.slowMessageTimer);
      this.partials.release(this);
    }
    if (unfinished === undefined || this.socket.destroyed) return;
    if (unfinished !== before) {
      this.slowMessageTimer = setTimeout(() => this.cutOff('partialMessageMs'), this.limits.partialMessageMs);
    }
    this.partials.hold(this, heldBytes);
  }

  private deliver(frame: Frame): void {
    if (frame.type === 'malformed') {
      this.events.malformed(frame.error, this.flow);
      // A reset could lose the answer. If the peer does not close in turn, the slow-message timer does.
      if (frame.fatal) this.socket.end();
      return;
    }
    clearTimeout(this.silenceTimer);
    if (frame.type === 'message') this.events.received(frame.message, frame.bytes, this.flow);
    else if (this.writable) this.write(PONG);
  }
}
