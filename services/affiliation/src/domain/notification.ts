import type { Subscription } from '@wilco/contracts';
import type { AffiliationPidf } from '@wilco/mcptt';
import type { Entry } from './entries';

/**
 * TS 24.379 9.2.2.2.5: the whole state, since clients build their next PUBLISH from it. A subscriber's own client
 * comes first, and is there even with no groups, for clients that read one tuple only.
 */
export function affiliationStatus(
  entries: readonly Entry[],
  { user, clientId, about, filter }: Subscription,
  pId: string | undefined,
): AffiliationPidf {
  const clients = filter ?? [
    ...(user === about ? [clientId] : []),
    ...entries.map((entry) => entry.clientId),
  ];
  return {
    entity: about,
    pId,
    clients: [...new Set(clients)].map((id) => ({
      clientId: id,
      groups: entries
        .filter((entry) => entry.clientId === id)
        .map(({ group, status, expiresAt }) => ({ group, status, expiresAt })),
    })),
  };
}
