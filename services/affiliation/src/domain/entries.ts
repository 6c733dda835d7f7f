import type { ClientId, GroupId } from '@wilco/mcptt';

/** TS 24.379 9.2.2.2.2: one client's standing in one group. A deaffiliated entry is simply dropped. */
export interface Entry {
  readonly clientId: ClientId;
  readonly group: GroupId;
  readonly status: 'affiliating' | 'affiliated' | 'deaffiliating';
  readonly expiresAt: number;
  /** Of the PUBLISH that began the change under way. */
  readonly pId?: string | undefined;
  /** Of the request that told the group of that change. Absent until it is told. */
  readonly revision?: number | undefined;
}

const TIMER_F_MS = 32_000;
/** Where a profile has no N2. */
const MOST_AFFILIATIONS = 1000;

export const isInterested = ({ status }: Entry): boolean => status !== 'deaffiliating';

export const deaffiliating = ({ clientId, group }: Entry, now: number, pId?: string): Entry => ({
  clientId,
  group,
  status: 'deaffiliating',
  expiresAt: now + 2 * TIMER_F_MS,
  pId,
});

/**
 * 9.2.2.2.3 steps 14b and c: as many of `wanted` as N2 allows, counting each group once over all the user's
 * clients. The policy: what the client has already comes first, then the order of the request.
 */
export function withinLimit(
  entries: readonly Entry[],
  clientId: ClientId,
  wanted: readonly GroupId[],
  limit = MOST_AFFILIATIONS,
): Set<GroupId> {
  const groupsOf = (own: boolean): Set<GroupId> =>
    new Set(
      entries
        .filter((entry) => isInterested(entry) && (entry.clientId === clientId) === own)
        .map(({ group }) => group),
    );
  const [held, counted] = [groupsOf(true), groupsOf(false)];
  const allowed = new Set<GroupId>();
  for (const group of [...wanted.filter((one) => held.has(one)), ...wanted]) {
    if (!counted.has(group) && counted.size >= limit) continue;
    counted.add(group);
    allowed.add(group);
  }
  return allowed;
}
