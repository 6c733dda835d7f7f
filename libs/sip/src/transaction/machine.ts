// What the four machines of RFC 3261 17 share. They do no I/O and read no clock: times are the caller's, in
// milliseconds, and each step returns what the caller must do.

import type { SipRequest, SipResponse } from '../message/message';

export interface Machine<Output> {
  /** When `expire` is next due; Infinity if no timer runs. */
  readonly deadline: number;
  readonly terminated: boolean;
  expire(now: number): readonly Output[];
}

export interface Send {
  readonly type: 'send';
  readonly bytes: Buffer;
}

export type ClientOutput =
  | Send
  | { readonly type: 'response'; readonly response: SipResponse }
  | { readonly type: 'failure'; readonly status: 408 | 503; readonly cause: string }
  /** To be sent as a transaction of its own. */
  | { readonly type: 'cancel'; readonly request: SipRequest };

export type ServerOutput = Send | { readonly type: 'ack-timeout' };

/** A request with its Via, and the same as it goes on the wire. */
export interface Transmission {
  readonly request: SipRequest;
  readonly bytes: Buffer;
  readonly reliable: boolean;
}

export interface ClientMachine extends Machine<ClientOutput> {
  /** Until the user has had a final response or a failure. */
  readonly waiting: boolean;
  /** Called once the transport is known, which can take a lookup and a connection. */
  start(transmission: Transmission, now: number): readonly ClientOutput[];
  receive(response: SipResponse, now: number): readonly ClientOutput[];
  cancel(now: number): readonly ClientOutput[];
  /** The transport failed (RFC 3261 17.1.4). */
  fail(cause: string): readonly ClientOutput[];
}

export interface ServerMachine extends Machine<ServerOutput> {
  /** Until the user has given a final response. */
  readonly waiting: boolean;
  respond(status: number, bytes: Buffer, now: number): readonly ServerOutput[];
  /** The request came again. */
  receiveRepeat(): readonly ServerOutput[];
}

export const NOTHING: readonly never[] = Object.freeze([]);
export const TERMINATED = Object.freeze({ name: 'terminated' });

export function send(bytes: Buffer): Send {
  return { type: 'send', bytes };
}
