import type { MediaParticipant, MediaReport } from '@wilco/contracts';
import type { McpttId } from '@wilco/mcptt';
import { messageOf, type Logger } from '@wilco/platform';
import { Alarm } from './alarm';
import { FloorServer, type ClientMessage } from './domain/floor-server';
import type { CallLevel, FloorOutput, FloorRights, FloorSettings } from './domain/floor-types';
import { Relay, type Voice } from './domain/relay';
import type { Endpoint } from './domain/stream-peer';
import { MediaLeg, type LegContext, type LegOwner, type Stream } from './media-leg';
import { OneWayWatch } from './one-way-watch';
import type { PortPool } from './port-pool';

/** The size of a payload that holds one NO_DATA frame, which listeners send to keep a NAT open. */
const NO_DATA_BYTES = 2;
/** The same under SRTP, with the tag, key identifier and rollover counter of TS 33.180 7.5. */
const PROTECTED_NO_DATA_BYTES = NO_DATA_BYTES + 16 + 8 + 4;

export interface SessionContext extends LegContext {
  readonly advertise: string;
  readonly pool: PortPool;
  readonly logger: Logger;
  report(report: MediaReport): void;
}

/** The media of one call: joins its legs to the floor control server and the relay. */
export class MediaSession implements LegOwner {
  private readonly legs = new Map<string, MediaLeg>();
  private readonly alarm = new Alarm(() => this.onAlarm());
  private readonly floor: FloorServer;
  private readonly relay: Relay<MediaLeg>;
  private readonly oneWay: OneWayWatch;
  private readonly isBehind = ({ id }: MediaLeg): boolean => this.floor.buffer.isBehind(id);
  /** The legs that hold ports and have not entered. */
  private readonly expected = new Set<string>();

  constructor(
    private readonly call: string,
    settings: FloorSettings,
    private readonly context: SessionContext,
  ) {
    this.floor = new FloorServer(settings);
    this.relay = new Relay(context.metrics);
    this.oneWay = new OneWayWatch(context.logger);
  }

  get oneWayLegs(): number {
    return this.oneWay.count;
  }

  get bufferedBytes(): number {
    return this.floor.buffer.bytes;
  }

  async reservePorts(ids: readonly string[]): Promise<void> {
    const { advertise, logger, metrics } = this.context;
    const cause = await this.openLegs(ids).catch(messageOf);
    this.floor.expectMembers(this.expected.size > 0, performance.now());
    const legs = ids.map((leg) => ({ leg, ports: this.legs.get(leg)?.block.ports }));
    if (cause !== undefined) {
      const refused = legs.filter(({ ports }) => !ports).length;
      metrics.legWithoutPorts({}, refused);
      logger.warn({ legs: refused, cause }, 'legs got no media ports');
    }
    this.context.report({ type: 'ports-reserved', call: this.call, address: advertise, legs });
  }

  connect(participants: readonly MediaParticipant[], buffers = false): void {
    const entrants = participants.flatMap((participant) => {
      const leg = this.legs.get(participant.leg);
      if (!leg) {
        this.context.logger.warn({ leg: participant.leg }, 'a leg without ports cannot be connected');
        if (participant.awaitsAnswer)
          this.carryOut({ type: 'connected', leg: participant.leg, talkerSsrc: undefined });
        return [];
      }
      const { formats: [format] = [], direction } = participant.remote.speech ?? {};
      if (format && (direction === 'sendrecv' || direction === 'recvonly')) this.relay.add(leg, format);
      else this.relay.remove(leg);
      this.oneWay.watch(leg, participant.user);
      this.expected.delete(leg.id);
      return leg.connect(participant);
    });
    this.floor.join(entrants, performance.now(), { buffers });
    this.floor.expectMembers(this.expected.size > 0, performance.now());
    this.settle();
  }

  confirm(leg: string): void {
    this.floor.confirm(leg, performance.now());
    this.settle();
  }

  update(leg: string, rights: FloorRights): void {
    this.floor.update(leg, rights, performance.now());
    this.settle();
  }

  prioritise(level: CallLevel, users: readonly McpttId[]): void {
    this.floor.prioritise(level, users, performance.now());
    this.settle();
  }

  endBroadcast(): void {
    this.floor.endBroadcast();
  }

  get isInUse(): boolean {
    return this.floor.isInUse(performance.now());
  }

  checkInactive(askedAt: number): void {
    if (this.floor.isInactive) this.context.report({ type: 'floor-inactive', call: this.call, askedAt });
  }

