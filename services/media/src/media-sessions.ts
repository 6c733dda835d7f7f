import type { OnModuleDestroy } from '@nestjs/common';
import type { MediaReport } from '@wilco/contracts';
import type { Platform, RecordHost } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import { AddressPolicy } from './address-policy';
import type { FloorSettings } from './domain/floor-types';
import { abandon, receive, sendReport, type Command, type SessionRecord } from './domain/session-record';
import { rightsOf } from './media-leg';
import { MediaMetrics } from './media-metrics';
import { MediaSession } from './media-session';
import { PortPool } from './port-pool';

/** The calls that this replica holds. Each call's commands are carried out one after another. */
export class MediaSessions implements OnModuleDestroy {
  private readonly sessions = new Map<string, MediaSession>();
  private readonly inboxes = new Map<string, Promise<void>>();
  private readonly host: RecordHost<'media-session', SessionRecord, never, Command>;
  private readonly pool: PortPool;
  private readonly policy: AddressPolicy;
  private readonly metrics: MediaMetrics;
  private stopped = false;

  constructor(
    private readonly platform: Platform,
    private readonly settings: SiteSettings['media'],
  ) {
    const { config, metrics } = platform;
    this.pool = new PortPool(config.host, config.mediaPorts);
    this.policy = new AddressPolicy(settings, config.host);
    this.metrics = new MediaMetrics(metrics);
    this.host = platform.host<'media-session', SessionRecord, never, Command>(
      {
        kind: 'media-session',
        format: 1,
        receive,
        onTimer: (step) => abandon(step, this.sessions.get(step.id)?.isInUse ?? false),
        perform: (command, call) => this.enqueue(call, command),
      },
      { local: true },
    );
    metrics.gauge('wilco_media_sessions', 'Calls whose media is here', () => this.sessions.size);
    metrics.gauge('wilco_media_legs', 'Legs that hold ports', () => this.pool.usedBlocks);
    metrics.gauge('wilco_media_one_way_legs', 'Legs with a port on which the client has sent nothing', () =>
      [...this.sessions.values()].reduce((sum, session) => sum + session.oneWayLegs, 0),
    );
    metrics.gauge('wilco_media_buffered_bytes', 'Voice kept for members who enter after the caller', () =>
      [...this.sessions.values()].reduce((sum, session) => sum + session.bufferedBytes, 0),
    );
    metrics.gauge(
      'wilco_media_free_port_blocks',
      'Legs that the rest of the range has room for',
      () => this.pool.freeBlocks,
    );
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.inboxes.values());
    for (const call of this.sessions.keys()) this.close(call);
  }

  private enqueue(call: string, command: Command): void {
    if (this.stopped) return;
    const done: Promise<void> = (this.inboxes.get(call) ?? Promise.resolve())
      .then(() => this.carryOut(call, command))
      .catch((error: unknown) => this.logFault(call, error))
      .finally(() => {
        if (this.inboxes.get(call) === done) this.inboxes.delete(call);
      });
    this.inboxes.set(call, done);
  }

  private carryOut(call: string, command: Command): void | Promise<void> {
    const session = this.sessions.get(call);
    switch (command.type) {
      case 'open':
        return session ? undefined : this.open(call, command);
      case 'reserve-ports':
        return session?.reservePorts(command.legs);
      case 'connect':
        return session?.connect(command.participants, command.buffers);
      case 'update':
        return session?.update(command.leg, rightsOf(command));
      case 'prioritise':
        return session?.prioritise(command.level, command.users);
      case 'end-broadcast':
        return session?.endBroadcast();
      case 'confirm':
        return session?.confirm(command.leg);
      case 'drop':
        return session?.drop(command.leg);
      case 'check-inactive':
        return session?.checkInactive(command.askedAt);
      case 'abandon':
        this.metrics.abandoned({});
        return this.close(call);
      case 'close':
        return this.close(call);
    }
  }

  private open(call: string, settings: FloorSettings): void {
    const { pool, policy, metrics, platform } = this;
    const session = new MediaSession(call, settings, {
      advertise: platform.config.advertise,
      pool,
      policy,
      metrics,
      newerFloorFields: this.settings.newerFloorFields,
      logger: platform.logger.child({ callId: call }),
      report: (report) => this.report(report),
    });
    this.sessions.set(call, session);
  }

  private close(call: string): void {
    this.sessions.get(call)?.close();
    this.sessions.delete(call);
  }

  private report(report: MediaReport): void {
    this.host
      .apply(report.call, (step) => sendReport(step, report))
      .catch((error: unknown) => this.logFault(report.call, error));
  }

  private logFault(callId: string, error: unknown): void {
    this.platform.logger.error({ callId, err: error }, 'media fault');
  }
}
