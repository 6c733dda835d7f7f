import { documentsChanged, getServiceConfiguration, getUser } from '@wilco/contracts';
import type { FunctionalAlias, McpttId, ServiceConfiguration } from '@wilco/mcptt';
import type { Platform, RecordHost } from '@wilco/platform';
import { holdersOf, recordAliasInterest, reviewHolders, type Holder } from './domain/alias-owner';
import { keepUnderReview, RETRY_MS, reviewIsDue, type Occasion, type UnderReview } from './domain/review';
import { Reviews } from './reviews';

const aliasIn = ({ functionalAliases }: ServiceConfiguration, id: string): FunctionalAlias | undefined =>
  functionalAliases.find((alias) => alias.id === id);

/** The owner's side of each functional alias (TS 24.379 9A.2.2.3). The record's id is the alias. */
export class AliasOwners {
  private readonly records: RecordHost<'functional-alias', UnderReview, Holder, 'review'>;

  constructor(private readonly platform: Platform) {
    const { documents } = platform;
    const reviews = new Reviews(platform, {
      review: (id, occasion) => this.review(id, occasion),
      postpone: (id) => this.records.apply(id, (step) => keepUnderReview(step, RETRY_MS)),
    });
    this.records = platform.host<'functional-alias', UnderReview, Holder, 'review'>({
      kind: 'functional-alias',
      format: 1,
      async receive(step, interest) {
        const alias = interest.activation && aliasIn(await documents.serviceConfiguration(), step.id);
        if (alias) reviews.known.add(step.id);
        recordAliasInterest(step, interest, alias);
      },
      onTimer: reviewIsDue,
      perform: (_, id) => reviews.due(id),
    });
    platform.hear(documentsChanged, async (change) => {
      if (change.documents !== 'users') return;
      const service = await documents.serviceConfiguration().catch(() => undefined);
      await reviews.announced([...reviews.known, ...(service?.functionalAliases ?? []).map(({ id }) => id)]);
    });
  }

  holders(alias: string): Promise<McpttId[]> {
    return this.records.apply(alias, holdersOf);
  }

  private async review(alias: string, occasion: Occasion): Promise<void> {
    const { platform } = this;
    const holders = await this.holders(alias);
    if (holders.length === 0) return;
    const service = await platform.ask(getServiceConfiguration, {});
    const users = await Promise.all(
      holders.map(async (id) => [id, (await platform.ask(getUser, { id })).user] as const),
    );
    await this.records.apply(alias, (step) =>
      reviewHolders(step, aliasIn(service, alias), new Map(users), occasion),
    );
  }
}
