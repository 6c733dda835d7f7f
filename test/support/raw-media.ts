import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { Inbox } from '@wilco/client';
import { onTestFinished } from 'vitest';
import { bytesOf, type Packet } from './pcap';
import { udpSocket } from './sip-line';

/** TS 24.380 8.2.2.1. */
const SUBTYPES = { granted: 1, taken: 2, deny: 3, idle: 5, revoke: 6, ack: 10 };

/** A UDP socket that records what passes. */
class Port {
  readonly inbox: Inbox<Buffer>;
  readonly number: number;
  peer: number;

  constructor(
    private readonly socket: Socket,
    private readonly packets: Packet[],
    owner: string,
  ) {
    this.number = socket.address().port;
    this.inbox = new Inbox({ owner, capacity: 100, timeoutMs: 10_000, describe: (b) => b.toString('hex') });
    socket.on('message', (bytes, { port }) => {
      packets.push({ transport: 'udp', from: port, to: this.number, bytes });
      this.inbox.push(bytes);
    });
    onTestFinished(() => void socket.close());
  }

  send(bytes: Buffer) {
    this.packets.push({ transport: 'udp', from: this.number, to: this.peer, bytes });
    this.socket.send(bytes, this.peer, '127.0.0.1');
  }
}

/** RFC 3550 11: the next port up is RTCP's, and tshark takes it for that. So nothing else may get it. */
async function speechSocket(): Promise<Socket> {
  const speech = await udpSocket();
  const rtcp = createSocket('udp4');
  try {
    await once(rtcp.bind(speech.address().port + 1, '127.0.0.1'), 'listening');
    return speech.on('close', () => rtcp.close());
  } catch (error) {
    [speech, rtcp].forEach((socket) => socket.close());
    if (error.code !== 'EADDRINUSE') throw error;
    return speechSocket();
  }
}

/** A participant's voice and floor control, written byte by byte so that none of our encoders has a say. */
export class RawMedia {
  private framesSent = 0;

  private constructor(
    readonly speech: Port,
    readonly floor: Port,
    private readonly ssrc: string,
  ) {}

  /** `ssrc` is eight hexadecimal digits. */
  static async open(ssrc: string, packets: Packet[]) {
    const port = (socket: Socket) => new Port(socket, packets, ssrc);
    return new RawMedia(port(await speechSocket()), port(await udpSocket()), ssrc);
  }

  /** Floor Request, with priority 3 and the indicator of a normal call. */
  request() {
    this.floor.send(bytesOf('80 cc 0004', this.ssrc, '4d435054', '00 02 0300', '0d 02 8000'));
  }

  /** Floor Release. The subtype's top bit asks for Floor Ack. */
  release({ ack = false } = {}) {
    this.floor.send(bytesOf(ack ? '94' : '84', 'cc 0003', this.ssrc, '4d435054', '0d 02 8000'));
  }

  /** One RTP packet: payload type 99, octet-aligned AMR-WB, a 12.65 kbit/s frame of 32 such bytes. */
  say(byte: string) {
    const count = ++this.framesSent;
    const header = bytesOf(count === 1 ? '80 e3' : '80 63', '0000 00000000', this.ssrc);
    header.writeUInt16BE(count, 2);
    header.writeUInt32BE(count * 320, 4);
    const payload = bytesOf('f0 14', byte.repeat(32));
    this.speech.send(Buffer.concat([header, payload]));
    return payload;
  }

  /** The payload of the next RTP packet. */
  async hears() {
    return (await this.speech.inbox.next('voice', () => true)).subarray(12);
  }

  gets(type: keyof typeof SUBTYPES) {
    return this.floor.inbox.next(`Floor ${type}`, ([first]) => (first & 0x0f) === SUBTYPES[type]);
  }
}
