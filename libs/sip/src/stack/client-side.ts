import { headerValues } from '../header/access';
import { cseqOf, topViaOf } from '../header/mandatory';
import type { SipRequest, SipResponse } from '../message/message';
import { ackKey, clientKey } from '../transaction/matching';
import { transactionTimeout } from '../transaction/timers';
import { whenKnown } from '../transport/eventual';
import type { Destination, Flow } from '../transport/flow';
import { ClientTransaction, type ClientTables } from './client-transaction';
import type { StackContext } from './context';
import { laterFlow, Outbound, type SentBy } from './outbound';
import type { OutgoingRequest, ResponseHandler } from './sip-stack';

interface SentAck {
  readonly bytes: Buffer;
  readonly flow: Flow;
  readonly expiry: NodeJS.Timeout;
}

/** Sends requests, and takes each response to its transaction. */
export class ClientSide {
  private readonly tables: ClientTables = { byKey: new Map(), byConnection: new Map() };
  private readonly sentAcks = new Map<string, SentAck>();

  constructor(private readonly context: StackContext) {}

  get transactions(): number {
    return this.tables.byKey.size;
  }

  request(
    request: SipRequest,
    destination: Destination,
    sentBy: SentBy,
    onResponse: ResponseHandler,
  ): OutgoingRequest {
    if (request.method === 'ACK') throw new TypeError('An ACK has no response: send it with ack()');
    const outbound = new Outbound(request, destination, sentBy);
    const { draft, branch } = outbound;
    const transaction = new ClientTransaction(this.context, this.tables, draft.request, branch, onResponse);
    whenKnown(
      this.context.transport.route(destination, draft.bytes.length),
      (flow) => transaction.start(outbound.over(flow), laterFlow(destination, flow), flow.connection),
      (error) => transaction.fail(error.message),
    );
    return outgoing(transaction);
  }

  ack(request: SipRequest, destination: Destination, sentBy: SentBy): void {
    const { transport, undelivered } = this.context;
    const key = ackKey(request);
    const outbound = new Outbound(request, destination, sentBy);
    const send = (flow: Flow): void => {
      const { bytes } = outbound.over(flow);
      this.keepAck(key, bytes, laterFlow(destination, flow));
      transport.send(bytes, flow, undelivered);
    };
    whenKnown(transport.route(destination, outbound.draft.bytes.length), send, undelivered);
  }

  receive(response: SipResponse, flow: Flow): void {
    // RFC 3261 8.1.3.3: with a second Via it was meant for a proxy.
    if (headerValues(response, 'Via').length > 1) return;
    const { method } = cseqOf(response);
    if (method === 'INVITE' && response.status >= 200 && response.status < 300) {
      const ack = this.sentAcks.get(ackKey(response));
      if (ack) this.context.transport.send(ack.bytes, ack.flow, this.context.undelivered);
    }
    const branch = topViaOf(response).parameters.branch ?? '';
    this.tables.byKey.get(clientKey(branch, method))?.receive(response, flow);
  }

  flowClosed({ connection = '' }: Flow): void {
    for (const transaction of this.tables.byConnection.get(connection) ?? []) transaction.connectionClosed();
  }

  close(): void {
    // A copy, because a user that is told 503 may send again.
    for (const transaction of [...this.tables.byKey.values()]) {
      transaction.fail('Stack closed');
      transaction.stop();
    }
    for (const { expiry } of this.sentAcks.values()) clearTimeout(expiry);
    this.sentAcks.clear();
  }

  /** For as long as the peer may repeat its 2xx (RFC 3261 13.2.2.4). */
  private keepAck(key: string, bytes: Buffer, flow: Flow): void {
    clearTimeout(this.sentAcks.get(key)?.expiry);
    const expiry = setTimeout(
      () => this.sentAcks.delete(key),
      transactionTimeout(this.context.timers),
    ).unref();
    this.sentAcks.set(key, { bytes, flow, expiry });
  }
}

/** Made apart from `request`, so that a handle that is kept for a whole call does not keep the request. */
function outgoing(transaction: ClientTransaction): OutgoingRequest {
  return { cancel: () => transaction.cancel() };
}
