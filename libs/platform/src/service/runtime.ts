import 'reflect-metadata';
import {
  Catch,
  Module,
  type DynamicModule,
  type INestMicroservice,
  type RpcExceptionFilter,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { deliverTo, type Bundle, type ServiceName } from '@wilco/contracts';
import { throwError, type Observable } from 'rxjs';
import type { Bus } from '../bus/bus';
import { MemoryBus } from '../bus/memory-bus';
import { Requester } from '../bus/requester';
import { Roster } from '../bus/roster';
import type { Config } from '../config';
import { newId } from '../ids';
import type { Logger } from '../logger';
import { Metrics } from '../metrics';
import { PostOffice } from '../records/post-office';
import { MemoryStore } from '../store/memory-store';
import type { Store } from '../store/store';
import { BusTransport } from './bus-transport';
import { Documents } from './documents';
import { watchLoad } from './load';
import { Platform, type Shared } from './platform';
import { StatusServer } from './status-server';

/** The services that hold no record in Redis, and so work without it. */
const STORELESS: readonly ServiceName[] = ['media', 'user-profile', 'group-management-proxy'];

@Module({})
class ServiceRoot {}

/** NestJS would replace a handler's error with a general one; the transport needs to see its kind. */
@Catch()
class KeepErrors implements RpcExceptionFilter {
  catch(error: unknown): Observable<never> {
    return throwError(() => error);
  }
}

async function connect({ nats, redis, only }: Config, logger: Logger): Promise<[Bus, Store]> {
  if (nats === undefined || redis === undefined) return [new MemoryBus(), new MemoryStore()];
  const bus = await (await import('../bus/nats-bus')).NatsBus.connect(nats, logger);
  if (only.every((service) => STORELESS.includes(service))) return [bus, new MemoryStore()];
  try {
    return [bus, await (await import('../store/redis-store')).RedisStore.connect(redis, logger)];
  } catch (error) {
    await bus.close();
    throw error;
  }
}

/** One process: its connections, its status endpoints, and a NestJS application for each service in it. */
export class Runtime {
  readonly metrics = new Metrics();
  private readonly status = new StatusServer(this.metrics, () => this.obstacles());
  private readonly running = new Map<ServiceName, { application: INestMicroservice; platform: Platform }>();
  private shared: Shared | undefined;
  private stopWatchingLoad: (() => void) | undefined;
  private phase: 'starting' | 'serving' | 'stopping' = 'starting';

  constructor(
    private readonly config: Config,
    private readonly logger: Logger,
  ) {}

  get httpPort(): number {
    return this.status.port;
  }

  async start(modules: ReadonlyMap<ServiceName, DynamicModule>): Promise<void> {
    try {
      await this.status.listen(this.config);
      const shared = (this.shared = await this.share());
      for (const [service, module] of modules) await this.launch(service, module, shared);
      shared.roster.offer([...modules.keys()]);
      await shared.bus.flush();
      this.publishLoad(shared);
      this.phase = 'serving';
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** A provider of a running service. */
  get<Provider>(
    service: ServiceName,
    token: abstract new (...args: never[]) => Provider,
  ): Provider | undefined {
    return this.running.get(service)?.application.get(token, { strict: false });
  }

  async stop(): Promise<void> {
    if (this.phase === 'stopping') return;
    this.phase = 'stopping';
    this.stopWatchingLoad?.();
    this.shared?.roster.offer([]);
    for (const { application, platform } of [...this.running.values()].reverse()) {
      await application.close();
      await platform.stopHosts();
    }
    this.shared?.roster.close();
    await this.shared?.bus.close();
    await this.shared?.store.close();
    this.status.close();
  }

  private async share(): Promise<Shared> {
    const { config, metrics } = this;
    const replica = newId();
    const logger = this.logger.child({ replica });
    const [bus, store] = await connect(config, logger);
    const roster = new Roster(bus, replica);
    const requester = new Requester(bus, roster, metrics);
    const postOffice = new PostOffice(requester, roster, logger);
    const documents = new Documents(requester, bus);
    return { config, logger, metrics, bus, store, roster, requester, postOffice, documents };
  }

  private publishLoad({ roster, metrics }: Shared): void {
    this.stopWatchingLoad = watchLoad((overloaded) => roster.reportLoad(overloaded));
    metrics.gauge('wilco_overloaded', '1 while this process refuses ordinary calls', () =>
      Number(roster.isOverloaded(roster.self)),
    );
  }

  private async launch(service: ServiceName, module: DynamicModule, shared: Shared): Promise<void> {
    const platform = new Platform(service, shared);
    const transport = new BusTransport(shared.bus, platform.replica, platform.logger);
    const operation = deliverTo(service);
    transport.addHandler(operation.subject, (bundles: Bundle[]) => platform.deliver(bundles), false, {
      operation,
    });

    const root: DynamicModule = {
      module: ServiceRoot,
      global: true,
      imports: [module],
      providers: [{ provide: Platform, useValue: platform }],
      exports: [Platform],
    };
    const options = { strategy: transport, logger: false as const, abortOnError: false };
    const application = await NestFactory.createMicroservice(root, options);
    application.useGlobalFilters(new KeepErrors());
    this.running.set(service, { application, platform });
    await application.listen();
    platform.startHosts();
  }

  private obstacles(): string[] {
    return [
      ...(this.phase === 'serving' ? [] : [this.phase]),
      ...(this.shared?.bus.connected === false ? ['NATS is not connected'] : []),
      ...(this.shared?.store.connected === false ? ['Redis is not connected'] : []),
      ...[...this.running.values()].flatMap(({ platform }) => platform.obstacles),
    ];
  }
}
