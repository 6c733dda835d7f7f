import { EventEmitter } from 'node:events';
import type { MediaReport } from '@wilco/contracts';
import { createLogger, type Metrics } from '@wilco/platform';
import { AddressPolicy } from '../address-policy';
import type { FloorSettings } from '../domain/floor-types';
import type { Stream } from '../media-leg';
import { MediaMetrics } from '../media-metrics';
import { MediaSession } from '../media-session';
import type { PortBlock, PortPool } from '../port-pool';

export const CLIENT_ADDRESS = '127.0.0.1';
export const CLIENT_PORTS = { speech: 4000, floor: 4002 };

/** All that a session does to the world. */
export interface Observer {
  onSent(leg: string, stream: Stream, packet: Buffer): void;
  onLog(line: { level: string; msg: string; leg?: string }): void;
  onReport(report: MediaReport): void;
}

const NO_METRICS = { counter: () => () => undefined, total: () => undefined } as unknown as Metrics;

/** A whole media session on sockets that are only objects, so that a test owns the network and the clock. */
export class WiredCall {
  readonly session: MediaSession;
  /** By leg, those that are open. */
  readonly blocks = new Map<string, PortBlock>();
  private reserving = '';

  constructor(
    settings: FloorSettings,
    private readonly observer: Observer,
  ) {
    const write = (line: string): void =>
      observer.onLog(JSON.parse(line) as Parameters<Observer['onLog']>[0]);
    this.session = new MediaSession('call', settings, {
      advertise: CLIENT_ADDRESS,
      pool: { take: () => Promise.resolve(this.open(this.reserving)) } as PortPool,
      policy: new AddressPolicy({ allowedSources: [], deniedDestinations: [] }, CLIENT_ADDRESS),
      metrics: new MediaMetrics(NO_METRICS),
      newerFloorFields: 'always',
      logger: createLogger('info', { write }),
      report: (report) => observer.onReport(report),
    });
  }

  reserve(leg: string): Promise<void> {
    this.reserving = leg;
    return this.session.reservePorts([leg]);
  }

  deliver(leg: string, stream: Stream, packet: Buffer): void {
    const source = { address: CLIENT_ADDRESS, port: CLIENT_PORTS[stream] };
    this.blocks.get(leg)?.[stream].emit('message', Buffer.from(packet), source);
  }

  private open(leg: string): PortBlock {
    const socket = (stream: Stream): EventEmitter =>
      Object.assign(new EventEmitter(), {
        send: (packet: Buffer) => this.observer.onSent(leg, stream, packet),
      });
    const sockets = { speech: socket('speech'), floor: socket('floor'), rtcp: new EventEmitter() };
    const block = { ...sockets, ports: CLIENT_PORTS, close: () => void this.blocks.delete(leg) } as PortBlock;
    this.blocks.set(leg, block);
    return block;
  }
}
