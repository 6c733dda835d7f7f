import { randomInt } from 'node:crypto';
import type { MediaParticipant } from '@wilco/contracts';
import { decodeFloorMessages, encodeFloorMessage, FormatError, inspectRtp } from '@wilco/mcptt';
import { isFromNewerRelease, isRtcp, type FloorMessageBody, type SpeechFormat } from '@wilco/mcptt';
import type { SiteSettings } from '@wilco/site';
import type { AddressPolicy } from './address-policy';
import { DEFAULT_PRIORITY, isClientMessage, type ClientMessage } from './domain/floor-server';
import type { FloorRights, FloorTerms } from './domain/floor-types';
import { incomingFormats } from './domain/incoming-formats';
import type { Listener, Voice } from './domain/relay';
import type { Endpoint } from './domain/stream-peer';
import { LegPort } from './leg-port';
import type { DropReason, MediaMetrics } from './media-metrics';
import type { PortBlock } from './port-pool';

const MAX_PRIORITY = 255;

const randomSsrc = (): number => randomInt(1, 2 ** 32);

export const rightsOf = ({
  receiveOnly,
  maxPriority,
  multiTalker,
  talker,
}: Pick<MediaParticipant, keyof FloorRights>): FloorRights => ({
  receiveOnly,
  maxPriority: Math.min(maxPriority ?? DEFAULT_PRIORITY, MAX_PRIORITY),
  multiTalker,
  talker,
});

export type Stream = 'speech' | 'floor';

/** Where a leg takes the packets that have passed its checks. */
export interface LegOwner {
  onVoice(leg: MediaLeg, voice: Voice): void;
  onFloorMessage(leg: MediaLeg, message: ClientMessage, moved: boolean): void;
  onLearnt(leg: MediaLeg, stream: Stream, peer: Endpoint): void;
  /** Its first packet shows that the voice we have sent it went astray. */
  onFound(leg: MediaLeg): void;
  onFault(error: unknown): void;
}

export interface LegContext {
  readonly policy: AddressPolicy;
  readonly metrics: MediaMetrics;
  readonly newerFloorFields: SiteSettings['media']['newerFloorFields'];
}

interface FloorDatagram {
  readonly messages: readonly ClientMessage[];
  readonly fromNewerRelease: boolean;
}

/** One participant's ports: what may be sent to them, and what it can take from us. */
export class MediaLeg implements Listener {
  private readonly speech: LegPort<Voice>;
  private readonly floor: LegPort<FloorDatagram>;
  private readonly assignedSsrc = randomSsrc();
  private readonly serverSsrc = randomSsrc();
  private readonly lastSsrc: Partial<Record<Stream, number>> = {};
  private formats: readonly SpeechFormat[] = [];
  private maySend = false;
  private protectedVoice = false;
  private requestedSsrc: number | undefined;
  private isOfNewerRelease = false;
  private floorStream: string | undefined;

  constructor(
    readonly id: string,
    readonly block: PortBlock,
    private readonly owner: LegOwner,
    private readonly context: LegContext,
  ) {
    this.speech = this.speechPort();
    this.floor = this.floorPort();
    block.speech.on('message', (packet, source) => {
      context.metrics.received++;
      this.speech.receive(packet, source);
    });
    // After the voice that has arrived with it, or a Floor Release could cut off the last frames.
    block.floor.on('message', (packet, source) => setImmediate(() => this.floor.receive(packet, source)));
    block.rtcp.on('message', (packet, source) => this.onReport(packet, source));
    for (const socket of [block.speech, block.rtcp, block.floor]) {
      socket.on('error', (error) => owner.onFault(error));
    }
  }

  /** The streams that it has described and has not sent on. A NAT lets nothing through to those. */
  get unheardStreams(): Stream[] {
    return (['speech', 'floor'] as const).filter((name) => this[name].peer.rules && !this[name].peer.proven);
  }

  /** What we send to the address in its SDP is unlikely to arrive, or cannot be sent at all. */
  get seemsUnreachable(): boolean {
    return this.unheardStreams.some((name) => {
      const { rules } = this[name].peer;
      return !rules?.declared || rules.seemsNatted;
    });
  }

