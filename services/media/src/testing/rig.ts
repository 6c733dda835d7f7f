import type { DynamicModule } from '@nestjs/common';
import type { MediaParticipant, MediaReport, MessageTo, ServiceName } from '@wilco/contracts';
import { floorTimersSchema, type FloorTimers, type SpeechFormat } from '@wilco/mcptt';
import { createLogger, parseConfig, Platform, Runtime } from '@wilco/platform';
import type { Site, SiteSettings } from '@wilco/site';
import { MediaModule } from '..';
import type { FloorPolicy } from '../domain/floor-types';
import { bindSocket, Handset } from './handset';
import { Inbox } from './inbox';

export const CALL = 'call-1';
export const controller = { kind: 'group-call', id: CALL } as const;

export interface RigOptions {
  readonly mediaPorts: string;
  readonly advertise?: string;
  readonly media?: Partial<SiteSettings['media']>;
}

/** Plays the controlling function. */
class StandIn {
  readonly reports = new Inbox<MediaReport>();
  readonly host;

  constructor(platform: Platform) {
    this.host = platform.host<'group-call', never, never, MediaReport>({
      kind: 'group-call',
      format: 1,
      receive: (step, message) => step.perform(message as MediaReport),
      perform: (report) => this.reports.put(report),
    });
  }
}

/** The media service in a runtime of its own, with one call and its handsets. */
export class Rig {
  private readonly handsets: Handset[] = [];

  private constructor(
    private readonly runtime: Runtime,
    private readonly standIn: StandIn,
    readonly logLines: Record<string, unknown>[],
  ) {}

  static async start({ media, ...flags }: RigOptions): Promise<Rig> {
    const logLines: Record<string, unknown>[] = [];
    const logger = createLogger('info', {
      write: (line) => logLines.push(JSON.parse(line) as Record<string, unknown>),
    });
    const runtime = new Runtime(parseConfig({ httpPort: '0', ...flags }), logger);
    const site = { settings: { media: { allowedSources: [], deniedDestinations: [], ...media } } } as Site;
    const provider = {
      provide: StandIn,
      inject: [Platform],
      useFactory: (platform: Platform) => new StandIn(platform),
    };
    await runtime.start(
      new Map<ServiceName, DynamicModule>([
        ['media', MediaModule.register({ site })],
        ['controlling-function', { module: class StandInModule {}, providers: [provider] }],
      ]),
    );
    const standIn = runtime.get('controlling-function', StandIn);
    if (!standIn) throw new Error('the stand-in did not start');
    return new Rig(runtime, standIn, logLines);
  }

  get reports(): Inbox<MediaReport> {
    return this.standIn.reports;
  }

  /** Sends the letters together, and resolves when the service has taken them. */
  async tell(...messages: MessageTo<'media-session'>[]): Promise<void> {
    await this.standIn.host.applyAndDeliver(CALL, (step) => {
      for (const message of messages) step.send({ kind: 'media-session', id: CALL }, message);
    });
  }

  open(timers: Partial<FloorTimers> = {}, hangTimerMs = 30_000, policy?: FloorPolicy): Promise<void> {
    return this.tell({
      type: 'open',
      controller,
      timers: floorTimersSchema.parse(timers),
      hangTimerMs,
      policy,
    });
  }

  async reserve(...legs: string[]): Promise<(Handset['ports'] | undefined)[]> {
    await this.tell({ type: 'reserve-ports', controller, legs });
    const report = await this.reports.next();
    if (report.type !== 'ports-reserved') throw new Error(`${report.type} came in place of ports-reserved`);
    return report.legs.map(({ ports }) => ports);
  }

  /** Several handsets may name one leg, and then send to the same ports. */
  async handset(
    leg: string,
    { address = '127.0.0.1', ...format }: Partial<SpeechFormat & { address: string }> = {},
  ): Promise<Handset> {
    const sockets = [await bindSocket(address), await bindSocket(address)] as const;
    const handset = new Handset(leg, { payloadType: 97, octetAlign: true, ...format }, ...sockets);
    this.handsets.push(handset);
    const [ports] = await this.reserve(leg);
    if (!ports) throw new Error(`${leg} got no ports`);
    handset.ports = ports;
    return handset;
  }

  connect(...entrants: (Handset | MediaParticipant)[]): Promise<void> {
    const participants = entrants.map((entrant) =>
      entrant instanceof Handset ? entrant.participant() : entrant,
    );
    return this.tell({ type: 'connect', participants });
  }

  /** The value of one series, written as in the scrape. */
  async metric(series: string): Promise<number> {
    const { text } = await this.runtime.metrics.render();
    const line = text.split('\n').find((candidate) => candidate.startsWith(`${series} `));
    return Number(line?.slice(series.length) ?? 0);
  }

  dropped(stream: string, reason: string): Promise<number> {
    return this.metric(`wilco_media_packets_dropped_total{stream="${stream}",reason="${reason}"}`);
  }

  async stop(): Promise<void> {
    for (const handset of this.handsets.splice(0)) handset.close();
    await this.runtime.stop();
  }
}
