import { EventEmitter } from 'node:events';
import {
  MCPTT_ACCEPT_CONTACT,
  MCPTT_CONTACT_TAGS,
  MCPTT_ICSI,
  type GroupId,
  type McpttInfo,
} from '@wilco/mcptt';
import {
  callIdOf,
  createRequest,
  formatHostPort,
  NativeStack,
  responseTo,
  toTagOf,
  type Flow,
  type IncomingRequest,
  type MessageContent,
  type OutgoingPart,
  type OutgoingRequest,
  type ResponseHandler,
  type ResponseOrigin,
  type SipHeader,
  type SipRequest,
  type SipResponse,
  type SipStack,
} from '@wilco/sip';
import { asError, RefusedError, UnreachableError } from '../errors';
import type { Settings, Tamperable } from '../options';
import { localAddressTowards, resolveHost } from './addresses';

export const ALLOW: SipHeader = ['Allow', 'INVITE, ACK, CANCEL, BYE, UPDATE, INFO, MESSAGE, NOTIFY, OPTIONS'];
/** RFC 6086 5.2, for the INFO that follows warning 149. */
export const RECV_INFO: SipHeader = ['Recv-Info', 'g.3gpp.mcptt-info'];

export const ACCEPT_CONTACT = MCPTT_ACCEPT_CONTACT.map((value): SipHeader => ['Accept-Contact', value]);

/** Takes the requests of one dialog. */
export interface DialogUser {
  receive(incoming: IncomingRequest): void;
  receiveAck?(ack: SipRequest): void;
}

interface LinkEvents {
  invite: [incoming: IncomingRequest];
  /** Already answered. */
  message: [request: SipRequest];
  /** The info of any request that was accepted, in a call or outside one. It may tell of an alert. */
  informed: [info: McpttInfo, request: SipRequest, group: GroupId | undefined];
  'connection-lost': [];
  fault: [error: Error];
}

/**
 * The one flow to the server. A direct client is authorised only on the flow that presented its token, so
 * requests within a dialog take it too, whatever the dialog's remote target says.
 */
export class ServerLink extends EventEmitter<LinkEvents> {
  private readonly stack: SipStack;
  private readonly dialogs = new Map<string, DialogUser>();

  static async open(settings: Settings): Promise<ServerLink> {
    const { server, transport } = settings;
    const address = await resolveHost(server.host);
    const localAddress = settings.localAddress ?? (await localAddressTowards(address, server.port));
    const flow = {
      transport,
      address,
      port: server.port,
      ...(transport === 'tls' && { serverName: server.host }),
    };
    const link = new ServerLink(settings, flow, localAddress);
    await link.stack.start();
    return link;
  }

  private constructor(
    readonly settings: Settings,
    readonly flow: Flow,
    readonly localAddress: string,
  ) {
    super();
    this.stack = new NativeStack({
      host: localAddress,
      port: 0,
      tls: { ca: settings.ca },
      isExempt: ({ address }) => address === flow.address,
      timers: settings.sipTimers,
      onMessage: settings.onMessage,
      onError: (error) => this.emit('fault', asError(error)),
      onMalformed: ({ error }) => this.emit('fault', error),
      onFlowClosed: ({ address, port }) => {
        if (address === flow.address && port === flow.port) this.emit('connection-lost');
      },
    });
    this.stack.onRequest((incoming) => this.dispatch(incoming));
    this.stack.onAck((ack) => this.dialogs.get(callIdOf(ack))?.receiveAck?.(ack));
  }

  get contactUri(): string {
    const hostPort = formatHostPort({ host: this.localAddress, port: this.stack.port });
    const user = /^sips?:([^@]+@)/.exec(this.settings.publicIdentity)?.[1] ?? '';
    const { transport } = this.flow;
    return `sip:${user}${hostPort}${transport === 'udp' ? '' : `;transport=${transport}`}`;
  }

  /** With the feature tags of TS 24.379 7.2.1 and 10.1.1.2.1.1. */
  get contact(): SipHeader {
    return ['Contact', `<${this.contactUri}>${MCPTT_CONTACT_TAGS}`];
  }

  /** A request outside any dialog, for the MCPTT service of the participating function. */
  serviceRequest(
    method: string,
    { headers = [], parts }: MessageContent = {},
    target = this.settings.serviceIdentity,
  ): SipRequest {
    const { publicIdentity } = this.settings;
    return createRequest(method, target, {
      from: publicIdentity,
      headers: [
        ['P-Preferred-Identity', `<${publicIdentity}>`],
        ['P-Preferred-Service', MCPTT_ICSI],
        ...headers,
      ],
      parts,
    });
  }

  start(request: SipRequest, onResponse: ResponseHandler): OutgoingRequest {
    return this.stack.request(request, { flow: this.flow }, onResponse);
  }

  /** Resolves with the server's final response, whatever its status. */
  exchange(request: SipRequest): Promise<SipResponse> {
    return new Promise((resolve, reject) => {
      this.start(request, (response, origin) => {
        if (origin.local) reject(this.failure(response, origin));
        else if (response.status >= 200) resolve(response);
      });
    });
  }

  /** Resolves only with a 2xx. */
  async demand(request: SipRequest, { tamper }: Tamperable = {}): Promise<SipResponse> {
    const response = await this.exchange(tamper?.(request) ?? request);
    if (response.status >= 300) throw new RefusedError(response);
    return response;
  }

  /** A MESSAGE for the participating function. Resolves only with a 2xx. */
  tell(parts: readonly OutgoingPart[], options?: Tamperable): Promise<SipResponse> {
    return this.demand(this.serviceRequest('MESSAGE', { headers: ACCEPT_CONTACT, parts }), options);
  }

  failure(response: SipResponse, origin: ResponseOrigin): Error {
    if (!origin.local) return new RefusedError(response);
    const server = `${formatHostPort(this.settings.server)} over ${this.flow.transport.toUpperCase()}`;
    return new UnreachableError(`no answer from ${server}: ${origin.cause}`);
  }

  ack(request: SipRequest): void {
    this.stack.ack(request, { flow: this.flow });
  }

  /** Returns the function that undoes it. */
  route(callId: string, user: DialogUser): () => void {
    this.dialogs.set(callId, user);
    return () => void (this.dialogs.get(callId) === user && this.dialogs.delete(callId));
  }

  close(): Promise<void> {
    return this.stack.close();
  }

  private dispatch(incoming: IncomingRequest): void {
    const { request, flow } = incoming;
    const answer = (status: number): void =>
      incoming.respond(responseTo(request, status, { headers: [ALLOW] }));
    // Calls are answered without asking, so nobody but the server may place one.
    const isInClear = this.flow.transport === 'tls' && flow.transport !== 'tls';
    if (flow.address !== this.flow.address || isInClear) return answer(403);
    // TS 24.379 9.2.1.5, 12.1.1.3: the 200 says only that it has arrived.
    if (request.method === 'MESSAGE') {
      answer(200);
      return void this.emit('message', request);
    }
    if (toTagOf(request) !== undefined) {
      const user = this.dialogs.get(callIdOf(request));
      return user ? user.receive(incoming) : answer(481);
    }
    if (request.method === 'INVITE') this.emit('invite', incoming);
    else if (request.method === 'OPTIONS') answer(200);
    else answer(['BYE', 'UPDATE', 'INFO', 'NOTIFY'].includes(request.method) ? 481 : 405);
  }
}
