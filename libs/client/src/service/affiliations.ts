import { randomUUID } from 'node:crypto';
import { ContentType, writeAffiliationPidf, type GroupId } from '@wilco/mcptt';
import { groupOf, type Tamperable } from '../options';
import { infoPart } from '../signalling/bodies';
import type { ServerLink } from '../signalling/server-link';
import type { Notification } from './notification';
import { Publication } from './publication';
import { Subscription } from './subscription';
import { Turns } from './turns';

export type AffiliationStatus = 'affiliating' | 'affiliated' | 'deaffiliating';
export type AffiliationStatuses = ReadonlyMap<GroupId, AffiliationStatus>;

/** By the names that were asked for. The standard gives no reason for a refusal: the group is just missing. */
export type AffiliationOutcome = Record<string, 'affiliated' | 'refused'>;

export interface AffiliationListeners {
  readonly onChange: (statuses: AffiliationStatuses) => void;
  readonly onLapsed: (error: Error) => void;
}

const isSettled = (statuses: AffiliationStatuses): boolean =>
  [...statuses.values()].every((status) => status === 'affiliated');

/** This client's affiliations during one log-on (TS 24.379 9.2.1.2, 9.2.1.3). */
export class Affiliations {
  statuses: AffiliationStatuses = new Map();
  private wanted: readonly string[] | undefined;
  private subscription: Subscription | undefined;
  private readonly publication: Publication;
  private readonly turns = new Turns();

  constructor(
    private readonly link: ServerLink,
    private readonly listeners: AffiliationListeners,
  ) {
    this.publication = new Publication(link, 'presence', listeners.onLapsed);
  }

  /** Subscribes if need be, and resolves once no change is under way. */
  follow(): Promise<AffiliationStatuses> {
    return this.turns.take(async () => {
      await this.untilSettled(await this.subscribed());
      return this.statuses;
    });
  }

  /** `names` are all the groups that are wanted. The result comes in a NOTIFY, not in the response. */
  change(names: readonly string[], options: Tamperable): Promise<AffiliationOutcome> {
    return this.turns.take(async () => {
      const { mcpttId, clientId, domain } = this.link.settings;
      const subscription = await this.subscribed();
      const pId = randomUUID();
      const groups = names.map((name) => ({ group: groupOf(name, domain) }));
      const pidf = writeAffiliationPidf({ entity: mcpttId, pId, clients: [{ clientId, groups }] });
      const parts = [
        infoPart({ requestUri: mcpttId, clientId }),
        { contentType: ContentType.pidf, body: pidf },
      ];
      await this.publication[groups.length > 0 ? 'publish' : 'remove'](parts, options);
      this.wanted = names;
      await subscription.next(({ affiliations }) => affiliations?.pId === pId);
      await this.untilSettled(subscription);
      const outcomeOf = (name: string): 'affiliated' | 'refused' =>
        this.statuses.get(groupOf(name, domain)) === 'affiliated' ? 'affiliated' : 'refused';
      return Object.fromEntries(names.map((name) => [name, outcomeOf(name)]));
    });
  }

  /** After a new log-on: a server that has lost the subscription has lost the affiliations too. */
  async restore(): Promise<void> {
    if (!this.subscription || (await this.subscription.isStillKnown())) return;
    await (this.wanted ? this.change(this.wanted, {}) : this.follow());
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
    const subscription = new Subscription(this.link, 'presence', { clients: [this.link.settings.clientId] });
    this.subscription = subscription.on('notify', (notification) => this.update(notification));
    await subscription.start();
    await subscription.next();
    return subscription;
  }

  private async untilSettled(subscription: Subscription): Promise<void> {
    if (!isSettled(this.statuses)) await subscription.next(() => isSettled(this.statuses));
  }

  private update({ affiliations }: Notification): void {
    if (!affiliations) return;
    const own = affiliations.clients.find(({ clientId }) => clientId === this.link.settings.clientId);
    this.statuses = new Map(own?.groups.map(({ group, status = 'affiliating' }) => [group, status]));
    this.listeners.onChange(this.statuses);
  }
}
