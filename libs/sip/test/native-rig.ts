import { once } from 'node:events';
import { connect, type AddressInfo, type Socket } from 'node:net';
import { connect as connectTls, createServer, type ConnectionOptions, type TlsOptions } from 'node:tls';
import { onTestFinished } from 'vitest';
import {
  createRequest,
  NativeStack,
  responseTo,
  type Destination,
  type IncomingRequest,
  type LimitName,
  type NativeStackOptions,
} from '../src/index';
import { Inbox } from './inbox';
import { RawConnection, RawPeer, type RequestFields, type Wire } from './raw-peer';
import { field, statusOf } from './sip-text';

/** Nothing is repeated, and no transaction times out, while a test runs. */
const SLOW = { t1: 60_000, t2: 60_000, t4: 60_000 };

function kept(socket: Socket): RawConnection {
  onTestFinished(() => void socket.destroy());
  return new RawConnection(socket);
}

/** A started native stack that answers 200 unless told otherwise, and raw ways to reach it. */
export class NativeRig {
  stack!: NativeStack;
  peer!: RawPeer;
  readonly requests = new Inbox<IncomingRequest>();
  readonly acks = new Inbox<unknown>();
  readonly limits = new Inbox<LimitName>();
  readonly closedFlows = new Inbox<unknown>();
  /** Undefined leaves a request unanswered. */
  statusFor: (incoming: IncomingRequest) => number | undefined = () => 200;
  private count = 0;

  static async open(options: Partial<NativeStackOptions> = {}): Promise<NativeRig> {
    const rig = new NativeRig();
    const stack = (rig.stack = new NativeStack({
      host: '127.0.0.1',
      port: 0,
      timers: SLOW,
      onLimit: rig.limits.put,
      onFlowClosed: rig.closedFlows.put,
      ...options,
    }));
    onTestFinished(() => stack.close());
    stack.onRequest((incoming) => {
      rig.requests.put(incoming);
      const status = rig.statusFor(incoming);
      if (status) incoming.respond(responseTo(incoming.request, status));
    });
    stack.onAck(rig.acks.put);
    await stack.start();
    rig.peer = await RawPeer.open(options.host ?? '127.0.0.1', stack.port);
    onTestFinished(() => rig.peer.close());
    return rig;
  }

  async tcp({ port = this.stack.port, localAddress = '127.0.0.1' } = {}): Promise<RawConnection> {
    const socket = connect({ host: '127.0.0.1', port, localAddress });
    await once(socket, 'connect');
    return kept(socket);
  }

  async tls(options: ConnectionOptions): Promise<RawConnection> {
    const socket = connectTls({ host: this.peer.address, port: this.stack.tlsPort, ...options });
    await once(socket, 'secureConnect');
    return kept(socket);
  }

  /** A request with a Call-ID and a branch of its own. */
  request(method: string, fields: RequestFields = {}): string {
    return this.peer.request(method, { callId: `call-${++this.count}`, ...fields });
  }

  /** Gives the final response. */
  exchange(wire: Wire, request = this.request('OPTIONS')): Promise<string> {
    wire.send(request);
    const echoes = (text: string) =>
      ['Call-ID', 'CSeq'].every((name) => field(text, name) === field(request, name));
    return wire.inbox.find((text) => statusOf(text) >= 200 && echoes(text));
  }

  async status(wire: Wire, request?: string): Promise<number> {
    return statusOf(await this.exchange(wire, request));
  }

  /** The stack sends a request. Gives its first response, with the cause if that is a local one. */
  send(destination: Destination, body = 'text'): Promise<{ status: number; cause?: string; flow?: object }> {
    const request = createRequest('MESSAGE', 'sip:peer@localhost', {
      from: 'sip:stack@localhost',
      parts: [{ contentType: 'text/plain', body }],
    });
    return new Promise((resolve) =>
      this.stack.request(request, destination, ({ status }, origin) => resolve({ status, ...origin })),
    );
  }
}

/** A TLS server of node:tls alone. */
export async function tlsListener(options: TlsOptions, address = '127.0.0.1') {
  const accepted = new Inbox<RawConnection>();
  const server = createServer(options, (socket) => accepted.put(kept(socket))).listen(0, address);
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { accepted, port: (server.address() as AddressInfo).port };
}
