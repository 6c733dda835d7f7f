import { header, withHeader } from '../header/access';
import { toTagOf } from '../header/mandatory';
import { EMPTY_BODY, isRequest, type SipRequest, type SipResponse } from '../message/message';
import { parseMessage } from '../message/parse';
import { SipParseError } from '../message/parse-error';
import { responseTo } from '../message/response';
import { serialiseMessage } from '../message/serialise';
import { guarded } from '../stack/context';
import type { ResponseHandler, ResponseOrigin } from '../stack/sip-stack';
import { whenKnown } from '../transport/eventual';
import { isReliable, type Destination, type Flow } from '../transport/flow';
import type { Resolver } from '../transport/resolver';
import { targetOf } from '../transport/target';
import type { Connection } from './connection';
import { hasLostBytes, type UnsendableError } from './content';
import { flowOf, type DrachtioContext } from './context';
import { endsDialog, reaches, type SidecarDialog } from './dialogs';
import { insideDialog, outsideDialog, type Submission } from './routing';
import type { SrfMessage, SrfRequest, SrfResponse } from './srf';

export interface SendingContext extends DrachtioContext {
  readonly resolver: Resolver;
  /** The requests that have no outcome yet. */
  readonly waiting: Set<SentRequest>;
  /** drachtio-srf gives an UPDATE to any request of ours that has its Call-ID. */
  readonly receive: (connection: Connection, request: SrfRequest, response: SrfResponse) => void;
}

/** About the length of the Via that the server adds. */
const VIA_BYTES = 80;
/** The server's own time-out is to come first. */
const GRACE_MS = 1000;

/** A request of ours, until its outcome. That of an ACK is known once it is sent. */
export class SentRequest {
  private sent: { connection: Connection; request: SrfRequest } | undefined;
  private deadline: NodeJS.Timeout | undefined;
  /** What to try if the transport fails. */
  private fallback: (() => void) | undefined;
  private cancelled = false;

  constructor(
    private readonly context: SendingContext,
    private readonly request: SipRequest,
    private readonly destination: Destination,
    private readonly onResponse: ResponseHandler,
  ) {
    context.waiting.add(this);
  }

  private get finished(): boolean {
    return !this.context.waiting.has(this);
  }

  start(): void {
    const { request, destination } = this;
    const { dialogs, limits, pinned } = this.context;
    if (serialiseMessage(request).length > limits.messageBytes) return this.fail('Message too large');
    const dialog = dialogs.find(request, 'us');
    if (dialog?.state === 'ended') return this.fail('drachtio has ended the dialog', 481);
    if (dialog?.state !== 'usable' || !reaches(dialog, destination)) return this.bypass(dialog);
    // The server does not keep a PRACK on the dialog's connection.
    if (request.method === 'PRACK' && 'flow' in destination && isReliable(destination.flow))
      return this.bypass(dialog);
    if (request.method === 'ACK' && pinned.diverts(dialog.target, dialog.flow)) return this.sendOutside();
    // The server never replaces the connection of a dialog, though a core may well close it.
    if ('uri' in destination) this.fallback = () => this.bypass(dialog);
    this.submit(insideDialog(request, dialog), dialog.flow, dialog);
  }

  cancel(): void {
    if (this.request.method !== 'INVITE' || this.cancelled || this.finished) return;
    this.cancelled = true;
    this.sendCancel();
  }

  /** The user hears of it later, never within its own call. */
  fail(cause: string, status = 503): void {
    if (this.finished) return;
    this.finish();
    queueMicrotask(() => this.deliver(responseTo(this.request, status), { local: true, cause }));
  }

  private bypass(dialog: SidecarDialog | undefined): void {
    this.fallback = undefined;
    if (dialog) dialog.state = 'bypassed';
    // The server would take it for a new call, under the id of the old one.
    if (this.request.method === 'INVITE' && toTagOf(this.request) !== undefined) {
      return this.fail('drachtio cannot send a re-INVITE outside its own dialog', 481);
    }
    this.sendOutside();
  }

  private sendOutside(): void {
    const { request, destination } = this;
    const { limits, resolver } = this.context;
    if ('flow' in destination) return this.sendTo(destination.flow);
    const target = targetOf(destination.uri);
    if (target instanceof Error) return this.fail(target.message);
    const choose = (address: string): void => {
      const flow: Flow = { transport: target.transport ?? 'udp', address, port: target.port };
      // RFC 3261 18.1.1, which the server does not follow by itself.
      const isLarge = serialiseMessage(request).length + VIA_BYTES > limits.udpRequestBytes;
      if (target.transport !== undefined || !isLarge || request.method === 'ACK') return this.sendTo(flow);
      this.fallback = () => this.sendTo(flow);
      this.sendTo({ ...flow, transport: 'tcp' });
    };
    whenKnown(resolver.resolve(target.host, 0), choose, (error) => this.fail(error.message));
  }

