import { formatHostPort, parseHostPort } from '../header/host-port';
import { SipLimits } from '../limits';
import type { SipMessage, SipRequest } from '../message/message';
import { parseEmbeddedMessage } from '../message/parse';
import { guarded } from '../stack/context';
import type {
  IncomingRequest,
  ObservedMessage,
  OutgoingRequest,
  ResponseHandler,
  SipStack,
  SipStackOptions,
} from '../stack/sip-stack';
import { SipTimers, transactionTimeout } from '../transaction/timers';
import { canonicalAddress } from '../transport/address';
import type { Destination, Flow } from '../transport/flow';
import { Resolver } from '../transport/resolver';
import { SidecarDialogs } from './dialogs';
import { Link } from './link';
import { PinnedContacts } from './pinned-contacts';
import { Receiver } from './receiver';
import { SentRequest, type SendingContext } from './sent-request';

/**
 * The server binds the SIP sockets and runs the timers. `advertisedHost` (or `host`) and `port` say where it
 * must be found to listen, and port 0 takes whichever it has.
 */
export interface DrachtioStackOptions extends Pick<
  SipStackOptions,
  'host' | 'port' | 'advertisedHost' | 'timers' | 'limits' | 'onError' | 'onMalformed' | 'onMessage'
> {
  /** The server's admin port. */
  readonly control: { readonly host: string; readonly port: number; readonly secret: string };
  /** A server that leaves a command unanswered for up to twice this long has hung. */
  readonly patienceMs?: number;
  /** The server is away for this cause or, with none, is there. */
  readonly onAvailability?: (cause: string | undefined) => void;
}

const PATIENCE_MS = 5000;

/** A SIP stack on a drachtio server, which has to be this stack's alone. */
export class DrachtioStack implements SipStack {
  private readonly link: Link;
  private readonly receiver: Receiver;
  private readonly sending: SendingContext;
  private sipPort: number;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly options: DrachtioStackOptions) {
    const { report, observe } = this;
    const limits = { ...SipLimits, ...options.limits };
    const receive: SendingContext['receive'] = (connection, request, response) =>
      guarded(() => this.receiver.receive(connection, request, response), report);
    this.sipPort = options.port;
    this.link = new Link(
      {
        ...options.control,
        patienceMs: options.patienceMs ?? PATIENCE_MS,
        backlogBytes: limits.writeBufferBytes,
      },
      {
        inspect: (listeners) => this.inspect(listeners),
        request: receive,
        changed: (cause) => {
          if (cause !== undefined) this.failWaiting(`drachtio is away: ${cause}`);
          guarded(() => options.onAvailability?.(cause), report);
        },
      },
    );
    const context = {
      link: this.link,
      dialogs: new SidecarDialogs(),
      pinned: new PinnedContacts(),
      limits,
      transactionMs: transactionTimeout({ ...SipTimers, ...options.timers }),
      report,
      observe,
    };
    this.sending = { ...context, resolver: new Resolver(limits.connectMs), waiting: new Set(), receive };
    this.receiver = new Receiver({
      ...context,
      agent: formatHostPort({ host: this.host }),
      onMalformed: (malformed) => guarded(() => options.onMalformed?.(malformed), report),
    });
  }

  get port(): number {
    return this.sipPort;
  }

  /** Why the server cannot be used now, if so. */
  get away(): string | undefined {
    return this.link.away;
  }

  /** Waits for the server. Rejects with a `SidecarMismatchError` if its secret or its address is another. */
  start(): Promise<void> {
    if (this.closing) return Promise.reject(new Error('Stack closed'));
    return (this.starting ??= this.link.open());
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  onRequest(handler: (incoming: IncomingRequest) => unknown): void {
    this.receiver.requestHandler = handler;
  }

  onAck(handler: (ack: SipRequest, flow: Flow) => unknown): void {
    this.receiver.ackHandler = handler;
  }

  request(request: SipRequest, destination: Destination, onResponse: ResponseHandler): OutgoingRequest {
    if (request.method === 'ACK') throw new TypeError('An ACK has no response: send it with ack()');
    const sent = this.send(request, destination, onResponse);
    return { cancel: () => sent.cancel() };
  }

  ack(request: SipRequest, destination: Destination): void {
    this.send(request, destination, ({ status }, origin) => {
      if (origin.local && status !== 481 && !this.closing)
        this.report(new Error(`ACK not sent: ${origin.cause}`));
    });
  }

  private get host(): string {
    return this.options.advertisedHost ?? this.options.host;
  }

  private send(request: SipRequest, destination: Destination, onResponse: ResponseHandler): SentRequest {
    const sent = new SentRequest(this.sending, request, destination, onResponse);
    if (this.closing) sent.fail('Stack closed');
    else this.receiver.afterSubscribe(request, () => sent.start());
    return sent;
  }

  /** Contact names our address, so the server must be there, on both transports. */
  private inspect(listeners: string[]): string | undefined {
    const portsOn = (transport: string): (number | undefined)[] =>
      listeners
        .filter((listener) => listener.startsWith(`${transport}/`))
        .flatMap((listener) => parseHostPort(listener.slice(transport.length + 1)) ?? [])
        .filter(({ host }) => canonicalAddress(host) === canonicalAddress(this.host))
        .map(({ port }) => port);
    const port = portsOn('udp').find(
      (each) => portsOn('tcp').includes(each) && each === (this.sipPort || each),
    );
    if (port === undefined) {
      const wanted = formatHostPort({ host: this.host, port: this.sipPort || undefined });
      return `it listens on ${listeners.join(', ')}, and not on UDP and TCP at ${wanted}`;
    }
    this.sipPort = port;
    return undefined;
  }

  private failWaiting(cause: string): void {
    for (const sent of [...this.sending.waiting]) sent.fail(cause);
  }

  private async shutDown(): Promise<void> {
    this.receiver.close();
    const closed = this.link.close();
    this.failWaiting('Stack closed');
    await closed;
  }

  /** A failure of `onError` itself has nowhere left to go. */
  private readonly report = (error: unknown): void => {
    guarded(
      () => this.options.onError?.(error),
      () => undefined,
    );
  };

  private readonly observe = (direction: ObservedMessage['direction'], text: string, flow: Flow): void => {
    const { onMessage } = this.options;
    if (!onMessage) return;
    const bytes = Buffer.from(text);
    const observed = {
      direction,
      bytes,
      flow,
      get message(): SipMessage {
        return parseEmbeddedMessage(bytes, { ...SipLimits, headers: Infinity });
      },
    };
    guarded(() => onMessage(observed), this.report);
  };
}
