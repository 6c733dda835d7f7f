import type { SipLimits } from '../limits';
import { declaredLength, readHead, refuse, toMessage, type Head } from '../message/head';
import { CR, endOfHeaders, LF } from '../message/header-block';
import { EMPTY_BODY, type SipMessage } from '../message/message';
import { SipParseError } from '../message/parse-error';
import { ByteQueue } from './byte-queue';

export type Frame =
  | { readonly type: 'ping' }
  | { readonly type: 'message'; readonly message: SipMessage; readonly bytes: Buffer }
  /** After a fatal one the next message cannot be found, and no frame follows. */
  | { readonly type: 'malformed'; readonly error: SipParseError; readonly fatal: boolean };

type State =
  | { readonly name: 'between'; readonly pingBytes: number }
  | { readonly name: 'head'; readonly searched: number }
  | { readonly name: 'body'; readonly head: Head; readonly start: number; readonly end: number }
  | { readonly name: 'skipping'; readonly remaining: number }
  | { readonly name: 'lost' };

const PING = [CR, LF, CR, LF];
const BETWEEN: State = { name: 'between', pingBytes: 0 };

/** Cuts a byte stream into messages (RFC 3261 18.3) and keep-alive pings (RFC 5626 3.5.1). */
export class Framer {
  private readonly queue = new ByteQueue();
  private state = BETWEEN;
  private begun = 0;

  constructor(private readonly limits: SipLimits) {}

  /** The ordinal of the message that has begun and not yet ended, if there is one. */
  get unfinished(): number | undefined {
    return this.state.name === 'between' ? undefined : this.begun;
  }

  get heldBytes(): number {
    return this.queue.bytes.length;
  }

  push(chunk: Buffer): Frame[] {
    const frames: Frame[] = [];
    if (this.state.name === 'lost') return frames;
    this.queue.append(chunk);
    while (this.step(frames));
    return frames;
  }

  /** Returns whether it got anywhere without more bytes. */
  private step(frames: Frame[]): boolean {
    const { state, queue } = this;
    switch (state.name) {
      case 'between':
        return this.skipLineEnds(state.pingBytes, frames);
      case 'head':
        return this.findHead(state.searched, frames);
      case 'body': {
        if (queue.bytes.length < state.end) return false;
        const bytes = queue.take(state.end);
        const message = toMessage(state.head, bytes.subarray(state.start), this.limits);
        if (message instanceof SipParseError)
          frames.push({ type: 'malformed', error: message, fatal: false });
        else frames.push({ type: 'message', message, bytes });
        this.state = BETWEEN;
        return true;
      }
      case 'skipping': {
        const remaining = state.remaining - queue.take(state.remaining).length;
        this.state = remaining === 0 ? BETWEEN : { name: 'skipping', remaining };
        return remaining === 0;
      }
      case 'lost':
        return false;
    }
  }

  private skipLineEnds(pingBytes: number, frames: Frame[]): boolean {
    const { bytes } = this.queue;
    let index = 0;
    for (; bytes[index] === CR || bytes[index] === LF; index++) {
      if (bytes[index] === PING[pingBytes]) pingBytes++;
      else pingBytes = bytes[index] === CR ? 1 : 0;
      if (pingBytes === PING.length) {
        frames.push({ type: 'ping' });
        pingBytes = 0;
      }
    }
    if (index > 0) this.queue.take(index);
    const begins = index < bytes.length;
    if (begins) this.begun++;
    this.state = begins ? { name: 'head', searched: 0 } : { name: 'between', pingBytes };
    return begins;
  }

  private findHead(searched: number, frames: Frame[]): boolean {
    const { messageBytes } = this.limits;
    const bytes = this.queue.bytes.subarray(0, messageBytes);
    const start = endOfHeaders(bytes, searched);
    if (start < 0) {
      if (bytes.length === messageBytes) return this.lose(tooLarge(readHead(bytes)), frames);
      // The last two bytes may begin the empty line.
      this.state = { name: 'head', searched: Math.max(bytes.length - 2, 0) };
      return false;
    }
    const head = readHead(bytes.subarray(0, start));
    const length = declaredLength(head);
    if (typeof length !== 'number') return this.lose(this.withoutLength(head, length), frames);
    const end = start + length;
    if (end <= messageBytes) this.state = { name: 'body', head, start, end };
    else {
      // The connection may carry other calls, so it outlives the message.
      frames.push({ type: 'malformed', error: tooLarge(head), fatal: false });
      this.state = { name: 'skipping', remaining: end };
    }
    return true;
  }

  private withoutLength(head: Head, length: 'absent' | 'malformed'): SipParseError {
    const message = toMessage(head, EMPTY_BODY, this.limits);
    if (message instanceof SipParseError) return message;
    return refuse(head, `${length === 'absent' ? 'Missing' : 'Malformed'} Content-Length header`);
  }

  private lose(error: SipParseError, frames: Frame[]): false {
    frames.push({ type: 'malformed', error, fatal: true });
    this.queue.take(Infinity);
    this.state = { name: 'lost' };
    return false;
  }
}

function tooLarge(head: Head): SipParseError {
  return refuse(head, 'Message too large', 413, 'messageBytes');
}
