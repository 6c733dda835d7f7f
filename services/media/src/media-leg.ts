import { randomInt } from 'node:crypto';
import type { MediaParticipant } from '@wilco/contracts';
import { decodeFloorMessages, encodeFloorMessage, FormatError, inspectRtp } from '@wilco/mcptt';
import type { FloorMessage, FloorMessageBody, SpeechFormat } from '@wilco/mcptt';
import type { AddressPolicy } from './address-policy';
import { DEFAULT_PRIORITY, isClientMessage, type ClientMessage } from './domain/floor-server';
import type { FloorTerms } from './domain/floor-types';
import type { Listener, Voice } from './domain/relay';
import { StreamPeer, type Endpoint } from './domain/stream-peer';
import type { DropReason, MediaMetrics } from './media-metrics';
import type { PortBlock } from './port-pool';

/** Nothing valid needs more than one Ethernet frame, and each byte is copied to the whole call. */
const MAX_PACKET_BYTES = 1500;
const MAX_PRIORITY = 255;

const randomSsrc = (): number => randomInt(1, 2 ** 32);

/** Where a leg takes the packets that have passed its checks. */
export interface LegOwner {
  onVoice(leg: MediaLeg, voice: Voice): void;
  onFloorMessage(leg: MediaLeg, message: ClientMessage, moved: boolean): void;
  onLearnt(leg: MediaLeg, stream: 'speech' | 'floor', peer: Endpoint): void;
  onFault(error: unknown): void;
}

/** One participant's two ports: who may send to them, what, and where our packets go. */
export class MediaLeg implements Listener {
  private readonly speechPeer = new StreamPeer();
  private readonly floorPeer = new StreamPeer();
  private readonly assignedSsrc = randomSsrc();
  private readonly serverSsrc = randomSsrc();
  private formats: readonly SpeechFormat[] = [];
  private maySend = false;
  private requestedSsrc: number | undefined;

  constructor(
    readonly id: string,
    readonly block: PortBlock,
    private readonly owner: LegOwner,
    private readonly metrics: MediaMetrics,
  ) {
    block.speech.on('message', (packet, source) => this.onSpeechPacket(packet, source));
    // After the voice that has arrived with it, or a Floor Release could cut off the last frames.
    block.floor.on('message', (packet, source) => setImmediate(() => this.onFloorPacket(packet, source)));
    for (const socket of [block.speech, block.floor]) socket.on('error', (error) => owner.onFault(error));
  }

  connect(participant: MediaParticipant, policy: AddressPolicy): FloorTerms {
    const { remote, signallingAddress, user, receiveOnly, implicitRequest, awaitsAnswer } = participant;
    const { speech, floor } = remote;
    this.speechPeer.connect(speech && policy.rulesFor(speech, signallingAddress));
    this.floorPeer.connect(floor && policy.rulesFor(floor, signallingAddress));
    // RFC 3264 5.1 has it send with our payload types, but its own are tolerated.
    this.formats = [...participant.localFormats, ...(speech?.formats ?? [])];
    this.maySend = speech?.direction === 'sendrecv' || speech?.direction === 'sendonly';
    this.requestedSsrc = floor?.floorSsrc;
    return {
      leg: this.id,
      user,
      hasFloorControl: floor !== undefined,
      receiveOnly,
      maxPriority: Math.min(participant.maxPriority ?? DEFAULT_PRIORITY, MAX_PRIORITY),
      assignedSsrc: this.assignedSsrc,
      usesOurSsrc: participant.localFloorSsrc !== undefined,
      implicitRequest,
      awaitsAnswer,
    };
  }

  send(packet: Buffer): boolean {
    const { destination } = this.speechPeer;
    if (destination) this.block.speech.send(packet, destination.port, destination.address);
    return destination !== undefined;
  }

  sendFloorMessage(message: FloorMessageBody): void {
    const { destination } = this.floorPeer;
    if (!destination) return;
    // TS 24.380 14.2.7: a client may name the SSRC that it wants in our headers.
    const packet = encodeFloorMessage({ ...message, ssrc: this.requestedSsrc ?? this.serverSsrc });
    this.block.floor.send(packet, destination.port, destination.address);
    this.metrics.floorMessage({ direction: 'sent', type: message.type });
  }

  close(): void {
    this.speechPeer.connect(undefined);
    this.floorPeer.connect(undefined);
    this.block.close();
  }

  private onSpeechPacket(packet: Buffer, source: Endpoint): void {
    this.metrics.received++;
    if (!this.speechPeer.admits(source)) return this.drop('speech', 'foreign');
    const header = packet.length <= MAX_PACKET_BYTES ? inspectRtp(packet) : undefined;
    if (!header) return this.drop('speech', 'malformed');
    const format = this.formats.find(({ payloadType }) => payloadType === header.payloadType);
    if (!format) return this.drop('speech', 'unexpected');
    if (this.speechPeer.learn(source)) this.owner.onLearnt(this, 'speech', source);
    // An empty packet only opens a NAT.
    if (header.payloadEnd === header.payloadStart) return;
    if (!this.maySend) return this.drop('speech', 'direction');
    this.owner.onVoice(this, { packet, header, format });
  }

  private onFloorPacket(packet: Buffer, source: Endpoint): void {
    if (!this.floorPeer.admits(source)) return this.drop('floor', 'foreign');
    const messages = this.decode(packet)?.filter(isClientMessage);
    if (!messages) return this.drop('floor', 'malformed');
    if (messages.length === 0) return this.drop('floor', 'unexpected');
    const moved = this.floorPeer.learn(source);
    if (moved) this.owner.onLearnt(this, 'floor', source);
    messages.forEach((message, index) => {
      this.metrics.floorMessage({ direction: 'received', type: message.type });
      this.owner.onFloorMessage(this, message, moved && index === 0);
    });
  }

  private decode(packet: Buffer): FloorMessage[] | undefined {
    try {
      return packet.length <= MAX_PACKET_BYTES ? decodeFloorMessages(packet) : undefined;
    } catch (error) {
      if (!(error instanceof FormatError)) this.owner.onFault(error);
      return undefined;
    }
  }

  private drop(stream: 'speech' | 'floor', reason: DropReason): void {
    this.metrics.dropped({ stream, reason });
  }
}
