import { toTagOf } from '../header/mandatory';
import type { SipRequest, SipResponse } from '../message/message';
import { serialiseMessage } from '../message/serialise';
import { InviteServer } from '../transaction/invite-server';
import { NOTHING, type ServerMachine, type ServerOutput } from '../transaction/machine';
import { ackKey } from '../transaction/matching';
import type { ReturnPath } from '../transport/return-path';
import { guarded, type StackContext } from './context';
import { clock, Driver } from './driver';

/** A transaction enters itself in these, and leaves when it ends. */
export interface ServerTables {
  readonly byKey: Map<string, ServerTransaction>;
  readonly byMergeKey: Map<string, ServerTransaction>;
  readonly byAckKey: Map<string, ServerTransaction>;
}

/** Outlives its final response by 64*T1, so it holds neither the request nor callbacks that are spent. */
export class ServerTransaction extends Driver<ServerOutput, ServerMachine> {
  /** Of the last response to an INVITE. */
  toTag: string | undefined;
  private ackKey: string | undefined;
  private cancelRequest: SipRequest | undefined;
  private cancelCallbacks: ((cancel: SipRequest) => void)[] | undefined;
  private ackTimeoutCallbacks: (() => unknown)[] | undefined;

  constructor(
    machine: ServerMachine,
    private readonly context: StackContext,
    private readonly tables: ServerTables,
    private readonly path: ReturnPath,
    private readonly key: string,
    private readonly mergeKey: string | undefined,
  ) {
    super(machine);
    tables.byKey.set(key, this);
    if (mergeKey !== undefined) tables.byMergeKey.set(mergeKey, this);
  }

  /** Where its request came from. */
  get address(): string {
    return this.path.flow.address;
  }

  get accepted(): boolean {
    return this.machine instanceof InviteServer && this.machine.accepted;
  }

  /** Starts the timer of a request that the user has not answered at once. */
  awaitResponse(now: number): void {
    this.apply(NOTHING, now);
  }

  respond(response: SipResponse): void {
    if (!this.machine.waiting) return;
    const { status } = response;
    const bytes = serialiseMessage(response);
    if (this.machine instanceof InviteServer && status > 100) this.remember(response);
    const now = clock();
    this.apply(this.machine.respond(status, bytes, now), now);
  }

  receiveRepeat(): void {
    this.apply(this.machine.receiveRepeat(), clock());
  }

  receiveAck(): void {
    if (!(this.machine instanceof InviteServer) || this.machine.waiting) return;
    const now = clock();
    this.ackTimeoutCallbacks = undefined;
    this.machine.receiveAck(now);
    this.apply(NOTHING, now);
  }

  /** RFC 3261 9.2: it has no effect on another method, or after the final response. */
  receiveCancel(cancel: SipRequest): void {
    if (!(this.machine instanceof InviteServer) || !this.machine.waiting || this.cancelRequest) return;
    this.cancelRequest = cancel;
    for (const callback of this.cancelCallbacks ?? []) callback(cancel);
  }

  onCancel(callback: (cancel: SipRequest) => void): void {
    if (this.cancelRequest) callback(this.cancelRequest);
    else if (this.machine instanceof InviteServer && this.machine.waiting)
      (this.cancelCallbacks ??= []).push(callback);
  }

  onAckTimeout(callback: () => unknown): void {
    (this.ackTimeoutCallbacks ??= []).push(callback);
  }

  protected perform(output: ServerOutput): void {
    const { transport, report, undelivered } = this.context;
    // RFC 6026 7.1: a transport failure does not end the transaction.
    if (output.type === 'send') transport.sendResponse(output.bytes, this.path, undelivered);
    else for (const callback of this.ackTimeoutCallbacks ?? []) guarded(callback, report);
  }

  protected forget(): void {
    const { byKey, byMergeKey, byAckKey } = this.tables;
    byKey.delete(this.key);
    if (this.mergeKey !== undefined) byMergeKey.delete(this.mergeKey);
    if (this.ackKey !== undefined && byAckKey.get(this.ackKey) === this) byAckKey.delete(this.ackKey);
  }

  private remember(response: SipResponse): void {
    this.toTag = toTagOf(response);
    if (response.status < 200) return;
    this.ackKey = ackKey(response);
    this.cancelCallbacks = undefined;
    // The 482 to a merged copy must not take the ACK from the 2xx to the first.
    const { byAckKey } = this.tables;
    if (response.status < 300 || !byAckKey.has(this.ackKey)) byAckKey.set(this.ackKey, this);
  }
}
