import { randomUUID } from 'node:crypto';
import { ContentType, writeAliasPidf, type AliasStatus } from '@wilco/mcptt';
import { uriOf, type Tamperable } from '../options';
import { infoPart } from '../signalling/bodies';
import type { ServerLink } from '../signalling/server-link';
import { Publication } from './publication';
import { Subscription } from './subscription';
import { Turns } from './turns';

export type AliasStatuses = ReadonlyMap<string, AliasStatus>;

/** By the names that were asked for. `take-over-possible`: another user holds it, and `takeOver` would get it. */
export type AliasOutcome = Record<string, 'activated' | 'take-over-possible' | 'refused'>;

export interface AliasOptions extends Tamperable {
  readonly takeOver?: boolean;
}

export interface AliasListeners {
  readonly onChange: (statuses: AliasStatuses) => void;
  readonly onLapsed: (error: Error) => void;
}

const isSettled = (statuses: AliasStatuses): boolean =>
  [...statuses.values()].every((status) => status !== 'activating' && status !== 'deactivating');

/** This user's functional aliases during one log-on (TS 24.379 9A.2.1). */
export class Aliases {
  statuses: AliasStatuses = new Map();
  private subscription: Subscription | undefined;
  private readonly publication: Publication;
  private readonly turns = new Turns();

  constructor(
    private readonly link: ServerLink,
    private readonly listeners: AliasListeners,
  ) {
    this.publication = new Publication(link, 'presence', listeners.onLapsed);
  }

  /** `names` are all the aliases that are wanted. The result comes in a NOTIFY, not in the response. */
  change(names: readonly string[], options: AliasOptions): Promise<AliasOutcome> {
    return this.turns.take(async () => {
      const { mcpttId, clientId, domain } = this.link.settings;
      const subscription = await this.subscribed();
      const pId = randomUUID();
      const aliases = names.map((name) => ({ id: uriOf(name, domain) }));
      const body = writeAliasPidf({ entity: mcpttId, clientId, pId, aliases, takeOver: options.takeOver });
      const parts = [infoPart({ requestUri: mcpttId, clientId }), { contentType: ContentType.pidf, body }];
      await this.publication[aliases.length > 0 ? 'publish' : 'remove'](parts, options);
      await subscription.next((notification) => notification.aliases?.pId === pId);
      if (!isSettled(this.statuses)) await subscription.next(() => isSettled(this.statuses));
      const outcomeOf = (name: string): AliasOutcome[string] => {
        const status = this.statuses.get(uriOf(name, domain));
        return status === 'activated' || status === 'take-over-possible' ? status : 'refused';
      };
      return Object.fromEntries(names.map((name) => [name, outcomeOf(name)]));
    });
  }

  /** After a new log-on. It takes none back from a user who has activated it meanwhile. */
  async restore(): Promise<void> {
    const held = [...this.statuses].filter(([, status]) => status === 'activated').map(([id]) => id);
    if (!this.subscription || (await this.subscription.isStillKnown())) return;
    await this.change(held, {});
  }

  async unsubscribe(): Promise<void> {
    await this.subscription?.unsubscribe();
  }

  stop(): void {
    this.publication.stop();
    this.subscription?.stop();
  }

  private async subscribed(): Promise<Subscription> {
    if (this.subscription && !this.subscription.isEnded) return this.subscription;
    const subscription = new Subscription(this.link, 'presence', { aliases: true });
    this.subscription = subscription.on('notify', ({ aliases }) => {
      if (!aliases) return;
      this.statuses = new Map(aliases.aliases.map(({ id, status = 'activating' }) => [id, status]));
      this.listeners.onChange(this.statuses);
    });
    await subscription.start();
    await subscription.next();
    return subscription;
  }
}
