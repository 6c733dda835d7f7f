import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { Message, type Content } from './sip-message';

const WAIT_MS = 20_000;

export interface PeerOptions {
  /** Wilco's SIP port on 127.0.0.1. */
  serverPort?: number;
  /** Any address of 127.0.0.0/8. */
  address?: string;
  /** For the requests that it sends. It listens on both. */
  transport?: 'udp' | 'tcp';
}

/** A SIP element on loopback that does only what a test tells it to. */
export class SipPeer {
  /** Everything that has come, with repeats. */
  readonly received: Message[] = [];
  /** What has come and was not yet taken, without repeats. */
  readonly unread: Message[] = [];
  port = 0;
  private readonly copies = new Map<string, number>();
  private readonly watchers = new Set<() => void>();
  private readonly udp = createSocket('udp4');
  private readonly listener = createServer((socket) => this.readFrom(socket));
  private readonly sockets: Socket[] = [];
  private readonly connections = new Map<number, Socket>();

  private constructor(
    public serverPort: number,
    readonly address: string,
    readonly transport: 'udp' | 'tcp',
  ) {
    this.udp.on('message', (bytes, { address, port }) =>
      this.note(new Message(`${bytes}`, 'udp', (text) => this.udp.send(text, port, address))),
    );
  }

  static async open(options: PeerOptions = {}): Promise<SipPeer> {
    const { serverPort = 0, address = '127.0.0.1', transport = 'udp' } = options;
    const peer = new SipPeer(serverPort, address, transport);
    await once(peer.listener.listen(0, address), 'listening');
    peer.port = peer.listener.address().port;
    try {
      await once(peer.udp.bind(peer.port, address), 'listening');
      return peer;
    } catch (error) {
      peer.close();
      if (error.code !== 'EADDRINUSE') throw error;
      return SipPeer.open(options);
    }
  }

  get hostPort() {
    return `${this.address}:${this.port}`;
  }

  /** As for Record-Route or an outbound proxy. */
  get uri() {
    return `sip:${this.hostPort};transport=${this.transport}`;
  }

  newVia() {
    return `SIP/2.0/${this.transport.toUpperCase()} ${this.hostPort};branch=z9hG4bK${randomUUID()};rport`;
  }

  /** A request with every mandatory header. Those in `content` take their places. */
  compose(method: string, uri: string, { headers, parts }: Content = {}) {
    const defaults = {
      Via: this.newVia(),
      'Max-Forwards': 70,
      From: `<sip:peer@${this.address}>;tag=${randomUUID()}`,
      To: `<${uri}>`,
      'Call-ID': randomUUID(),
      CSeq: `1 ${method}`,
      Contact: `<sip:peer@${this.hostPort};transport=${this.transport}>`,
    };
    return Message.write(`${method} ${uri} SIP/2.0`, { headers: { ...defaults, ...headers }, parts });
  }

  send(message: Message | string | Buffer) {
    const bytes = message instanceof Message ? message.text : message;
    if (this.transport === 'udp') this.udp.send(bytes, this.serverPort, '127.0.0.1');
    else this.connection().write(bytes);
  }

  /** Sends a request and gives its final response. */
  exchange(request: Message) {
    this.send(request);
    return this.finalTo(request);
  }

  /** The refusal of an INVITE gets its ACK. A 2xx is left to the dialog. */
  async finalTo(request: Message) {
    const response = await this.responseTo(request, (status) => status >= 200);
    if (request.method === 'INVITE' && response.status >= 300)
      this.send(this.derive('ACK', request, response));
    return response;
  }

  responseTo(request: Message, wanted: (status: number) => boolean) {
    return this.next(
      ({ status, branch, method }) =>
        status > 0 && branch === request.branch && method === request.method && wanted(status),
      `response to ${request.firstLine}`,
    );
  }

  cancel(invite: Message) {
    return this.exchange(this.derive('CANCEL', invite));
  }

  nextRequest(method: string, wanted: (request: Message) => boolean = () => true) {
    return this.next((one) => one.status === 0 && one.method === method && wanted(one), method);
  }

  respond(request: Message, status: number, { headers, parts }: Content = {}, toTag = 'peer') {
    const response = Message.write(`SIP/2.0 ${status} Whatever`, {
      headers: {
        Via: request.headers('Via'),
        From: request.header('From'),
        To: request.tag('To') ? request.header('To') : `${request.header('To')};tag=${toTag}`,
        'Call-ID': request.callId,
        CSeq: request.header('CSeq'),
        Contact: `<sip:peer@${this.hostPort};transport=${this.transport}>`,
        ...headers,
      },
      parts,
    });
    request.sendBack(response.text);
    return response;
  }

  /** How often this very message has come. */
  copiesOf(message: Message) {
    return this.copies.get(message.text) ?? 0;
  }

