import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import {
  ContentType,
  decodeFloorMessages,
  encodeFloorMessage,
  readSdp,
  writeOffer,
  type FloorMessage,
  type FloorMessageBody,
  type MediaDescription,
} from '@wilco/mcptt';
import {
  NativeStack,
  responseTo,
  type Flow,
  type IncomingRequest,
  type ResponseOptions,
  type SipMessage,
  type SipRequest,
  type SipResponse,
} from '@wilco/sip';
import { onTestFinished } from 'vitest';
import { Inbox, McpttClient, partText, sdpPart, type ClientOptions } from '../src';

const HOST = '127.0.0.1';
const inbox = <T>(describe: (item: T) => string): Inbox<T> =>
  new Inbox({ owner: 'the server', capacity: 500, timeoutMs: 5000, describe });

/** A SIP peer whose every move the test makes. */
export class ScriptedServer {
  readonly requests = inbox<IncomingRequest>(({ request }) => request.method);
  readonly acks = inbox<SipRequest>(() => 'ACK');
  readonly stack: NativeStack;

  static async start(port = 0): Promise<ScriptedServer> {
    const server = new ScriptedServer(port);
    await server.stack.start();
    onTestFinished(() => server.stack.close());
    return server;
  }

  private constructor(port: number) {
    this.stack = new NativeStack({ host: HOST, port });
    this.stack.onRequest((incoming) => this.requests.push(incoming));
    this.stack.onAck((ack) => this.acks.push(ack));
  }

  async client(options: Partial<ClientOptions> = {}): Promise<McpttClient> {
    const server = { host: HOST, port: this.stack.port };
    const identity = { domain: 'example.org', publicIdentity: 'alice', token: 'the.access.token' };
    const client = await McpttClient.start({ server, ...identity, ...options });
    onTestFinished(() => client.close());
    return client;
  }

  next(method: string): Promise<IncomingRequest> {
    return this.requests.next(method, ({ request }) => request.method === method);
  }

  async answer(method: string, status = 200, options: ResponseOptions = {}): Promise<IncomingRequest> {
    const incoming = await this.next(method);
    incoming.respond(responseTo(incoming.request, status, options));
    return incoming;
  }

  /** Resolves with all the responses, the final one last. */
  send(request: SipRequest, flow: Flow): Promise<SipResponse[]> {
    const responses: SipResponse[] = [];
    return new Promise((resolve) =>
      this.stack.request(request, { flow }, (response) => {
        responses.push(response);
        if (response.status >= 200) resolve(responses);
      }),
    );
  }

  /** Returns the client's flow. */
  async logOn(client: McpttClient): Promise<Flow> {
    const loggedOn = client.logOn();
    const { flow } = await this.answer('REGISTER');
    await this.answer('PUBLISH', 200, { headers: [['SIP-ETag', 'first']] });
    await loggedOn;
    return flow;
  }
}

export const mediaOf = (message: SipMessage): MediaDescription =>
  readSdp(partText(message, ContentType.sdp) ?? '');

/** The server's end of a call's two ports. */
export class ScriptedMedia {
  readonly voice = inbox<Buffer>(() => 'RTP');
  readonly floor = inbox<FloorMessage>(({ type }) => type);
  /** Where the client's packets last came from. */
  readonly peer: { voice?: RemoteInfo; floor?: RemoteInfo } = {};
  private readonly voiceSocket: Socket = createSocket('udp4');
  private readonly floorSocket: Socket = createSocket('udp4');

  static async open(): Promise<ScriptedMedia> {
    const media = new ScriptedMedia();
    for (const socket of [media.voiceSocket, media.floorSocket]) {
      await once(socket.bind(0, HOST), 'listening');
      onTestFinished(() => void socket.close());
    }
    media.voiceSocket.on('message', (packet, from) => {
      media.peer.voice = from;
      media.voice.push(packet);
    });
    media.floorSocket.on('message', (packet, from) => {
      media.peer.floor = from;
      decodeFloorMessages(packet).forEach((message) => media.floor.push(message));
    });
    return media;
  }

  sdp(floor = {}, formats = [{ payloadType: 97, octetAlign: false }]) {
    const speech = {
      address: HOST,
      port: this.voiceSocket.address().port,
      formats,
      direction: 'sendrecv',
    } as const;
    const media = { speech, floor: { address: HOST, port: this.floorSocket.address().port, ...floor } };
    return sdpPart(writeOffer(media, { sessionId: 1, version: 1, address: HOST }));
  }

  nextFloor(type: FloorMessage['type']): Promise<FloorMessage> {
    return this.floor.next(type, (message) => message.type === type);
  }

  /** Resolves once both ports have had the client's first packet. */
  async opened(): Promise<void> {
    await this.nextFloor('ack');
    await this.voice.next('keep-alive', (packet) => packet.length === 12);
  }

  sendFloor(body: FloorMessageBody, port = this.peer.floor?.port): void {
    this.floorSocket.send(encodeFloorMessage({ ...body, ssrc: 1 }), port, HOST);
  }

  sendVoice(packet: Buffer): void {
    this.voiceSocket.send(packet, this.peer.voice?.port, HOST);
  }
}
