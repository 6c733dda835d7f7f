import { onTestFinished } from 'vitest';
import {
  callIdOf,
  createRequest,
  responseTo,
  type Destination,
  type Flow,
  type IncomingRequest,
  type MalformedMessage,
  type ObservedMessage,
  type OutgoingRequest,
  type ResponseOrigin,
  type SipRequest,
  type SipResponse,
  type SipStack,
  type SipStackOptions,
  type TransportName,
} from '../../src/index';
import { Inbox } from '../inbox';
import { RawPeer, type Wire } from '../raw-peer';
import { field } from '../sip-text';

/** Makes a stack that is not yet started. */
export type CreateStack = (options: SipStackOptions) => SipStack | Promise<SipStack>;

export const TRANSPORTS = ['udp', 'tcp'] as const;

/** For tests that wait for a timer: 64*T1 is under a second. */
export const FAST = { timers: { t1: 12, t2: 48, t4: 60 } };

/** For the others: nothing is repeated while they run. */
const SLOW = { t1: 60_000, t2: 60_000, t4: 60_000 };

export interface Sent extends OutgoingRequest {
  readonly request: SipRequest;
  readonly responses: Inbox<SipResponse & { origin: ResponseOrigin }>;
}

/** A started stack, a peer, and all that the stack has told its user. It closes when the test ends. */
export class Bench {
  stack!: SipStack;
  peer!: RawPeer;
  readonly requests = new Inbox<IncomingRequest>();
  readonly acks = new Inbox<{ ack: SipRequest; flow: Flow }>();
  readonly errors = new Inbox<unknown>();
  readonly malformed = new Inbox<MalformedMessage>();
  readonly observed = new Inbox<ObservedMessage>();
  readonly closedFlows = new Inbox<Flow>();
  private probes = 0;

  static async open(
    create: CreateStack,
    options: Partial<SipStackOptions> = {},
    peerAddress?: string,
  ): Promise<Bench> {
    const bench = new Bench();
    bench.stack = await create({
      host: '127.0.0.1',
      port: 0,
      timers: SLOW,
      onError: bench.errors.put,
      onMalformed: bench.malformed.put,
      onMessage: bench.observed.put,
      onFlowClosed: bench.closedFlows.put,
      ...options,
    });
    onTestFinished(() => bench.stack.close());
    bench.stack.onRequest((incoming) => {
      if (callIdOf(incoming.request).startsWith('probe-')) respond(incoming, 200);
      else bench.requests.put(incoming);
    });
    bench.stack.onAck((ack, flow) => bench.acks.put({ ack, flow }));
    await bench.stack.start();
    bench.peer = await bench.anotherPeer(peerAddress);
    return bench;
  }

  async anotherPeer(address = '127.0.0.1'): Promise<RawPeer> {
    const peer = await RawPeer.open(address, this.stack.port);
    onTestFinished(() => peer.close());
    return peer;
  }

  async wire(transport: TransportName): Promise<Wire> {
    return transport === 'udp' ? this.peer : this.peer.connect();
  }

  /** The wire on which the stack's first request over this transport arrives. */
  async wireFromStack(transport: TransportName): Promise<Wire> {
    return transport === 'udp' ? this.peer : this.peer.accepted.next();
  }

  /** The flow by which the stack knows a wire. */
  async flowOf(wire: Wire): Promise<Flow> {
    wire.send(this.peer.request('OPTIONS', { callId: 'flow', transport: this.transportOf(wire) }));
    const incoming = await this.requests.next();
    respond(incoming, 200);
    await wire.inbox.next();
    return incoming.flow;
  }

  /** Makes a round trip, after which the stack has dealt with all before it. Returns what else came. */
  async settle(wire: Wire = this.peer): Promise<string[]> {
    const callId = `probe-${++this.probes}`;
    wire.send(this.peer.request('OPTIONS', { callId, transport: this.transportOf(wire) }));
    return (await wire.inbox.until((message) => field(message, 'Call-ID') === callId)).slice(0, -1);
  }

  send(method: string, destination: Destination = { uri: this.peer.uri }, body?: string): Sent {
    const request = createRequest(method, this.peer.uri, {
      from: 'sip:stack@localhost',
      parts: body === undefined ? [] : [{ contentType: 'text/plain', body }],
    });
    const responses: Sent['responses'] = new Inbox();
    const outgoing = this.stack.request(request, destination, (response, origin) =>
      responses.put({ ...response, origin }),
    );
    return { request, responses, cancel: () => outgoing.cancel() };
  }

  over(transport: TransportName): Destination {
    return { uri: `${this.peer.uri};transport=${transport}` };
  }

  private transportOf(wire: Wire): TransportName {
    return wire instanceof RawPeer ? 'udp' : 'tcp';
  }
}

export function respond(incoming: IncomingRequest, status: number): void {
  incoming.respond(responseTo(incoming.request, status, { toTag: 'stack' }));
}

export function unreadStatuses(sent: Sent): number[] {
  return sent.responses.unread.map(({ status }) => status);
}