  connect(participant: MediaParticipant): FloorTerms {
    const { remote, signallingAddress, user, queueing, implicitRequest, joinsLate, awaitsAnswer } =
      participant;
    const { speech, floor } = remote;
    const { policy } = this.context;
    this.formats = incomingFormats(participant.localFormats, speech?.formats ?? []);
    this.maySend = speech?.direction === 'sendrecv' || speech?.direction === 'sendonly';
    this.protectedVoice = participant.protectedVoice ?? false;
    const formerFloorStream = this.floorStream;
    this.floorStream = [floor?.address, floor?.port, floor?.floorSsrc].join(' ');
    this.requestedSsrc = floor?.floorSsrc;
    this.isOfNewerRelease ||= this.requestedSsrc !== undefined;
    this.speech.connect(speech && policy.rulesFor(speech, signallingAddress));
    this.floor.connect(floor && policy.rulesFor(floor, signallingAddress));
    return {
      leg: this.id,
      user,
      hasFloorControl: floor !== undefined,
      ...rightsOf(participant),
      queueing,
      assignedSsrc: this.assignedSsrc,
      usesOurSsrc: participant.localFloorSsrc !== undefined,
      implicitRequest,
      joinsLate,
      awaitsAnswer,
      keepsFloorStream: this.floorStream === formerFloorStream,
    };
  }

  send(packet: Buffer): boolean {
    return this.speech.send(packet);
  }

  sendFloorMessage(message: FloorMessageBody): void {
    const { metrics, newerFloorFields } = this.context;
    const newerFields = newerFloorFields ? newerFloorFields === 'always' : this.isOfNewerRelease;
    // TS 24.380 14.2.7: a client may name the SSRC that it wants in our headers.
    const ssrc = this.requestedSsrc ?? this.serverSsrc;
    const sent = this.floor.send(encodeFloorMessage({ ...message, ssrc }, { newerFields }));
    if (sent) metrics.floorMessage({ direction: 'sent', type: message.type });
  }

  close(): void {
    this.speech.connect(undefined);
    this.floor.connect(undefined);
    this.block.close();
  }

  private speechPort(): LegPort<Voice> {
    const { lastSsrc, owner } = this;
    return new LegPort(this.block.speech, {
      read: (packet) => this.readVoice(packet),
      // A grant may have given it another SSRC since its last packet.
      bearsKnownSsrc: ({ header }) =>
        [lastSsrc.speech, lastSsrc.floor, this.assignedSsrc].includes(header.ssrc),
      onHeard: ({ header }, source, moved) => {
        if (moved && lastSsrc.speech === undefined) owner.onFound(this);
        lastSsrc.speech = header.ssrc;
        if (moved) owner.onLearnt(this, 'speech', source);
      },
      deliver: (voice) => {
        // An empty packet only opens a NAT.
        if (voice.header.payloadEnd === voice.header.payloadStart) return;
        if (this.maySend) owner.onVoice(this, voice);
        else this.drop('speech', 'direction');
      },
      drop: (reason) => this.drop('speech', reason),
    });
  }

  private floorPort(): LegPort<FloorDatagram> {
    const { lastSsrc, owner, context } = this;
    return new LegPort(this.block.floor, {
      read: (packet) => this.readFloor(packet),
      bearsKnownSsrc: ({ messages }) => messages.every(({ ssrc }) => ssrc === lastSsrc.floor),
      onHeard: ({ messages, fromNewerRelease }, source, moved) => {
        lastSsrc.floor = messages.at(-1)?.ssrc;
        this.isOfNewerRelease ||= fromNewerRelease;
        if (moved) owner.onLearnt(this, 'floor', source);
      },
      deliver: ({ messages }, moved) =>
        messages.forEach((message, index) => {
          context.metrics.floorMessage({ direction: 'received', type: message.type });
          owner.onFloorMessage(this, message, moved && index === 0);
        }),
      drop: (reason) => this.drop('floor', reason),
    });
  }

  private readVoice(packet: Buffer): Voice | DropReason {
    const header = inspectRtp(packet, this.protectedVoice);
    if (!header) return 'malformed';
    const format = this.formats.find(({ payloadType }) => payloadType === header.payloadType);
    return format ? { packet, header, format, isProtected: this.protectedVoice } : 'unexpected';
  }

  private readFloor(packet: Buffer): FloorDatagram | DropReason {
    try {
      const messages = decodeFloorMessages(packet).filter(isClientMessage);
      return messages.length > 0 ? { messages, fromNewerRelease: isFromNewerRelease(packet) } : 'unexpected';
    } catch (error) {
      if (!(error instanceof FormatError)) this.owner.onFault(error);
      return 'malformed';
    }
  }

  /** Reports are only counted. On a closed port each would draw an ICMP error, which some clients take for the end. */
  private onReport(packet: Buffer, { address }: Endpoint): void {
    if (!this.speech.peer.rules?.mayLearn(address)) this.drop('rtcp', 'foreign');
    else if (isRtcp(packet)) this.context.metrics.reports++;
    else this.drop('rtcp', 'malformed');
  }

  private drop(stream: Stream | 'rtcp', reason: DropReason): void {
    this.context.metrics.dropped({ stream, reason });
  }
}
