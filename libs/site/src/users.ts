import type { GroupDocument, GroupId, McpttId, User, UserProfile } from '@wilco/mcptt';
import type { BriefUser } from './brief-users';
import { withoutDuplicates } from './duplicates';
import type { Findings } from './findings';
import type { Sourced } from './origin';

export interface Users {
  readonly users: User[];
  readonly profiles: Sourced<UserProfile>[];
}

function groupsByMember(groups: readonly GroupDocument[]): Map<McpttId, GroupId[]> {
  const memberships = new Map<McpttId, GroupId[]>();
  for (const group of groups) {
    for (const { id } of group.members) {
      const known = memberships.get(id);
      if (known) known.push(group.id);
      else memberships.set(id, [group.id]);
    }
  }
  return memberships;
}

/** Joins the XML profiles and the `users:` of site.yaml. Where a user has both, the XML is the profile. */
export function assembleUsers(
  written: { readonly xml: readonly Sourced<UserProfile>[]; readonly brief: readonly BriefUser[] },
  groups: readonly GroupDocument[],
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
  const memberships = groupsByMember(groups);

  const briefProfiles = brief.flatMap(({ document, origin, profileOptions }) => {
    const file = xmlFiles.get(document.user);
    if (file === undefined)
      return { document: { ...document, groups: memberships.get(document.user) ?? [] }, origin };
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
