import { memberOf, type ClientId, type GroupDocument, type GroupId, type McpttId } from '@wilco/mcptt';
import { UnavailableError, type Platform } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import { MOST_AFFILIATIONS, type GroupFacts } from './domain/affiliation-limit';
import { activeAliases, openClaims, unexpired, type UserStep } from './domain/user-record';

interface Wish {
  readonly clientId: ClientId;
  readonly groups?: readonly GroupId[] | undefined;
  readonly maxAffiliations?: number | undefined;
}

type Documents = Pick<Platform['documents'], 'group'>;

/** Undefined if any of them cannot be had. */
async function documentsOf(
  documents: Documents,
  groups: readonly GroupId[],
): Promise<(readonly [GroupId, GroupDocument | undefined])[] | undefined> {
  try {
    return await Promise.all(groups.map(async (id) => [id, await documents.group(id)] as const));
  } catch (error) {
    if (error instanceof UnavailableError) return undefined;
    throw error;
  }
}

/** Without the documents there are no priorities, and then the client keeps what it has. */
async function prioritiesOf(
  documents: Documents,
  user: McpttId,
  groups: GroupId[],
): Promise<GroupFacts['priorities']> {
  // A group that will refuse the user must push out no other.
  const rank = (group?: GroupDocument): number =>
    group && memberOf(group, user) ? (group.priority ?? 0) : -1;
  return new Map((await documentsOf(documents, groups))?.map(([id, group]) => [id, rank(group)]));
}

/** Without the documents, any of the groups may refuse. */
async function guardedAmong(
  documents: Documents,
  groups: GroupId[],
  aliases: string[],
): Promise<Set<GroupId>> {
  const guards = (group?: GroupDocument): boolean =>
    aliases.some(
      (alias) =>
        group?.aliasesForbiddenToDeaffiliate.includes(alias) ||
        group?.aliasesForbiddenToDeaffiliateLast.includes(alias),
    );
  const found = await documentsOf(documents, groups);
  return new Set(found?.filter(([, group]) => guards(group)).map(([id]) => id) ?? groups);
}

/** Looks up only what can change the outcome of the wish, which is mostly nothing. */
export async function groupFacts(
  documents: Documents,
  { keepBy }: SiteSettings['affiliation'],
  step: UserStep,
  { clientId, groups = [], maxAffiliations = MOST_AFFILIATIONS }: Wish,
): Promise<GroupFacts> {
  const entries = unexpired(step);
  const held = entries.filter((entry) => entry.clientId === clientId).map(({ group }) => group);
  const all = new Set([...entries, ...openClaims(step)].map(({ group }) => group).concat(groups));
  const aliases = activeAliases(step);
  const [priorities, guarded] = await Promise.all([
    keepBy === 'priority' && all.size > maxAffiliations
      ? prioritiesOf(documents, step.id as McpttId, [...new Set([...held, ...groups])])
      : undefined,
    aliases.length > 0 ? guardedAmong(documents, held, aliases) : undefined,
  ]);
  return { priorities, guarded };
}
