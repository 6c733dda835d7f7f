import type { Socket } from 'node:dgram';
import { Inbox } from '@wilco/client';
import { expect } from 'vitest';
import { bytesOf } from './pcap';
import { infoPart } from './raw-bodies';
import { openMediaPort, RawClient } from './raw-client';
import type { World } from './scenarios';
import type { Message, Part } from './sip-message';
import { PeerDialog } from './sip-peer';

/** TS 24.380 8.2.2.1. */
const SUBTYPES = { granted: 1, taken: 2, deny: 3, idle: 5, revoke: 6, position: 9, ack: 10 };
/** Stands for an address behind a NAT. What is sent there stays on the machine, and nothing listens. */
export const PRIVATE_ADDRESS = '127.0.9.9';

export const audio = (payloadType = 99, fmtp = 'octet-align=1', profile = 'RTP/AVP') => [
  `m=audio SPEECH ${profile} ${payloadType}`,
  'i=speech',
  `a=rtpmap:${payloadType} AMR-WB/16000`,
  `a=fmtp:${payloadType} ${fmtp}`,
];
export const floorLine = (fmtp = 'mc_priority=1') => [
  'm=application FLOOR udp MCPTT',
  `a=fmtp:MCPTT ${fmtp}`,
];

/** An octet-aligned 12.65 kbit/s frame of such bytes, but for its three bits of padding. */
export const frame = (byte: string) => bytesOf('f0 14', byte.repeat(31), '00');

/** The fields of a floor message in their order, as ID and hexadecimal value. */
export function fieldsOf(packet: Buffer): [number, string][] {
  expect((packet.readUInt16BE(2) + 1) * 4, 'one RTCP packet fills the datagram').toBe(packet.length);
  const fields = [];
  for (let at = 12; at < packet.length; at += Math.ceil((2 + packet[at + 1]) / 4) * 4) {
    fields.push([packet[at], packet.toString('hex', at + 2, at + 2 + packet[at + 1])]);
  }
  return fields;
}
export const idsOf = (packet: Buffer) => fieldsOf(packet).map(([id]) => id);
export const fieldOf = (packet: Buffer, wanted: number) =>
  fieldsOf(packet).find(([id]) => id === wanted)?.[1];

/** The lines of a message's SDP that start with this. */
export const sdpLines = ({ body }: Message, start: string) =>
  body.split('\r\n').filter((line) => line.startsWith(start));

/** A socket, and what has come to it. */
export class UdpPort {
  readonly inbox = new Inbox<Buffer>({
    owner: 'a radio',
    capacity: 200,
    timeoutMs: 15_000,
    describe: (bytes) => bytes.toString('hex'),
  });
  /** Every datagram, with the port that it came from. */
  readonly log: { bytes: Buffer; from: number }[] = [];

  constructor(
    private readonly socket: Socket,
    public serverPort = 0,
  ) {
    socket.on('message', (bytes, { port }) => {
      this.log.push({ bytes, from: port });
      this.inbox.push(bytes);
    });
  }

  get number() {
    return this.socket.address().port;
  }

  send(bytes: Buffer) {
    this.socket.send(bytes, this.serverPort, '127.0.0.1');
  }
}

/** The two media ports of a client, whose packets are written byte by byte. */
export class HandMedia {
  payloadType = 99;
  private sequence = 0;

  constructor(
    readonly speech: UdpPort,
    readonly floor: UdpPort,
    /** Eight hexadecimal digits. */
    public ssrc: string,
  ) {}

  /** The same client to all appearances, on new sockets of this address. */
  async copyAt(world: World, address: string) {
    const like = async ({ serverPort }: UdpPort) =>
      new UdpPort(await openMediaPort(world, address), serverPort);
    const copy = new HandMedia(await like(this.speech), await like(this.floor), this.ssrc);
    return Object.assign(copy, { payloadType: this.payloadType, sequence: this.sequence });
  }

  /** `first` is the first byte, with the subtype. */
  signal(first: string, ...fields: string[]) {
    const packet = bytesOf(first, 'cc 0000', this.ssrc, '4d435054', ...fields);
    packet.writeUInt16BE(packet.length / 4 - 1, 2);
    this.floor.send(packet);
  }

