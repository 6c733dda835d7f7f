import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import type { MediaParticipant } from '@wilco/contracts';
import {
  buildRtp,
  decodeFloorMessages,
  encodeFloorMessage,
  inspectRtp,
  packAmrWb,
  toMcpttId,
  unpackAmrWb,
} from '@wilco/mcptt';
import type { AmrWbFrame, FloorMessage, FloorMessageBody, RtpHeader, SpeechFormat } from '@wilco/mcptt';
import { Inbox } from './inbox';

const SERVER = '127.0.0.1';
export const HANDSET_SSRC = 0x5eed;

/** A frame of the lowest mode, told from others by `mark`. */
export const frameOf = (mark: number): AmrWbFrame => ({
  frameType: 0,
  good: true,
  data: Buffer.alloc(17).fill(mark, 0, 16),
});

export async function bindSocket(address: string, port = 0): Promise<Socket> {
  const socket = createSocket('udp4');
  await once(socket.bind(port, address), 'listening');
  return socket;
}

/** The two sockets of a client, on loopback. */
export class Handset {
  readonly floorMessages = new Inbox<FloorMessage>();
  readonly packets = new Inbox<Buffer>();
  /** The server's ports for this leg. */
  ports = { speech: 0, floor: 0 };
  lastFloorPacket: Buffer | undefined;
  private sequence = 0;

  constructor(
    readonly leg: string,
    readonly format: SpeechFormat,
    private readonly speech: Socket,
    private readonly floor: Socket,
  ) {
    speech.on('message', (packet) => this.packets.put(packet));
    floor.on('message', (packet) => {
      this.lastFloorPacket = packet;
      decodeFloorMessages(packet).forEach((message) => this.floorMessages.put(message));
    });
  }

  participant(
    changes: Partial<MediaParticipant> = {},
    direction: 'sendrecv' | 'sendonly' | 'recvonly' | 'inactive' = 'sendrecv',
  ): MediaParticipant {
    return {
      leg: this.leg,
      user: toMcpttId(`sip:${this.leg}@example.org`),
      remote: {
        speech: { ...this.speech.address(), formats: [this.format], direction },
        floor: this.floor.address(),
      },
      localFormats: [this.format],
      receiveOnly: false,
      implicitRequest: false,
      awaitsAnswer: false,
      ...changes,
    };
  }

  sendRaw(stream: 'speech' | 'floor', packet: Buffer): void {
    this[stream].send(packet, this.ports[stream], SERVER);
  }

  signal(message: FloorMessageBody): void {
    this.sendRaw('floor', encodeFloorMessage({ ...message, ssrc: HANDSET_SSRC }));
  }

  sendPayload(payload: Buffer, payloadType = this.format.payloadType): void {
    const sequence = ++this.sequence;
    const header = {
      marker: sequence === 1,
      payloadType,
      sequence,
      timestamp: sequence * 320,
      ssrc: HANDSET_SSRC,
    };
    this.sendRaw('speech', buildRtp(header, payload));
  }

  say(mark: number): void {
    this.sendPayload(packAmrWb([frameOf(mark)], this.format));
  }

  async hear(): Promise<RtpHeader & { frames: readonly AmrWbFrame[] }> {
    const packet = await this.packets.next();
    const header = inspectRtp(packet);
    if (!header) throw new Error('the server sent something that is not RTP');
    return { ...header, ...unpackAmrWb(packet.subarray(header.payloadStart), this.format) };
  }

  /** Passes over other floor messages. */
  async told<Type extends FloorMessage['type']>(type: Type): Promise<Extract<FloorMessage, { type: Type }>> {
    for (;;) {
      const message = await this.floorMessages.next();
      if (message.type === type) return message as Extract<FloorMessage, { type: Type }>;
    }
  }

  async takeFloor(): Promise<void> {
    this.signal({ type: 'request' });
    await this.told('granted');
  }

  close(): void {
    this.speech.close();
    this.floor.close();
  }
}
