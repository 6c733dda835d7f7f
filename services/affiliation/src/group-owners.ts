import { createHash } from 'node:crypto';
import { documentsChanged, getGroup, type AffiliatedMember, type MessageTo } from '@wilco/contracts';
import type { GroupId, McpttId } from '@wilco/mcptt';
import type { Platform, RecordHost } from '@wilco/platform';
import type { AliasOwners } from './alias-owners';
import { affiliatedMembers, recordInterest, reviewMembers } from './domain/group-affiliation';
import type { GroupEntry, GroupStep } from './domain/group-affiliation';
import { keepUnderReview, RETRY_MS, reviewIsDue, type Occasion, type UnderReview } from './domain/review';
import { Reviews } from './reviews';

/** The group's side of affiliation (TS 24.379 9.2.2.3). The record's id is the group. */
export class GroupOwners {
  private readonly records: RecordHost<'group-affiliation', UnderReview, GroupEntry, 'review'>;
  private readonly reviews: Reviews;

  constructor(
    private readonly platform: Platform,
    private readonly aliases: Pick<AliasOwners, 'holders'>,
  ) {
    this.reviews = new Reviews(platform, {
      review: (id, occasion) => this.review(id as GroupId, occasion),
      postpone: (id) => this.records.apply(id, (step) => keepUnderReview(step, RETRY_MS)),
    });
    this.records = platform.host<'group-affiliation', UnderReview, GroupEntry, 'review'>({
      kind: 'group-affiliation',
      format: 1,
      receive: (step, interest) => this.receive(step, interest),
      onTimer: reviewIsDue,
      perform: (_, id) => this.reviews.due(id),
    });
    platform.hear(documentsChanged, async ({ documents, ids }) => {
      if (documents === 'groups') await this.reviews.announced(ids ?? this.reviews.known);
    });
  }

  list(group: GroupId, user: McpttId | undefined): Promise<AffiliatedMember[]> {
    return this.records.apply(group, (step) => affiliatedMembers(step, user));
  }

  private async receive(step: GroupStep, interest: MessageTo<'group-affiliation'>): Promise<void> {
    const { clients, aliases = [] } = interest;
    // Leaving needs no document unless an alias may forbid it, so it works while documents cannot be had.
    const needsDocument = clients.length > 0 || aliases.length > 0;
    const group = needsDocument ? await this.platform.documents.group(step.id as GroupId) : undefined;
    if (group) this.reviews.known.add(step.id);
    const holders = await Promise.all(
      aliases
        .filter((alias) => group?.aliasesForbiddenToDeaffiliateLast.includes(alias))
        .map(async (alias) => [alias, await this.aliases.holders(alias)] as const),
    );
    recordInterest(step, interest, group, new Map(holders));
  }

  private async review(id: GroupId, occasion: Occasion): Promise<void> {
    const { group } = await this.platform.ask(getGroup, { id });
    const digest = createHash('sha256')
      .update(JSON.stringify(group ?? null))
      .digest('base64url');
    await this.records.apply(id, (step) => reviewMembers(step, { group, digest }, occasion));
  }
}
