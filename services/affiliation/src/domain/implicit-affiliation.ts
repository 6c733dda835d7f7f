import { MAX_EXPIRES } from '@wilco/mcptt';
import type { Circumstances } from './affiliation-limit';
import { isInterested, type Entry } from './entries';
import { applyPublication, type Publication } from './explicit-affiliation';

/** TS 24.379 9.2.2.2.15 steps 5 to 10: adds the profile's groups to those that the client has, up to N2. */
export function addConfiguredGroups(
  entries: readonly Entry[],
  { clientId, groups = [], maxAffiliations }: Omit<Publication, 'expires' | 'pId'>,
  now: number,
  circumstances: Circumstances = {},
): readonly Entry[] {
  const served = entries.filter((entry) => entry.clientId === clientId);
  const added = groups.filter((group) => !served.some((entry) => entry.group === group)); // step 8b
  if (added.length === 0) return entries; // step 8c

  const held = served.filter(isInterested).map(({ group }) => group);
  const publication = { clientId, groups: [...held, ...added], expires: MAX_EXPIRES, maxAffiliations };
  // Unlike a PUBLISH, this renews nothing (step 8a).
  return applyPublication(entries, publication, now, circumstances).map(
    (entry) =>
      served.find(
        ({ clientId: id, group, status }) =>
          id === entry.clientId && group === entry.group && status === entry.status,
      ) ?? entry,
  );
}