  /** Takes the first message that is wanted, whether it has come or is yet to. Others stay. */
  next(wanted: (message: Message) => boolean, what = 'such message'): Promise<Message> {
    const failure = new Error(`no ${what} came`);
    return new Promise((resolve, reject) => {
      const look = () => {
        const index = this.unread.findIndex(wanted);
        if (index < 0) return;
        this.watchers.delete(look);
        clearTimeout(timer);
        resolve(this.unread.splice(index, 1)[0]);
      };
      const timer = setTimeout(() => {
        this.watchers.delete(look);
        failure.message += `; unread: ${this.unread.map(({ firstLine }) => firstLine).join(' | ')}`;
        reject(failure);
      }, WAIT_MS).unref();
      this.watchers.add(look);
      look();
    });
  }

  /** The next request goes on a new connection. */
  disconnect() {
    for (const socket of this.sockets.splice(0)) socket.destroy();
    this.connections.clear();
  }

  close() {
    this.disconnect();
    this.listener.close();
    this.udp.close();
  }

  /** RFC 3261 9.1 and 17.1.1.3. */
  private derive(method: string, invite: Message, response = invite) {
    const headers = {
      Via: invite.header('Via'),
      From: invite.header('From'),
      To: response.header('To'),
      'Call-ID': invite.callId,
      CSeq: `${invite.cseq} ${method}`,
      Contact: undefined,
    };
    return this.compose(method, invite.requestUri, { headers });
  }

  private connection() {
    const port = this.serverPort;
    if (!this.connections.get(port)?.writable)
      this.connections.set(
        port,
        this.readFrom(connect({ host: '127.0.0.1', port, localAddress: this.address })),
      );
    return this.connections.get(port);
  }

  private readFrom(socket: Socket) {
    this.sockets.push(socket);
    let pending = Buffer.alloc(0);
    socket.setNoDelay(true).on('error', () => socket.destroy());
    return socket.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      for (let blank; (blank = pending.indexOf('\r\n\r\n')) >= 0;) {
        const head = new Message(pending.toString('utf8', 0, blank + 4));
        const end = blank + 4 + Number(head.header('Content-Length') ?? 0);
        if (end > pending.length) return;
        this.note(new Message(pending.toString('utf8', 0, end), 'tcp', (text) => socket.write(text)));
        pending = pending.subarray(end);
      }
    });
  }

  private note(message: Message) {
    if (this.copiesOf(message) === 0) this.unread.push(message);
    this.copies.set(message.text, this.copiesOf(message) + 1);
    this.received.push(message);
    for (const look of this.watchers) look();
  }
}

/** The peer's end of a dialog (RFC 3261 12). */
export class PeerDialog {
  private constructor(
    readonly peer: SipPeer,
    /** The request and the response that made it. */
    readonly request: Message,
    readonly response: Message,
    private readonly isCaller: boolean,
    public cseq = isCaller ? request.cseq : 0,
  ) {}

  static asCaller = (peer: SipPeer, request: Message, response: Message) =>
    new PeerDialog(peer, request, response, true);

  static asCallee = (peer: SipPeer, request: Message, response: Message) =>
    new PeerDialog(peer, request, response, false);

  /** The same dialog, spoken from other sockets. */
  from(peer: SipPeer) {
    return new PeerDialog(peer, this.request, this.response, this.isCaller, this.cseq);
  }

  compose(method: string, { headers, parts }: Content = {}, cseq = ++this.cseq) {
    const [caller, callee] = [this.request.header('From'), this.response.header('To')];
    const [From, To] = this.isCaller ? [caller, callee] : [callee, caller];
    const target = (this.isCaller ? this.response : this.request).uriIn('Contact');
    return this.peer.compose(method, target, {
      headers: { From, To, 'Call-ID': this.request.callId, CSeq: `${cseq} ${method}`, ...headers },
      parts,
    });
  }

  /** Gives the final response. */
  send(method: string, content?: Content) {
    return this.peer.exchange(this.compose(method, content));
  }

  ack(response = this.response, content?: Content) {
    this.peer.send(this.compose('ACK', content, response.cseq));
  }

  /** Sends a re-INVITE and acknowledges its final response. */
  async reinvite(content?: Content, inAck?: Content) {
    const response = await this.send('INVITE', content);
    if (response.status < 300) this.ack(response, inAck);
    return response;
  }

  next(method: string) {
    const tag = this.isCaller ? this.request.tag('From') : this.response.tag('To');
    return this.peer.nextRequest(
      method,
      (one) => one.callId === this.request.callId && one.tag('To') === tag,
    );
  }

  /** Waits for a request, answers it with 200 and gives it. */
  async accept(method: string, content?: Content) {
    const request = await this.next(method);
    this.peer.respond(request, 200, content);
    return request;
  }
}
