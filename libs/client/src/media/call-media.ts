import { randomInt } from 'node:crypto';
import {
  decodeFloorMessages,
  encodeFloorMessage,
  FormatError,
  QUEUE_POSITION,
  readSdp,
  writeAnswer,
  writeOffer,
  type FloorMessage,
  type FloorMessageBody,
  type MediaDescription,
  type SdpOrigin,
  type SpeechFormat,
} from '@wilco/mcptt';
import type { ServerLink } from '../signalling/server-link';
import { FloorParticipant } from './floor-participant';
import { MediaPort } from './media-port';
import { readVoicePacket, VoiceSender, type VoicePacket } from './voice-stream';

export type FloorOffer = Omit<NonNullable<MediaDescription['floor']>, 'address' | 'port'>;
type Speech = NonNullable<MediaDescription['speech']>;

export interface MediaListeners {
  readonly onFloor: (message: FloorMessage) => void;
  readonly onVoice: (packet: VoicePacket) => void;
  readonly onMalformed: (error: FormatError) => void;
}

/** RFC 6263 7: within the shortest time for which a NAT keeps a UDP binding. */
const KEEP_ALIVE_MS = 15_000;
/** The first ones may be lost, or overtake the description that they belong to. */
const FIRST_KEEP_ALIVES_MS = [1000, 2000];

const OPPOSITE = {
  sendrecv: 'sendrecv',
  sendonly: 'recvonly',
  recvonly: 'sendonly',
  inactive: 'inactive',
} as const;

/** Some servers give position 0 to a client that is not queued. */
const standardised = (message: FloorMessage): FloorMessage =>
  message.type === 'queue-position-info' && message.position === 0
    ? { ...message, position: QUEUE_POSITION.notQueued }
    : message;

/** The voice and floor ports of one call, and the offers and answers (RFC 3264) that set them up. */
export class CallMedia {
  readonly voice: VoiceSender;
  readonly floor: FloorParticipant;
  /** The server's latest offer or answer. */
  remote: MediaDescription = {};
  private formats: SpeechFormat[];
  private readonly ssrc = randomInt(1, 2 ** 32);
  private origin: SdpOrigin;
  private lastSdp: string | undefined;
  private keepAliveTimer: NodeJS.Timeout | undefined;

  static async open(link: ServerLink, listeners: MediaListeners): Promise<CallMedia> {
    const open = (): Promise<MediaPort> => MediaPort.open(link.localAddress, link.flow.address);
    const voicePort = await open();
    try {
      return new CallMedia(link, voicePort, await open(), listeners);
    } catch (error) {
      voicePort.close();
      throw error;
    }
  }

  private constructor(
    private readonly link: ServerLink,
    private readonly voicePort: MediaPort,
    private readonly floorPort: MediaPort,
    private readonly listeners: MediaListeners,
  ) {
    const { speechFormat, ignoreRevoke } = link.settings;
    this.formats = [speechFormat];
    this.origin = { sessionId: randomInt(2 ** 32), version: 1, address: link.localAddress };
    this.voice = new VoiceSender((packet) => voicePort.send(packet), this.ssrc, speechFormat);
    this.floor = new FloorParticipant((body) => this.sendFloor(body), !ignoreRevoke);
  }

  /** TS 24.379 6.2.1. By default with the floor parameters that were agreed. */
  offer(floor: FloorOffer = this.agreedFloor()): string {
    return this.versioned((origin) => writeOffer(this.local('sendrecv', floor), origin));
  }

  takeAnswer(text: string): void {
    const answer = readSdp(text);
    const format = answer.speech?.formats[0];
    if (!answer.speech || !format) throw new FormatError('the SDP answer has no AMR-WB stream');
    if (answer.floor?.granted) this.floor.grantedBySdp();
    this.connect(answer, answer.speech, format);
  }

  /** TS 24.379 6.2.2. Undefined, with nothing changed, if the offer has no plain AMR-WB. */
  answer(offerText: string): string | undefined {
    const offer = readSdp(offerText);
    const { speech } = offer;
    const preferred = speech?.formats.find(({ octetAlign }) => octetAlign === this.voice.format.octetAlign);
    const format = preferred ?? speech?.formats[0];
    if (!speech || !format || speech.protection) return undefined;
    this.formats = [format];
    this.connect(offer, speech, format);
    const local = this.local(OPPOSITE[speech.direction], this.agreedFloor());
    return this.versioned((origin) => writeAnswer(offerText, local, origin));
  }

  /** Opens the way back through a NAT, from which the server also learns the ports' public addresses. */
  keepAlive(sent = 0): void {
    this.voice.keepAlive();
    this.floor.keepAlive();
    clearTimeout(this.keepAliveTimer);
    this.keepAliveTimer = setTimeout(
      () => this.keepAlive(sent + 1),
      FIRST_KEEP_ALIVES_MS[sent] ?? KEEP_ALIVE_MS,
    );
  }

  /** TS 24.380 14.2.7: under the SSRC that the server asked for, if it did. */
  sendFloor(body: FloorMessageBody): void {
    const ssrc = this.remote.floor?.floorSsrc ?? this.ssrc;
    // A Floor Request has newer fields only if its sender gave them.
    this.floorPort.send(encodeFloorMessage({ ...body, ssrc }, { newerFields: body.type === 'request' }));
  }

  close(): void {
    clearTimeout(this.keepAliveTimer);
    this.floor.stop();
    this.voicePort.close();
    this.floorPort.close();
  }

  private agreedFloor(): FloorOffer {
    const { queueing, priority, floorSsrc } = this.remote.floor ?? {};
    return { queueing, priority, floorSsrc: floorSsrc === undefined ? undefined : this.ssrc };
  }

  private local(direction: Speech['direction'], floor: FloorOffer): MediaDescription {
    const address = this.link.localAddress;
    return {
      speech: { address, port: this.voicePort.port, formats: this.formats, direction },
      floor: { ...floor, address, port: this.floorPort.port },
    };
  }

  /** RFC 3264 8: the version rises only when the description has changed. */
  private versioned(write: (origin: SdpOrigin) => string): string {
    if (this.lastSdp !== undefined && write(this.origin) !== this.lastSdp) {
      this.origin = { ...this.origin, version: this.origin.version + 1 };
    }
    this.lastSdp = write(this.origin);
    return this.lastSdp;
  }

  private connect(remote: MediaDescription, speech: Speech, format: SpeechFormat): void {
    this.remote = remote;
    this.voice.format = format;
    this.voice.ssrc = remote.floor?.ssrc ?? this.voice.ssrc;
    if (remote.floor) this.floorPort.connect(remote.floor, (packet) => this.receiveFloor(packet));
    this.voicePort.connect(speech, (packet) => this.receiveVoice(packet));
  }

  private receiveFloor(packet: Buffer): void {
    for (const message of this.tolerating(() => decodeFloorMessages(packet).map(standardised)) ?? []) {
      if (message.type === 'granted') this.voice.ssrc = message.talkerSsrc ?? this.voice.ssrc;
      this.floor.receive(message);
      this.listeners.onFloor(message);
    }
  }

  private receiveVoice(packet: Buffer): void {
    const voice = this.tolerating(() => readVoicePacket(packet, this.formats));
    if (voice) this.listeners.onVoice(voice);
  }

  private tolerating<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.listeners.onMalformed(error);
      return undefined;
    }
  }
}
