import { FormatError, toMcpttId, type McpttId } from '@wilco/mcptt';
import { mintAccessToken, uriOfName, type Site } from '@wilco/site';
import { UsageError } from './usage-error';

export const DEFAULT_TOKEN_SECONDS = 12 * 3600;
const USERS_SHOWN = 10;

/** `alice` or `sip:alice@example.org`, if the site has that user. */
export function resolveUser(site: Site, name: string): McpttId {
  let id: McpttId | undefined;
  try {
    id = toMcpttId(uriOfName(name, site.settings.domain));
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
  const user = site.users.find((candidate) => candidate.id === id);
  if (user) return user.id;
  const known = site.users.slice(0, USERS_SHOWN).map((candidate) => candidate.id);
  const more = site.users.length > USERS_SHOWN ? ', ...' : '';
  throw new UsageError(
    `the site has no user ${name}. It has: ${known.join(', ') || 'nobody'}${more}. For another site, give --site`,
  );
}

export async function tokenFor(
  site: Site,
  dataDir: string,
  user: McpttId,
  lifetimeSeconds = DEFAULT_TOKEN_SECONDS,
): Promise<string> {
  const { auth } = site.settings;
  if (auth.keys.kind !== 'generated') {
    throw new UsageError(
      `this site's tokens come from ${auth.issuer}. Wilco mints them only with "jwks: generated" in site.yaml`,
    );
  }
  return mintAccessToken({ user, lifetimeSeconds }, site.settings, dataDir).catch((error: Error) => {
    throw new UsageError(`the token key cannot be kept in --data-dir: ${error.message}`);
  });
}
