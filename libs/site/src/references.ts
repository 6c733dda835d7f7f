import {
  closestName,
  memberOf,
  type FunctionalAlias,
  type GroupDocument,
  type UserProfile,
} from '@wilco/mcptt';
import type { Findings } from './findings';
import type { Origin, Sourced } from './origin';

/** Each suggestion looks at every name, so a site full of faults gets only a few. */
const MAX_SUGGESTIONS = 20;

type ReferenceCheck = (uri: string, origin: Origin) => void;

/** A URI may belong to another system, and a member may get a profile later. Neither is a fault. */
function referenceCheck(
  kind: 'user' | 'group',
  known: readonly string[],
  findings: Findings,
): ReferenceCheck {
  const uris = new Set(known);
  const names = known.flatMap((uri) => /^sip:([^@]+)@/.exec(uri)?.[1] ?? []);
  let suggestionsLeft = MAX_SUGGESTIONS;
  return (uri, origin) => {
    if (uris.has(uri)) return;
    const mention = origin(uri);
    if (mention.bareName === undefined) return findings.warn(mention, `${uri} is not a ${kind} of this site`);
    const meant = suggestionsLeft-- > 0 ? closestName(mention.bareName, names) : undefined;
    const hint = meant === undefined || meant === mention.bareName ? '' : `: did you mean "${meant}"?`;
    const cause = `there is no ${kind} "${mention.bareName}"${hint}`;
    if (kind === 'user') findings.warn(mention, cause);
    else findings.fault(mention, cause);
  };
}

export function checkReferencesToUsers(
  {
    groups,
    aliases,
  }: { groups: readonly Sourced<GroupDocument>[]; aliases: readonly Sourced<FunctionalAlias>[] },
  profiles: readonly Sourced<UserProfile>[],
  findings: Findings,
): void {
  const check = referenceCheck(
    'user',
    profiles.map(({ document }) => document.user),
    findings,
  );
  for (const { document, origin } of groups) {
    const named = [...document.members.map(({ id }) => id), ...document.rules.flatMap(({ users }) => users)];
    for (const user of new Set(named)) check(user, origin);
  }
  const users = new Set(profiles.map(({ document }) => document.user));
  const listed = new Set(
    profiles.flatMap(({ document }) => document.functionalAliases.map((id) => `${document.user} ${id}`)),
  );
  for (const { document: alias, origin } of aliases) {
    for (const user of alias.users) {
      check(user, origin);
      if (users.has(user) && !listed.has(`${user} ${alias.id}`))
        findings.warn(
          origin(user),
          `${user} cannot activate ${alias.id}: the profile's <FunctionalAliasList> lacks it`,
        );
    }
  }
}

export function checkReferencesToGroups(
  groups: readonly Sourced<GroupDocument>[],
  profiles: readonly Sourced<UserProfile>[],
  findings: Findings,
): void {
  const groupsById = new Map(groups.map(({ document }) => [document.id, document]));
  const check = referenceCheck('group', [...groupsById.keys()], findings);
  for (const { document: profile, origin } of profiles) {
    for (const id of profile.implicitAffiliations) {
      check(id, origin);
      const group = groupsById.get(id);
      if (group && !memberOf(group, profile.user)) {
        findings.warn(origin(id), `${profile.user} is implicitly affiliated to ${id} but is not a member`);
      }
    }
  }
}
