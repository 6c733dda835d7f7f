import { isDeepStrictEqual } from 'node:util';
import type { Site, SiteSettings } from '../site';

/** A site as it is now, and the IDs of what was added, changed or removed. */
export interface SiteChange {
  readonly site: Site;
  readonly groups: string[];
  readonly users: string[];
  readonly serviceConfiguration: boolean;
}

function differingIds<T extends { readonly id: string }>(
  before: readonly T[],
  after: readonly T[],
): string[] {
  const earlier = new Map(before.map((document) => [document.id, document]));
  const remaining = new Set(after.map(({ id }) => id));
  const changed = after.filter((document) => !isDeepStrictEqual(earlier.get(document.id), document));
  return [...changed, ...before.filter(({ id }) => !remaining.has(id))].map(({ id }) => id);
}

export const changeBetween = (before: Site, after: Site): SiteChange => ({
  site: after,
  groups: differingIds(before.groups, after.groups),
  users: differingIds(before.users, after.users),
  serviceConfiguration: !isDeepStrictEqual(before.serviceConfiguration, after.serviceConfiguration),
});

/** The top-level keys of site.yaml. */
export const differingSettings = (before: SiteSettings, after: SiteSettings): string[] =>
  (Object.keys(after) as (keyof SiteSettings)[]).filter((key) => !isDeepStrictEqual(before[key], after[key]));

/** Half of a YAML file is often valid YAML, where half of an XML document never is. */
export function cutOff(before: string, after: string): 'in a line' | 'after a line' | undefined {
  if (after === '' || !before.startsWith(after) || before.slice(after.length).trim() === '') return undefined;
  return after.endsWith('\n') || before[after.length] === '\n' ? 'after a line' : 'in a line';
}
