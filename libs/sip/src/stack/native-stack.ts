import { formatHostPort } from '../header/host-port';
import { formatWarning } from '../header/warning';
import { SipLimits } from '../limits';
import { isRequest, type SipMessage, type SipRequest } from '../message/message';
import { parseEmbeddedMessage } from '../message/parse';
import type { SipParseError } from '../message/parse-error';
import { responseTo } from '../message/response';
import { serialiseMessage } from '../message/serialise';
import { SipTimers } from '../transaction/timers';
import type { Destination, Flow } from '../transport/flow';
import { returnPath, stampVia } from '../transport/return-path';
import { TransportLayer } from '../transport/transport-layer';
import { ClientSide } from './client-side';
import { guarded } from './context';
import { ServerSide } from './server-side';
import type {
  IncomingRequest,
  OutgoingRequest,
  ResponseHandler,
  SipStack,
  SipStackOptions,
} from './sip-stack';

/** RFC 3261 20.43: a warning that is only for people to read. */
const MISCELLANEOUS_WARNING = 399;

/** What we send is not held to the limits on what we receive. */
const OWN_MESSAGES: SipLimits = { ...SipLimits, headers: Infinity };

/** A SIP stack on Node's own sockets. */
export class NativeStack implements SipStack {
  private readonly transport: TransportLayer;
  private readonly clients: ClientSide;
  private readonly servers: ServerSide;
  private boundPort: number;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly options: SipStackOptions) {
    this.boundPort = options.port;
    this.transport = new TransportLayer(withDefaults<SipLimits>(SipLimits, options.limits), {
      received: (message, bytes, flow) => guarded(() => this.receive(message, bytes, flow), this.report),
      malformed: (error, flow) => guarded(() => this.refuse(error, flow), this.report),
      sent: (bytes, flow) => this.observeSent(bytes, flow),
      flowClosed: (flow) => {
        guarded(() => options.onFlowClosed?.(flow), this.report);
        this.clients.flowClosed(flow);
      },
      error: this.report,
    });
    const timers = withDefaults(SipTimers, options.timers);
    const context = { timers, transport: this.transport, report: this.report };
    this.clients = new ClientSide(context);
    this.servers = new ServerSide(context);
  }

  get port(): number {
    return this.boundPort;
  }

  start(): Promise<void> {
    if (this.closing) return Promise.reject(new Error('Stack closed'));
    return (this.starting ??= this.listen());
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  onRequest(handler: (incoming: IncomingRequest) => unknown): void {
    this.servers.requestHandler = handler;
  }

  onAck(handler: (ack: SipRequest, flow: Flow) => unknown): void {
    this.servers.ackHandler = handler;
  }

  request(request: SipRequest, destination: Destination, onResponse: ResponseHandler): OutgoingRequest {
    return this.clients.request(request, destination, this.sentBy, onResponse);
  }

  ack(request: SipRequest, destination: Destination): void {
    this.clients.ack(request, destination, this.sentBy);
  }

  private get host(): string {
    return this.options.advertisedHost ?? this.options.host;
  }

  private get sentBy(): string {
    return formatHostPort({ host: this.host, port: this.options.advertisedPort ?? this.boundPort });
  }

  /** A failure of `onError` itself has nowhere left to go. */
  private readonly report = (error: unknown): void => {
    guarded(
      () => this.options.onError?.(error),
      () => undefined,
    );
  };

  private async listen(): Promise<void> {
    try {
      this.boundPort = await this.transport.listen(this.options.host, this.options.port);
    } catch (error) {
      this.starting = undefined;
      throw error;
    }
  }

  private async shutDown(): Promise<void> {
    await Promise.allSettled([this.starting]);
    const closed = this.transport.close();
    this.servers.close();
    this.clients.close();
    await closed;
  }

  private receive(message: SipMessage, bytes: Buffer, flow: Flow): void {
    const { onMessage } = this.options;
    if (onMessage) guarded(() => onMessage({ direction: 'received', bytes, message, flow }), this.report);
    if (isRequest(message)) this.servers.receive(message, flow);
    else this.clients.receive(message, flow);
  }

  /** Without a transaction (RFC 3261 8.2.7): what would identify one may be what is broken. */
  private refuse(error: SipParseError, flow: Flow): unknown {
    const { request, status, cause } = error;
    if (request) {
      const agent = formatHostPort({ host: this.host });
      const warning = formatWarning({ code: MISCELLANEOUS_WARNING, agent, text: cause });
      const response = responseTo(stampVia(request, flow), status, { headers: [['Warning', warning]] });
      this.transport.sendResponse(serialiseMessage(response), returnPath(request, flow), this.report);
    }
    return this.options.onMalformed?.({ error, flow, answered: request !== undefined });
  }

  private observeSent(bytes: Buffer, flow: Flow): void {
    const { onMessage } = this.options;
    if (!onMessage) return;
    const observed = {
      direction: 'sent' as const,
      bytes,
      flow,
      // Leniently, since the answer to a malformed request echoes its faults.
      get message(): SipMessage {
        return parseEmbeddedMessage(bytes, OWN_MESSAGES);
      },
    };
    guarded(() => onMessage(observed), this.report);
  }
}

/** Unlike a spread, it keeps the default where a setting is present but undefined. */
function withDefaults<Settings extends object>(defaults: Settings, chosen: Partial<Settings> = {}): Settings {
  return {
    ...defaults,
    ...Object.fromEntries(Object.entries(chosen).filter(([, value]) => value !== undefined)),
  };
}