  private sendTo(flow: Flow): void {
    if (!['udp', 'tcp'].includes(flow.transport)) return this.fail('Unsupported transport');
    this.submit(outsideDialog(this.request, flow, this.context.pinned), flow);
  }

  private submit(submission: Submission | UnsendableError, flow: Flow, dialog?: SidecarDialog): void {
    const { link, report, observe } = this.context;
    const { connection } = link;
    if (this.finished) return;
    if (submission instanceof Error) {
      if (this.request.method !== 'ACK') report(submission);
      return this.fail(submission.message);
    }
    if (!connection) return this.fail(`drachtio is away: ${link.away}`);
    const { uri, options, bytes } = submission;
    connection.pacer.submit({
      bytes,
      abandon: (cause) => this.fail(cause),
      run: (answered) =>
        connection.srf.request(uri, options, (error, sent) => {
          answered();
          if (sent) {
            observe('sent', sent.msg.raw, flow);
            this.follow(connection, sent);
          } else if (dialog?.state === 'ended') this.fail('drachtio has ended the dialog', 481);
          else if (dialog && error?.code === 'ENODIALOG') this.bypass(dialog);
          else this.transportFailed(error?.message ?? 'drachtio refused the request', 503);
        }),
    });
  }

  private follow(connection: Connection, request: SrfRequest): void {
    this.sent = { connection, request };
    if (this.request.method === 'ACK' || this.finished) return this.finish();
    request.on('response', (response) => guarded(() => this.receive(response), this.context.report));
    request.on('update', (update, response) => this.context.receive(connection, update, response));
    if (this.request.method !== 'INVITE' || toTagOf(this.request) !== undefined) this.limitWait();
    if (this.cancelled) this.sendCancel();
  }

  /** The server holds it back until there is a provisional response. */
  private sendCancel(): void {
    if (!this.sent) return;
    const { connection, request } = this.sent;
    const bytes = 200 + Buffer.byteLength(request.uri);
    connection.pacer.submit({ bytes, run: (answered) => request.cancel(answered), abandon: () => undefined });
    this.limitWait();
  }

  /** The server lets some transactions lapse in silence: a cancelled INVITE, or a re-INVITE that a BYE overtook. */
  private limitWait(): void {
    clearTimeout(this.deadline);
    const timeOut = (): void => this.fail('No final response', 408);
    this.deadline = setTimeout(timeOut, this.context.transactionMs + GRACE_MS).unref();
  }

  private receive(message: SrfMessage): void {
    if (this.finished) return;
    const { dialogs, observe } = this.context;
    const flow = flowOf(message);
    if (!flow) return this.transportFailed(message.reason ?? '', message.status === 408 ? 408 : 503);
    const response = this.read(message);
    if (response instanceof SipParseError) {
      // The server's transaction is over, so no better copy will follow.
      if ((message.status ?? 0) >= 200) this.fail(`Malformed response: ${response.cause}`);
      return;
    }
    observe('received', message.msg.raw, flow);
    const { status } = response;
    const makesDialog = status < 200 ? header(response, 'RSeq') !== undefined : status < 300;
    if (toTagOf(this.request) === undefined) {
      if (makesDialog) dialogs.begin(this.request, response, 'us', flow);
      else if (status >= 300) dialogs.forget(response, 'us');
    }
    if (status >= 200) this.finish();
    if (status === 481) dialogs.forget(this.request, 'us');
    this.deliver(response, { local: false, flow });
  }

  /** With our own CSeq, whatever number went out. */
  private read({ msg }: SrfMessage): SipResponse | SipParseError {
    try {
      const response = parseMessage(Buffer.from(msg.raw), this.context.limits);
      if (isRequest(response)) return new SipParseError('Not a response');
      const body = hasLostBytes(msg.raw) ? EMPTY_BODY : response.body;
      return withHeader({ ...response, body }, 'CSeq', header(this.request, 'CSeq') ?? '');
    } catch (error) {
      if (error instanceof SipParseError) return error;
      throw error;
    }
  }

  private transportFailed(cause: string, status: 408 | 503): void {
    const { fallback } = this;
    this.sent?.connection.forget(this.sent.request);
    this.fallback = this.sent = undefined;
    if (fallback && status === 503 && !this.cancelled) fallback();
    else this.fail(cause, status);
  }

  private finish(): void {
    this.context.waiting.delete(this);
    clearTimeout(this.deadline);
    this.sent?.connection.forget(this.sent.request);
    if (endsDialog(this.request)) this.context.dialogs.forget(this.request, 'us');
  }

  private deliver(response: SipResponse, origin: ResponseOrigin): void {
    guarded(() => this.onResponse(response, origin), this.context.report);
  }
}
