import type { FunctionalAlias, GroupDocument, McpttId, User, UserProfile } from '@wilco/mcptt';
import type { BriefUser } from './brief-users';
import { withoutDuplicates } from './duplicates';
import type { Findings } from './findings';
import type { Sourced } from './origin';

export interface Users {
  readonly users: User[];
  readonly profiles: Sourced<UserProfile>[];
}

const TAKEOVER = 'allow-takeover-functional-alias-other-user';

function byUser<T>(things: readonly T[], usersOf: (thing: T) => McpttId[]): Map<McpttId, T[]> {
  const index = new Map<McpttId, T[]>();
  for (const thing of things) {
    for (const user of usersOf(thing)) {
      const known = index.get(user);
      if (known) known.push(thing);
      else index.set(user, [thing]);
    }
  }
  return index;
}

/** A brief profile lists the groups and aliases that name its user, and may take over an alias that allows it. */
function completed(
  { document, withheld }: BriefUser,
  groups: GroupDocument[] = [],
  aliases: FunctionalAlias[] = [],
): UserProfile {
  const takesOver = aliases.some(({ allowTakeover }) => allowTakeover) && !withheld.includes(TAKEOVER);
  return {
    ...document,
    groups: groups.map(({ id }) => id),
    functionalAliases: aliases.map(({ id }) => id),
    rights: takesOver ? [...new Set([...document.rights, TAKEOVER])] : document.rights,
  };
}

/** Joins the XML profiles and the `users:` of site.yaml. Where a user has both, the XML is the profile. */
export function assembleUsers(
  written: { readonly xml: readonly Sourced<UserProfile>[]; readonly brief: readonly BriefUser[] },
  {
    groups,
    aliases,
  }: { readonly groups: readonly GroupDocument[]; readonly aliases: readonly FunctionalAlias[] },
  findings: Findings,
): Users {
  const xml = withoutDuplicates(
    written.xml,
    ({ user, index }) => ({ uri: user, label: `profile ${index} of ${user}` }),
    findings,
  );
  const brief = withoutDuplicates(
    written.brief,
    ({ user }) => ({ uri: user, label: `the user ${user}` }),
    findings,
  );
  const xmlFiles = new Map(xml.map(({ document, origin }) => [document.user, origin(document.user).file]));
  const localSettings = new Map(brief.map((entry) => [entry.document.user, entry]));
  const memberships = byUser(groups, ({ members }) => members.map(({ id }) => id));
  const ownAliases = byUser(aliases, ({ users }) => users);

  const briefProfiles = brief.flatMap((entry) => {
    const { document, origin, profileOptions } = entry;
    const file = xmlFiles.get(document.user);
    if (file === undefined)
      return {
        document: completed(entry, memberships.get(document.user), ownAliases.get(document.user)),
        origin,
      };
    for (const option of profileOptions) {
      option.fault(`this user's profile is ${file}, so only prearrangedCalls and chatCalls may be set here`);
    }
    return [];
  });

  const profiles = [...briefProfiles, ...xml];
  const users = new Map<McpttId, User>();
  for (const { document: profile } of profiles) {
    const { prearrangedCalls = true, chatCalls = true } = localSettings.get(profile.user) ?? {};
    const user = users.get(profile.user);
    if (user) user.profiles.push(profile);
    else users.set(profile.user, { id: profile.user, profiles: [profile], prearrangedCalls, chatCalls });
  }
  for (const user of users.values()) user.profiles.sort((a, b) => a.index - b.index);
  return { users: [...users.values()], profiles };
}
