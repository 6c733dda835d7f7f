import { documentsChanged } from '@wilco/contracts';
import type { Broadcast, Bundle, Operation, RecordKind, ServiceName } from '@wilco/contracts';
import type { Bus, Unsubscribe } from '../bus/bus';
import { announce, hear } from '../bus/events';
import type { AskOptions, Requester } from '../bus/requester';
import type { Roster } from '../bus/roster';
import type { Config } from '../config';
import { messageOf } from '../errors';
import type { Logger } from '../logger';
import type { Metrics } from '../metrics';
import type { PostOffice } from '../records/post-office';
import { RecordHost } from '../records/record-host';
import type { Behaviour } from '../records/step';
import { MemoryStore } from '../store/memory-store';
import type { Store } from '../store/store';
import type { Documents } from './documents';

/** What the services of one process share. */
export interface Shared {
  readonly config: Config;
  readonly logger: Logger;
  readonly metrics: Metrics;
  readonly bus: Bus;
  readonly store: Store;
  readonly roster: Roster;
  readonly requester: Requester;
  readonly postOffice: PostOffice;
  readonly documents: Documents;
}

const ANNOUNCE_AGAIN_MS = 1000;

type AnyHost = Pick<RecordHost<RecordKind, unknown>, 'accept' | 'start' | 'stop'>;

/** One service's way to everything outside it. Inject it by this class. */
export class Platform {
  readonly config: Config;
  readonly logger: Logger;
  readonly metrics: Metrics;
  readonly documents: Documents;
  /** This process's name among the replicas. */
  readonly replica: string;
  private readonly hosts = new Map<string, AnyHost>();
  private readonly checks: (() => string | undefined)[] = [];
  private readonly hearings: Unsubscribe[] = [];

  constructor(
    service: ServiceName,
    private readonly shared: Shared,
  ) {
    this.config = shared.config;
    this.logger = shared.logger.child({ service });
    this.metrics = shared.metrics;
    this.documents = shared.documents;
    this.replica = shared.roster.self;
  }

  ask<Request, Response>(
    operation: Operation<Request, Response>,
    request: Request,
    options?: AskOptions,
  ): Promise<Response> {
    return this.shared.requester.ask(operation, request, options);
  }

  /** While the bus is down the event waits, and then a little longer, for the other processes to be back too. */
  announce<Event>(broadcast: Broadcast<Event>, event: Event): void {
    const { bus } = this.shared;
    if (bus.connected) return announce(bus, broadcast, event);
    const later = (act: () => void): void => void setTimeout(act, ANNOUNCE_AGAIN_MS).unref();
    const retry = (): void => later(bus.connected ? () => this.announce(broadcast, event) : retry);
    retry();
  }

  /**
   * Every replica hears each event, at most once. A handler that fails is logged. For `documentsChanged`,
   * `documents` already gives the new documents.
   */
  hear<Event>(broadcast: Broadcast<Event>, handler: (event: Event) => void | Promise<void>): void {
    const { subject } = broadcast;
    const listener = (event: Event): void => {
      new Promise<void>((resolve) => resolve(handler(event))).catch((error: unknown) =>
        this.logger.error({ subject, cause: messageOf(error) }, 'could not act on an event'),
      );
    };
    this.hearings.push(
      subject === documentsChanged.subject
        ? this.documents.afterChange((change) => listener(change as Event))
        : hear(this.shared.bus, broadcast, listener),
    );
  }

  /** A replica for new work. */
  pickReplica(service: ServiceName, key: string): string | undefined {
    return this.shared.roster.pickSpare(service, key);
  }

  /** It has left, or missed its heartbeats while the bus was up. */
  isGone(replica: string): boolean {
    return this.shared.roster.isGone(replica);
  }

  isOverloaded(replica = this.replica): boolean {
    return this.shared.roster.isOverloaded(replica);
  }

  /** The process is not ready while the check names an obstacle. */
  needs(check: () => string | undefined): void {
    this.checks.push(check);
  }

  get obstacles(): string[] {
    return this.checks.flatMap((check) => check() ?? []);
  }

  /** Serves a kind of record. `local` records live and die with this process, and need no Redis. */
  host<Kind extends RecordKind, State, Part = never, Effect = never>(
    behaviour: Behaviour<Kind, State, Part, Effect>,
    { local = false } = {},
  ): RecordHost<Kind, State, Part, Effect> {
    const { postOffice } = this.shared;
    const store = local ? new MemoryStore() : this.shared.store;
    const host = new RecordHost(behaviour, { store, postOffice, logger: this.logger, metrics: this.metrics });
    this.hosts.set(behaviour.kind, host);
    return host;
  }

  /** A bundle for a kind that this version does not know waits for a replica that does. */
  deliver(bundles: Bundle[]): Promise<boolean[]> {
    return Promise.all(
      bundles.map((bundle) => this.hosts.get(bundle.kind)?.accept(bundle) ?? Promise.resolve(false)),
    );
  }

  startHosts(): void {
    for (const host of this.hosts.values()) host.start();
  }

  async stopHosts(): Promise<void> {
    for (const stopHearing of this.hearings.splice(0)) stopHearing();
    await Promise.all([...this.hosts.values()].map((host) => host.stop()));
  }
}
