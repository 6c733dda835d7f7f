import type { SipLimits } from '../limits';
import type { SipMessage, SipRequest, SipResponse } from '../message/message';
import type { SipParseError } from '../message/parse-error';
import type { SipTimers } from '../transaction/timers';
import type { Destination, Flow } from '../transport/flow';

/**
 * Transports and transactions. Dialogs are the user's, so that they can outlive the process.
 *
 * A callback may be async. What it throws or rejects with goes to `onError`, and a request that it leaves
 * unanswered by that gets 500.
 */
export interface SipStack {
  /** The bound port, of UDP and TCP alike. Known once `start` has resolved. */
  readonly port: number;
  /** The bound port of TLS, if the stack listens for it. */
  readonly tlsPort?: number;
  /** If the port is taken, rejects with `code: 'EADDRINUSE'` and leaves nothing open. */
  start(): Promise<void>;
  /** Requests that still wait get a local 503. Closing twice is harmless. */
  close(): Promise<void>;
  /** Sets the handler of each new request but ACK and CANCEL. Without one, requests get 503. */
  onRequest(handler: (incoming: IncomingRequest) => unknown): void;
  /** Sets the handler of each ACK for a 2xx: repeats too, and those whose 2xx another process sent. */
  onAck(handler: (ack: SipRequest, flow: Flow) => unknown): void;
  /**
   * Sets the Via, and Max-Forwards if missing. `onResponse` is never called before this returns. It gets
   * the provisional responses and one final one; for an INVITE, also one 2xx from each further fork.
   */
  request(request: SipRequest, destination: Destination, onResponse: ResponseHandler): OutgoingRequest;
  /** Sends the ACK for a 2xx, and sends it again whenever that 2xx is repeated. */
  ack(request: SipRequest, destination: Destination): void;
}

export interface IncomingRequest {
  /** Its top Via has `received` and `rport` filled in. */
  readonly request: SipRequest;
  /** Where it really came from. */
  readonly flow: Flow;
  /** Does nothing after a final response. The stack repeats a 2xx to an INVITE until its ACK comes. */
  respond(response: SipResponse): void;
  /**
   * The INVITE was cancelled before its final response. The stack has answered the CANCEL; the user sends
   * the 487. If that has already happened, the callback runs at once.
   */
  onCancel(callback: (cancel: SipRequest) => unknown): void;
  /** The 2xx to the INVITE got no ACK in 64*T1, so the user should send BYE (RFC 3261 13.3.1.4). */
  onAckTimeout(callback: () => unknown): void;
}

export interface OutgoingRequest {
  /**
   * Cancels an INVITE as soon as it has a provisional response; does nothing for other methods or after a
   * final response. A final response still follows, and it may be a 2xx.
   */
  cancel(): void;
}

/** A local response is the stack's own: 408 for a time-out, 503 for a transport failure (RFC 3261 8.1.3.1). */
export type ResponseOrigin =
  { readonly local: false; readonly flow: Flow } | { readonly local: true; readonly cause: string };

export type ResponseHandler = (response: SipResponse, origin: ResponseOrigin) => unknown;

export interface MalformedMessage {
  readonly error: SipParseError;
  readonly flow: Flow;
  /** Whether it got `error.status`, or was dropped. */
  readonly answered: boolean;
}

/** A well-formed message on the wire; each repeat counts. */
export interface ObservedMessage {
  readonly direction: 'sent' | 'received';
  readonly bytes: Buffer;
  /** Of a message that is sent, parsed on each use. */
  readonly message: SipMessage;
  readonly flow: Flow;
}

export interface SipStackOptions {
  /** The address to bind. `::` serves IPv4 as well. */
  readonly host: string;
  /** 0 takes a port that is free for both UDP and TCP. */
  readonly port: number;
  /** For Via and Warning; by default `host`. */
  readonly advertisedHost?: string;
  /** For Via; by default the bound port. */
  readonly advertisedPort?: number;
  readonly timers?: Partial<SipTimers>;
  readonly limits?: Partial<SipLimits>;
  /** A callback threw, a listening socket failed, or a response or an ACK could not be sent. */
  readonly onError?: (error: unknown) => void;
  readonly onMalformed?: (malformed: MalformedMessage) => void;
  readonly onMessage?: (observed: ObservedMessage) => void;
  /** A connection closed while the stack was running. */
  readonly onFlowClosed?: (flow: Flow) => void;
}
