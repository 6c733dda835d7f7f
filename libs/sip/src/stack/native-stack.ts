import { randomInt } from 'node:crypto';
import { bodyPastLimit } from '../body/parts';
import { formatHostPort } from '../header/host-port';
import { formatWarning } from '../header/warning';
import { SipLimits, type LimitName } from '../limits';
import { isRequest, type SipHeader, type SipMessage, type SipRequest } from '../message/message';
import { parseEmbeddedMessage } from '../message/parse';
import type { SipParseError } from '../message/parse-error';
import { responseTo } from '../message/response';
import { serialiseMessage } from '../message/serialise';
import { SipTimers } from '../transaction/timers';
import type { TlsCredentials } from '../transport/credentials';
import type { TransportEvents } from '../transport/events';
import type { Destination, Flow } from '../transport/flow';
import { returnPath, stampVia } from '../transport/return-path';
import { TlsEndpoint } from '../transport/tls-endpoint';
import { TransportLayer, type Ports } from '../transport/transport-layer';
import { Admission } from './admission';
import { ClientSide } from './client-side';
import { guarded } from './context';
import type { NativeStackOptions } from './native-options';
import type { SentBy } from './outbound';
import { ServerSide } from './server-side';
import type { IncomingRequest, OutgoingRequest, ResponseHandler, SipStack } from './sip-stack';

/** RFC 3261 20.43: a warning that is only for people to read. */
const MISCELLANEOUS_WARNING = 399;

/** Spread out, so that those who were turned away together do not come back together. */
const RETRY_AFTER_SECONDS = { least: 1, most: 5 };

/** What we send is not held to the limits on what we receive. */
const OWN_MESSAGES: SipLimits = { ...SipLimits, headers: Infinity };

/** A SIP stack on Node's own sockets. */
export class NativeStack implements SipStack {
  private readonly transport: TransportLayer;
  private readonly clients: ClientSide;
  private readonly servers: ServerSide;
  private readonly limits: SipLimits;
  private readonly tls: TlsEndpoint;
  private ports: Ports;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly options: NativeStackOptions) {
    const { port: tlsPort, trustedNames = [], cert, key, ca } = options.tls ?? {};
    this.ports = { port: options.port, tlsPort };
    this.limits = withDefaults<SipLimits>(SipLimits, options.limits);
    this.tls = new TlsEndpoint(trustedNames);
    this.tls.use({ cert, key, ca });
    const events: TransportEvents = {
      received: (message, bytes, flow) => guarded(() => this.receive(message, bytes, flow), this.report),
      malformed: (error, flow) => guarded(() => this.refuse(error, flow), this.report),
      sent: (bytes, flow) => this.observeSent(bytes, flow),
      flowClosed: (flow) => {
        guarded(() => options.onFlowClosed?.(flow), this.report);
        this.clients.flowClosed(flow);
      },
      limited: (limit, flow) => this.noteLimit(limit, flow),
      handshakeFailed: (error, flow) => guarded(() => options.onHandshakeFailure?.(error, flow), this.report),
      isExempt: (flow) => options.isExempt?.(flow) ?? false,
      error: this.report,
    };
    this.transport = new TransportLayer(this.limits, events, this.tls);
    const timers = withDefaults(SipTimers, options.timers);
    const context = { timers, transport: this.transport, report: this.report, undelivered: this.undelivered };
    this.clients = new ClientSide(context);
    this.servers = new ServerSide(context, new Admission(this.limits, events), (request, flow, limit) =>
      this.turnAway(request, flow, limit),
    );
  }

  get port(): number {
    return this.ports.port;
  }

  get tlsPort(): number | undefined {
    return this.ports.tlsPort;
  }

  /** Client and server transactions that have not ended. */
  get transactions(): number {
    return this.clients.transactions + this.servers.transactions;
  }

  get connections(): number {
    return this.transport.connections;
  }

  /** For the handshakes from now on. Open connections stay as they are. */
  useCredentials(credentials: TlsCredentials): void {
    this.tls.use(credentials);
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

  private readonly sentBy: SentBy = (transport) => {
    const { advertisedPort, tls } = this.options;
    const securePort = transport === 'tls' ? (tls?.advertisedPort ?? this.tlsPort) : undefined;
    return formatHostPort({ host: this.host, port: securePort ?? advertisedPort ?? this.port });
  };

  /** A failure of `onError` itself has nowhere left to go. */
  private readonly report = (error: unknown): void => {
    guarded(
      () => this.options.onError?.(error),
      () => undefined,
    );
  };

  private readonly undelivered = (error: unknown): void => {
    guarded(() => (this.options.onUndelivered ?? this.report)(error), this.report);
  };

  private async listen(): Promise<void> {
    try {
      this.ports = await this.transport.listen(this.options.host, this.ports);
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
    const oversized = isRequest(message) && bodyPastLimit(message, this.limits);
    if (oversized) return guarded(() => this.refuse(oversized, flow), this.report);
    const { onMessage } = this.options;
    if (onMessage) guarded(() => onMessage({ direction: 'received', bytes, message, flow }), this.report);
    if (isRequest(message)) this.servers.receive(message, flow);
    else this.clients.receive(message, flow);
  }

  /** Without a transaction (RFC 3261 8.2.7): what would identify one may be what is broken. */
  private refuse(error: SipParseError, flow: Flow): unknown {
    const { request, status, cause, limit } = error;
    if (limit) this.noteLimit(limit, flow);
    if (request) this.answerStatelessly(request, flow, status, cause);
    return this.options.onMalformed?.({ error, flow, answered: request !== undefined });
  }

  /** RFC 3261 21.5.4. */
  private turnAway(request: SipRequest, flow: Flow, limit: LimitName): void {
    this.noteLimit(limit, flow);
    const seconds = randomInt(RETRY_AFTER_SECONDS.least, RETRY_AFTER_SECONDS.most + 1);
    const cause =
      limit === 'transactions' ? 'Too many open transactions' : 'Too many requests from this address';
    this.answerStatelessly(request, flow, 503, cause, ['Retry-After', String(seconds)]);
  }

  private answerStatelessly(
    request: SipRequest,
    flow: Flow,
    status: number,
    text: string,
    ...headers: SipHeader[]
  ): void {
    const warning = formatWarning({
      code: MISCELLANEOUS_WARNING,
      agent: formatHostPort({ host: this.host }),
      text,
    });
    const response = responseTo(stampVia(request, flow), status, {
      headers: [['Warning', warning], ...headers],
    });
    this.transport.sendResponse(serialiseMessage(response), returnPath(request, flow), this.undelivered);
  }

  private noteLimit(limit: LimitName, flow: Flow | undefined): void {
    guarded(() => this.options.onLimit?.(limit, flow), this.report);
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