  drop(id: string): void {
    const leg = this.legs.get(id);
    if (!leg) return;
    this.legs.delete(id);
    this.relay.remove(leg);
    this.oneWay.forget(leg);
    leg.close();
    this.expected.delete(id);
    this.floor.leave(id, performance.now());
    this.floor.expectMembers(this.expected.size > 0, performance.now());
    this.settle();
  }

  /** TS 24.380 6.3.4.6.2. */
  close(): void {
    const { packetsWaiting, packetsUnplayed } = this.floor.buffer;
    const packets = Math.max(packetsWaiting, packetsUnplayed);
    if (packets > 0) {
      this.carryOut({ type: 'unheard', packets });
      this.context.logger.warn({ packets }, 'the call ended before its buffered voice was heard');
    }
    this.alarm.stop();
    this.oneWay.stop();
    for (const leg of this.legs.values()) leg.close();
    this.legs.clear();
  }

  onVoice(leg: MediaLeg, voice: Voice): void {
    const { header, isProtected } = voice;
    const keepAliveBytes = isProtected ? PROTECTED_NO_DATA_BYTES : NO_DATA_BYTES;
    if (header.payloadEnd - header.payloadStart <= keepAliveBytes && !this.floor.isTalker(leg.id)) return;
    const ssrc = this.floor.voice(leg.id, performance.now(), voice);
    this.settle();
    if (ssrc === undefined) this.context.metrics.dropped({ stream: 'speech', reason: 'no-floor' });
    else this.relay.forward(leg, voice, ssrc, this.floor.buffer.isPlaying ? this.isBehind : undefined);
  }

  onFloorMessage(leg: MediaLeg, message: ClientMessage, moved: boolean): void {
    this.floor.receive(leg.id, message, performance.now(), { moved });
    this.settle();
  }

  onLearnt(leg: MediaLeg, stream: Stream, { address, port }: Endpoint): void {
    this.context.logger.debug({ leg: leg.id, stream, address, port }, 'media address learnt');
  }

  onFound(leg: MediaLeg): void {
    this.floor.rewind(leg.id, performance.now());
    this.settle();
  }

  onFault(error: unknown): void {
    this.context.logger.error({ err: error }, 'media fault');
  }

  /** Resolves with the reason if it had to stop short. */
  private async openLegs(ids: readonly string[]): Promise<string | undefined> {
    for (const id of ids) {
      if (this.legs.has(id)) continue;
      const block = await this.context.pool.take();
      if (!block) return 'all ports are in use: widen --media-ports or add a replica';
      this.legs.set(id, new MediaLeg(id, block, this, this.context));
      this.expected.add(id);
    }
    return undefined;
  }

  private onAlarm(): void {
    this.floor.advance(performance.now());
    this.settle();
  }

  /** Follows each input to the floor control server. One leg's fault must not keep the rest from being told. */
  private settle(): void {
    for (const output of this.floor.takeOutputs()) {
      try {
        this.carryOut(output);
      } catch (error) {
        this.onFault(error);
      }
    }
    this.alarm.ringBy(this.floor.deadline);
  }

  private carryOut(output: FloorOutput): void {
    const { call, context } = this;
    switch (output.type) {
      case 'send':
        return this.legs.get(output.leg)?.sendFloorMessage(output.message);
      case 'connected': {
        const { leg, talkerSsrc, requestPending } = output;
        return context.report({
          type: 'media-connected',
          call,
          leg,
          floorGranted: talkerSsrc !== undefined,
          requestPending: requestPending || undefined,
          talkerSsrc,
        });
      }
      case 'granted':
        context.metrics.granted({});
        return context.logger.info({ leg: output.leg, user: output.user }, 'floor granted');
      case 'pre-empted':
        context.metrics.preEmpted({});
        return context.logger.info({ leg: output.leg, user: output.user }, 'floor pre-empted');
      case 'play': {
        const listener = this.legs.get(output.leg);
        return listener && this.relay.replay(listener, output.voice, output.ssrc);
      }
      case 'unheard':
        return context.metrics.dropped({ stream: 'speech', reason: 'buffer' }, output.packets);
      case 'broadcast-over':
        return context.report({ type: 'broadcast-over', call });
      case 'released':
        context.metrics.released({ reason: output.reason });
        return context.logger.info(
          { leg: output.leg, user: output.user, reason: output.reason },
          'floor released',
        );
      case 'inactive':
        return context.report({ type: 'floor-inactive', call, askedAt: 0 });
      case 'revoke-ignored':
        return context.report({ type: 'revoke-ignored', call, leg: output.leg });
    }
  }
}
