import type { SipRequest, SipResponse } from '../message/message';
import { responseTo } from '../message/response';
import { InviteClient } from '../transaction/invite-client';
import type { ClientMachine, ClientOutput, Transmission } from '../transaction/machine';
import { clientKey } from '../transaction/matching';
import { NonInviteClient } from '../transaction/non-invite-client';
import { serialiseMessage } from '../message/serialise';
import { isReliable, type Flow } from '../transport/flow';
import { guarded, type StackContext } from './context';
import { clock, Driver } from './driver';
import type { ResponseHandler, ResponseOrigin } from './sip-stack';

/** A transaction enters itself in these, and leaves when it ends. */
export interface ClientTables {
  readonly byKey: Map<string, ClientTransaction>;
  readonly byConnection: Map<string, Set<ClientTransaction>>;
}

export class ClientTransaction extends Driver<ClientOutput, ClientMachine> {
  private readonly key: string;
  /** Until the final response. */
  private request: SipRequest | undefined;
  private flow: Flow | undefined;
  /** The one that carried the request. */
  private connection: string | undefined;
  /** Where the last response came from. */
  private source: Flow | undefined;

  constructor(
    private readonly context: StackContext,
    private readonly tables: ClientTables,
    request: SipRequest,
    private readonly branch: string,
    private readonly onResponse?: ResponseHandler,
  ) {
    super(
      request.method === 'INVITE' ? new InviteClient(context.timers) : new NonInviteClient(context.timers),
    );
    this.request = request;
    this.key = clientKey(branch, request.method);
    tables.byKey.set(this.key, this);
  }

  start(transmission: Transmission, flow: Flow, connection?: string): void {
    if (this.machine.terminated) return;
    this.flow = flow;
    this.connection = connection;
    if (connection !== undefined) {
      const { byConnection } = this.tables;
      byConnection.set(connection, (byConnection.get(connection) ?? new Set<ClientTransaction>()).add(this));
    }
    const now = clock();
    this.apply(this.machine.start(transmission, now), now);
  }

  receive(response: SipResponse, source: Flow): void {
    this.source = source;
    const now = clock();
    this.apply(this.machine.receive(response, now), now);
    if (!this.machine.waiting) this.request = undefined;
  }

  cancel(): void {
    const now = clock();
    this.apply(this.machine.cancel(now), now);
  }

  fail(cause: string): void {
    this.apply(this.machine.fail(cause), clock());
  }

  /** A peer that has the request can open a connection for the rest (RFC 3261 18.2.2), unless it is tied to one. */
  connectionClosed(): void {
    if (this.source === undefined || this.flow?.connection !== undefined) this.fail('Connection closed');
  }

  protected perform(output: ClientOutput): void {
    const { flow, source, request } = this;
    switch (output.type) {
      case 'send':
        return flow && this.context.transport.send(output.bytes, flow, (error) => this.sendFailed(error));
      case 'response':
        return source && this.deliver(output.response, { local: false, flow: source });
      case 'failure':
        return (
          request && this.deliver(responseTo(request, output.status), { local: true, cause: output.cause })
        );
      case 'cancel':
        return flow && this.sendCancel(output.request, flow);
    }
  }

  protected forget(): void {
    const { byKey, byConnection } = this.tables;
    byKey.delete(this.key);
    if (this.connection === undefined) return;
    const others = byConnection.get(this.connection);
    if (others?.delete(this) && others.size === 0) byConnection.delete(this.connection);
  }

  private deliver(response: SipResponse, origin: ResponseOrigin): void {
    guarded(() => this.onResponse?.(response, origin), this.context.report);
  }

  private sendFailed(error: Error): void {
    if (this.machine.waiting) this.fail(error.message);
    // After a final response, only the ACK is ever sent.
    else if (this.source && !this.request) this.context.undelivered(error);
  }

  /** RFC 3261 9.1: it goes where the INVITE went. Its own response tells the user nothing. */
  private sendCancel(request: SipRequest, flow: Flow): void {
    const transmission = { request, bytes: serialiseMessage(request), reliable: isReliable(flow) };
    new ClientTransaction(this.context, this.tables, request, this.branch).start(transmission, flow);
  }
}
