import { hasToken, header } from '../header/access';
import { toTagOf } from '../header/mandatory';
import { onOneLine } from '../message/header-block';
import type { SipRequest, SipResponse } from '../message/message';
import { responseTo } from '../message/response';
import { guarded } from '../stack/context';
import type { IncomingRequest } from '../stack/sip-stack';
import type { Flow } from '../transport/flow';
import type { Connection } from './connection';
import { IDENTIFYING_HEADERS, pack, type Packed } from './content';
import type { DrachtioContext } from './context';
import type { SrfResponse } from './srf';

/** The way back to one request. */
export interface ReplyPath {
  readonly connection: Connection;
  readonly response: SrfResponse;
  readonly flow: Flow;
}

export interface ReceivedEvents {
  /** The final response is on its way. */
  answered(response: SipResponse): void;
  /** The user takes this response for sent, and it was not. */
  undelivered(response: SipResponse): void;
  /** The user waits for a PRACK to this response, which was not sent. */
  withheld(response: SipResponse): void;
}

/** `onFailure` gets the server's reason. */
export function sendResponse(
  { observe }: DrachtioContext,
  { connection, response: srf, flow }: ReplyPath,
  { status, reason }: Pick<SipResponse, 'status' | 'reason'>,
  { content, bytes }: Packed,
  onFailure: (cause: string) => void,
): void {
  const run = (answered: () => void): void => {
    const send = (code: number): void =>
      srf.send(code, onOneLine(reason), content, (error, sent) => {
        answered();
        if (sent) observe('sent', sent.raw, flow);
        else onFailure(String(error));
      });
    try {
      send(status);
    } catch {
      // RFC 3261 8.1.3.2: a status that is not known stands for the first of its class.
      send(status - (status % 100));
    }
  };
  connection.pacer.submit({ bytes, run, abandon: onFailure });
}

/** drachtio-srf copies the identifying headers from the request, and takes only the tag from our To. */
export function packResponse(response: SipResponse): ReturnType<typeof pack> {
  const packed = pack(response, response.reason, IDENTIFYING_HEADERS);
  const tag = /;tag=([^;>]+)[^>]*$/i.exec(header(response, 'To') ?? '')?.[1];
  if (packed instanceof Error || tag === undefined) return packed;
  const headers = { ...packed.content.headers, To: `;tag=${onOneLine(tag)}` };
  return { ...packed, content: { ...packed.content, headers } };
}

/** A request that the server has handed over, until it is answered. */
export class ReceivedRequest implements IncomingRequest {
  readonly flow: Flow;
  private state: { is: 'waiting' | 'answered' } | { is: 'cancelled'; by: SipRequest } = { is: 'waiting' };
  private readonly cancelListeners: ((cancel: SipRequest) => unknown)[] = [];
  private readonly ackListeners: (() => unknown)[] = [];
  private toTag: string | undefined;

  constructor(
    private readonly context: DrachtioContext,
    readonly request: SipRequest,
    private readonly path: ReplyPath | { readonly flow: Flow },
    private readonly events: ReceivedEvents,
  ) {
    this.flow = path.flow;
  }

  readonly respond = (response: SipResponse): void => {
    const { request, path, context } = this;
    if (this.state.is !== 'waiting' || !('connection' in path)) return;
    const isFinal = response.status >= 200;
    // The server sends its own 100, and would end any other transaction at its first response.
    const mayRing = request.method === 'INVITE' && toTagOf(request) === undefined && response.status > 100;
    if (!isFinal && !mayRing) return;
    this.toTag ??= toTagOf(response);
    // The server aborts if a final response, or its time-out, comes before the PRACK.
    if (!isFinal && hasToken(response, 'Require', '100rel')) return this.events.withheld(response);

    const packed = packResponse(response);
    if (packed instanceof Error) {
      context.report(packed);
      if (!isFinal) return;
      const status = packed.fault === 'size' ? 513 : 500;
      const refusal = responseTo(request, status, { toTag: this.toTag });
      if (packResponse(refusal) instanceof Error) this.state = { is: 'answered' };
      this.respond(refusal);
      return this.events.undelivered(response);
    }
    sendResponse(context, path, response, packed, (cause) => {
      // A CANCEL that crosses the response has ended the transaction.
      if (!/unknown transaction/.test(cause)) context.report(new Error(`Response not sent: ${cause}`));
      this.events.undelivered(response);
    });
    if (!isFinal) return;
    this.state = { is: 'answered' };
    this.events.answered(response);
  };

  readonly onCancel = (callback: (cancel: SipRequest) => unknown): void => {
    const { state } = this;
    if (state.is === 'cancelled') guarded(() => callback(state.by), this.context.report);
    else this.cancelListeners.push(callback);
  };

  readonly onAckTimeout = (callback: () => unknown): void => {
    this.ackListeners.push(callback);
  };

  /** The server has already sent the 487. */
  cancelled(by: SipRequest): void {
    if (this.state.is !== 'waiting') return;
    this.state = { is: 'cancelled', by };
    for (const listener of this.cancelListeners) guarded(() => listener(by), this.context.report);
  }

  ackTimedOut(): void {
    for (const listener of this.ackListeners) guarded(listener, this.context.report);
  }

  refuse(status: number): void {
    this.respond(responseTo(this.request, status, { toTag: this.toTag }));
  }
}
