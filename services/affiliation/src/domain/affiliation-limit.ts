import type { ClientId, GroupId } from '@wilco/mcptt';
import { isInterested, mayResume, type Claim, type Entry } from './entries';

/** What group documents add to a change of the user's entries. */
export interface GroupFacts {
  /** Only under the policy `priority`. Higher wins. */
  readonly priorities?: ReadonlyMap<GroupId, number> | undefined;
  /** The groups that may refuse to let the user go, for an alias that it holds (TS 24.379 9.2.2.3.3). */
  readonly guarded?: ReadonlySet<GroupId> | undefined;
}

export interface Circumstances extends GroupFacts {
  readonly claims?: readonly Claim[] | undefined;
}

/** Where a profile has no N2. */
export const MOST_AFFILIATIONS = 1000;

const groupsOf = (entries: readonly Entry[]): Set<GroupId> => new Set(entries.map(({ group }) => group));

/** Steps 14b and 8: each group once, over all the user's clients. A claim holds the place that it would take. */
const countedGroups = (entries: readonly Entry[], claims: readonly Claim[]): Set<GroupId> =>
  new Set([
    ...groupsOf(entries.filter((entry) => isInterested(entry) || mayResume(entry))),
    ...claims.flatMap(({ group, displaces }) => displaces ?? group),
  ]);

const rankOf = ({ priorities }: GroupFacts, group: GroupId): number => priorities?.get(group) ?? 0;

/**
 * 9.2.2.2.3 step 14c and 9.2.2.2.15 step 9c: as many of `wanted` as N2 allows. Priority decides, if that is the
 * policy; then what the client has already; then the order of the request.
 */
export function withinLimit(
  entries: readonly Entry[],
  clientId: ClientId,
  wanted: readonly GroupId[],
  limit = MOST_AFFILIATIONS,
  circumstances: Circumstances = {},
): Set<GroupId> {
  const { claims = [], guarded } = circumstances;
  const held = groupsOf(entries.filter((entry) => entry.clientId === clientId && isInterested(entry)));
  const staying = entries.filter(
    (entry) =>
      entry.clientId !== clientId ||
      mayResume(entry) ||
      guarded?.has(entry.group) ||
      (entry.urgent && wanted.includes(entry.group)),
  );
  const counted = countedGroups(staying, claims);
  // A group that went past N2 leaves no room for a new one, but pushes out none that the client has.
  const excess = Math.max(countedGroups(entries, claims).size - limit, 0);
  const limitForHeld = limit + Math.min(excess, groupsOf(staying.filter(({ urgent }) => urgent)).size);

  const preferred = [...new Set([...wanted.filter((group) => held.has(group)), ...wanted])].sort(
    (one, other) => rankOf(circumstances, other) - rankOf(circumstances, one),
  );
  for (const group of preferred) {
    if (counted.size < (held.has(group) ? limitForHeld : limit)) counted.add(group);
  }
  return new Set(preferred.filter((group) => counted.has(group)));
}

/**
 * 9.2.2.2.12 steps 8 and 9: the client's groups of lower priority that must go to make room for one more. Empty if
 * there is room, and undefined if none can be made.
 */
export function makeRoom(
  entries: readonly Entry[],
  clientId: ClientId,
  group: GroupId,
  limit = MOST_AFFILIATIONS,
  circumstances: Circumstances = {},
): readonly GroupId[] | undefined {
  const { claims = [], guarded } = circumstances;
  const counted = countedGroups(entries, claims);
  // Its place may be about to go to another group.
  if (claims.some(({ displaces }) => displaces?.includes(group))) return undefined;
  if (counted.has(group) || counted.size < limit) return [];
  const promised = claims.find((claim) => claim.group === group && claim.displaces?.length);
  if (promised) return promised.displaces;

  const isFixed = (entry: Entry): boolean | undefined =>
    entry.clientId !== clientId || mayResume(entry) || entry.urgent || guarded?.has(entry.group);
  const fixed = countedGroups(entries.filter(isFixed), claims);
  const lower = [...counted]
    .filter((other) => !fixed.has(other) && rankOf(circumstances, other) < rankOf(circumstances, group))
    .sort((one, other) => rankOf(circumstances, other) - rankOf(circumstances, one));
  const needed = counted.size - limit + 1;
  return lower.length >= needed ? lower.slice(-needed) : undefined;
}