  gets(type: keyof typeof SUBTYPES) {
    return this.floor.inbox.next(`Floor ${type}`, ([first]) => (first & 0x0f) === SUBTYPES[type]);
  }

  takeFloor(...fields: string[]) {
    this.signal('80', ...fields);
    return this.gets('granted');
  }

  release() {
    this.signal('84');
    return this.gets('idle');
  }

  nextHeader() {
    const header = bytesOf('8000 0000 00000000', this.ssrc);
    header[1] = this.payloadType;
    header.writeUInt16BE(++this.sequence, 2);
    header.writeUInt32BE(this.sequence * 320, 4);
    return header;
  }

  say(payload: Buffer) {
    this.speech.send(Buffer.concat([this.nextHeader(), payload]));
  }

  nextPacket() {
    return this.speech.inbox.next('voice', () => true);
  }

  async hears() {
    return (await this.nextPacket()).subarray(12);
  }

  /** Opens both ports as a client behind a NAT does, and waits until the floor port has answered. */
  async knock() {
    this.say(Buffer.alloc(0));
    this.signal('88');
    await this.gets('position');
  }
}

let radios = 0;

/** A logged-on client of the group `fire`, with hand-written SDP in which SPEECH and FLOOR stand for its ports. */
export class HandRadio extends HandMedia {
  /** The lines after `t=`. */
  streams = [...audio(), ...floorLine()];
  /** What its SDP claims. */
  address: string;
  dialog: PeerDialog;
  private version = 0;

  private constructor(
    readonly client: RawClient,
    private readonly group: string,
  ) {
    const { speech, floor } = client.media;
    super(new UdpPort(speech), new UdpPort(floor), (0x5ad10000 + ++radios).toString(16));
    this.address = client.peer.address;
  }

  static async ready(world: World, name: string, address = '127.0.0.1') {
    return new HandRadio(await RawClient.ready(world, name, ['fire'], { address }), world.uri('fire'));
  }

  static crew(world: World, ...names: string[]) {
    return Promise.all(names.map((name) => HandRadio.ready(world, name)));
  }

  /** It will send with the first payload type of these. */
  with(...streams: string[]) {
    this.streams = streams;
    this.payloadType = Number(streams.find((line) => line.startsWith('m=audio')).split(' ')[3]);
    return this;
  }

  get sdp(): Part {
    const { address } = this;
    const head = ['v=0', `o=- 1 ${++this.version} IN IP4 ${address}`, 's=-', `c=IN IP4 ${address}`, 't=0 0'];
    const text = [...head, ...this.streams, ''].join('\r\n');
    return [
      'application/sdp',
      text.replace('SPEECH', `${this.speech.number}`).replace('FLOOR', `${this.floor.number}`),
    ];
  }

  /** Gives the final response. */
  async call() {
    const { client, group } = this;
    const info = {
      'session-type': 'prearranged',
      'mcptt-request-uri': group,
      'mcptt-client-id': client.clientId,
    };
    this.dialog = await client.call('fire', { parts: [this.sdp, infoPart(info)] });
    return this.aimAt(this.dialog.response);
  }

  /** Gives the INVITE, once the answer has its ACK. */
  async answer(beforehand?: () => unknown) {
    const invite = this.aimAt(await this.client.nextInvite());
    await beforehand?.();
    this.dialog = this.client.answer(invite, { parts: [this.sdp] });
    await this.dialog.next('ACK');
    return invite;
  }

  reinvite() {
    return this.dialog.reinvite({ parts: [this.sdp] });
  }

  private aimAt(message: Message) {
    const portOf = (start) => Number(sdpLines(message, start)[0]?.split(' ')[1]);
    [this.speech.serverPort, this.floor.serverPort] = [portOf('m=audio'), portOf('m=application')];
    return message;
  }
}

/** The first calls and the others answer. Gives the 200, and then the members' INVITEs. */
export async function setUp(caller: HandRadio, ...members: HandRadio[]) {
  const messages = await Promise.all([caller.call(), ...members.map((member) => member.answer())]);
  expect(messages[0].outcome).toBe('200');
  return messages;
}

/** As `setUp`, and waits until each has been told that the floor is idle. */
export async function setUpIdle(...radios: [HandRadio, ...HandRadio[]]) {
  const messages = await setUp(...radios);
  await Promise.all(radios.map((radio) => radio.gets('idle')));
  return messages;
}
