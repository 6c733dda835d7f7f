import type { Subscription } from '@wilco/contracts';
import type { AffiliationPidf, AliasPidf } from '@wilco/mcptt';
import type { Entry } from './entries';
import { openClaims, stateOf, unexpired, type UserStep } from './user-record';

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

/** A claim shows as `affiliating` (9.2.2.2.12 step 7b), unless that would show more than N2. */
function shownEntries(step: UserStep): Entry[] {
  const entries = unexpired(step);
  for (const { clientId, group, expiresAt, displaces } of openClaims(step)) {
    if (displaces || entries.some((entry) => entry.clientId === clientId && entry.group === group)) continue;
    entries.push({ clientId, group, status: 'affiliating', expiresAt });
  }
  return entries;
}

function aliasStatus(step: UserStep, { user, clientId, about }: Subscription, pId?: string): AliasPidf {
  const { aliases } = stateOf(step);
  return {
    entity: about,
    clientId: user === about ? clientId : aliases[0]?.clientId,
    pId,
    aliases: aliases.map(({ id, status }) => ({ id, status })),
  };
}

/** 9.2.2.2.5 and 9A.2.2.2.5. */
export function notify(step: UserStep, subscription: Subscription, final: boolean, pId?: string): void {
  if (!subscription.aliases) {
    const affiliations = affiliationStatus(shownEntries(step), subscription, pId);
    return step.send(subscription.subscriber, { type: 'notify', final, affiliations });
  }
  // Behind `aliases-changed`: a client may use an alias as soon as it sees `activated`.
  const told = { type: 'notify', final, aliases: aliasStatus(step, subscription, pId) } as const;
  step.send(
    { kind: 'served-user', id: step.id },
    { type: 'pass-on', subscriber: subscription.subscriber, notify: told },
  );
}

export function notifyAffiliations(step: UserStep, pId?: string): void {
  for (const one of stateOf(step).subscriptions) if (!one.aliases) notify(step, one, false, pId);
}

export function notifyAliases(step: UserStep, pId?: string): void {
  for (const one of stateOf(step).subscriptions) if (one.aliases) notify(step, one, false, pId);
}
