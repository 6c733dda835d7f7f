import type { ClientId, GroupId } from '@wilco/mcptt';
import { withinLimit, type Circumstances } from './affiliation-limit';
import { deaffiliating, isInterested, type Entry } from './entries';

export interface Publication {
  readonly clientId: ClientId;
  /** Absent in a refresh (RFC 3903 4.3), which asks for the same groups again. */
  readonly groups?: readonly GroupId[] | undefined;
  /** The candidate expiration interval, in seconds. */
  readonly expires: number;
  readonly pId?: string | undefined;
  readonly maxAffiliations?: number | undefined;
}

/** TS 24.379 9.2.2.2.3 steps 11 to 16: the user's entries after a PUBLISH. None of `entries` has expired. */
export function applyPublication(
  entries: readonly Entry[],
  publication: Publication,
  now: number,
  circumstances: Circumstances = {},
): Entry[] {
  const { clientId, expires, pId } = publication;
  const others = entries.filter((entry) => entry.clientId !== clientId);
  const served = entries.filter((entry) => entry.clientId === clientId);
  const leave = (entry: Entry): Entry =>
    deaffiliating(entry, now, pId, circumstances.guarded?.has(entry.group));
  if (expires === 0) return [...others, ...served.map(leave)]; // step 15

  const groups = publication.groups ?? served.filter(isInterested).map(({ group }) => group);
  const wanted = withinLimit(entries, clientId, groups, publication.maxAffiliations, circumstances);
  const expiresAt = now + expires * 1000;
  const affiliating = (group: GroupId): Entry => ({ clientId, group, status: 'affiliating', expiresAt, pId });
  const copied = served.map((entry) => {
    if (wanted.has(entry.group))
      return isInterested(entry) ? { ...entry, expiresAt } : affiliating(entry.group); // 14a i
    return isInterested(entry) ? leave(entry) : entry; // 14a ii
  });
  const known = new Set(served.map(({ group }) => group));
  const added = [...wanted].filter((group) => !known.has(group)).map(affiliating); // 14a iii
  return [...others, ...copied, ...added];
}
