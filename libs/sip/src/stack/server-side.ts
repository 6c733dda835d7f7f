import { toTagOf } from '../header/mandatory';
import type { LimitName } from '../limits';
import type { SipRequest } from '../message/message';
import { responseTag, responseTo } from '../message/response';
import { InviteServer } from '../transaction/invite-server';
import { ackKey, mergeKey, serverKey } from '../transaction/matching';
import { NonInviteServer } from '../transaction/non-invite-server';
import { isReliable, type Flow } from '../transport/flow';
import { returnPath, stampVia } from '../transport/return-path';
import type { Admission } from './admission';
import { guarded, type StackContext } from './context';
import { clock } from './driver';
import { ServerTransaction, type ServerTables } from './server-transaction';
import type { IncomingRequest } from './sip-stack';

/** A CANCEL does not say the method of the request that it is for. */
const CANCELLED_METHODS =
  'INVITE BYE INFO MESSAGE NOTIFY OPTIONS PRACK PUBLISH REFER REGISTER SUBSCRIBE UPDATE'.split(' ');

/** Takes each request to its transaction, and each new one to the user. */
export class ServerSide {
  requestHandler: ((incoming: IncomingRequest) => unknown) | undefined;
  ackHandler: ((ack: SipRequest, flow: Flow) => unknown) | undefined;
  private readonly tables: ServerTables = { byKey: new Map(), byMergeKey: new Map(), byAckKey: new Map() };

  constructor(
    private readonly context: StackContext,
    private readonly admission: Admission,
    private readonly turnAway: (request: SipRequest, flow: Flow, limit: LimitName) => void,
  ) {}

  get transactions(): number {
    return this.tables.byKey.size;
  }

  receive(request: SipRequest, flow: Flow): void {
    if (request.method === 'ACK') return this.receiveAck(request, flow);
    const key = serverKey(request, request.method);
    const known = this.tables.byKey.get(key);
    if (known) return known.receiveRepeat();
    const cancels = request.method === 'CANCEL' && this.cancelledBy(request, flow) !== undefined;
    const limit = cancels ? undefined : this.admission.obstacle(request, flow, this.transactions, clock());
    if (limit) this.turnAway(request, flow, limit);
    else this.begin(stampVia(request, flow), flow, key);
  }

  close(): void {
    for (const transaction of this.tables.byKey.values()) transaction.stop();
  }

  private begin(request: SipRequest, flow: Flow, key: string): void {
    const { context, tables } = this;
    const now = clock();
    const isInvite = request.method === 'INVITE';
    const machine = isInvite
      ? new InviteServer(context.timers, isReliable(flow))
      : new NonInviteServer(context.timers, isReliable(flow), now);
    const origin = mergeKey(request);
    const merged = origin !== undefined && tables.byMergeKey.has(origin);
    const path = returnPath(request, flow);
    const transaction = new ServerTransaction(
      machine,
      context,
      tables,
      path,
      key,
      merged ? undefined : origin,
    );

    if (merged) return transaction.respond(responseTo(request, 482)); // RFC 3261 8.2.2.2
    if (request.method === 'CANCEL') return this.answerCancel(request, flow, transaction);
    if (isInvite) transaction.respond(responseTo(request, 100)); // RFC 3261 17.2.1
    this.deliver(request, flow, transaction);
    if (machine.waiting) transaction.awaitResponse(now);
  }

  private deliver(request: SipRequest, flow: Flow, transaction: ServerTransaction): void {
    const { requestHandler } = this;
    if (!requestHandler) return transaction.respond(responseTo(request, 503));
    const fail = (error: unknown): void => {
      this.context.report(error);
      transaction.respond(responseTo(request, 500, { toTag: transaction.toTag }));
    };
    const incoming: IncomingRequest = {
      request,
      flow,
      respond: (response) => {
        if (request.method === 'BYE' && response.status >= 400 && response.status < 500) {
          this.admission.byeRefused(flow, clock());
        }
        transaction.respond(response);
      },
      onCancel: (callback) => transaction.onCancel((cancel) => guarded(() => callback(cancel), fail)),
      onAckTimeout: (callback) => transaction.onAckTimeout(callback),
    };
    guarded(() => requestHandler(incoming), fail);
  }

  /** RFC 3261 9.2. */
  private answerCancel(cancel: SipRequest, flow: Flow, transaction: ServerTransaction): void {
    const cancelled = this.cancelledBy(cancel, flow);
    if (!cancelled) return transaction.respond(responseTo(cancel, 481));
    transaction.respond(responseTo(cancel, 200, { toTag: cancelled.toTag }));
    cancelled.receiveCancel(cancel);
  }

  /** A CANCEL cannot be challenged, so it counts only from the hop that sent the request. */
  private cancelledBy(cancel: SipRequest, { address }: Flow): ServerTransaction | undefined {
    for (const method of CANCELLED_METHODS) {
      const cancelled = this.tables.byKey.get(serverKey(cancel, method));
      if (cancelled?.address === address) return cancelled;
    }
    return undefined;
  }

  private receiveAck(ack: SipRequest, flow: Flow): void {
    const { byKey, byAckKey } = this.tables;
    // Some clients put a new branch on the ACK for a refusal too, so the second table holds those as well.
    const transaction = byKey.get(serverKey(ack, 'INVITE')) ?? byAckKey.get(ackKey(ack));
    // RFC 3261 8.2.7: the tag shows an ACK for a refusal of which no state was kept.
    const isFor2xx = transaction ? transaction.accepted : toTagOf(ack) !== responseTag(ack);
    transaction?.receiveAck();
    if (isFor2xx) guarded(() => this.ackHandler?.(stampVia(ack, flow), flow), this.context.report);
  }
}
