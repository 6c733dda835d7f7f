import type { PublicIdentity } from '@wilco/mcptt';
import { abandonLeg } from './leg-relay';
import { withdrawNotices } from './notices';
import {
  endOfBinding,
  holdings,
  settingsOf,
  storeClients,
  userOf,
  type Client,
  type UserStep,
} from './served-user';
import { endSubscription, notifySettings } from './subscriptions';

/** Tells the index of public identities whether any client is still bound to this one. */
export function reportUse(step: UserStep, identity: PublicIdentity, claim?: string): void {
  const inUse = step.state?.clients.some(({ origin }) => origin.publicIdentity === identity) ?? false;
  step.send({ kind: 'public-identity', id: identity }, { type: 'in-use', user: userOf(step), inUse, claim });
}

/** TS 24.379 7.3.5: the client's binding, settings and affiliations go, and so do its calls and subscriptions. */
export function logOff(step: UserStep, leaving: Client, cause: string): void {
  const { clientId, origin } = leaving;
  const others = step.state?.clients.filter((client) => client.clientId !== clientId) ?? [];
  storeClients(step, others);
  reportUse(step, origin.publicIdentity);
  step.send(
    { kind: 'user-affiliation', id: step.id },
    { type: 'logged-off', clientId: others.length > 0 ? clientId : undefined },
  );
  for (const [id, leg] of holdings(step, 'leg')) if (leg.clientId === clientId) abandonLeg(step, id, leg);
  step.callId = undefined;
  for (const [, subscription] of holdings(step, 'subscription')) {
    if (subscription.clientId === clientId) endSubscription(step, subscription);
  }
  withdrawNotices(step, leaving);
  notifySettings(step);
  step.log('info', 'logged off', { user: step.id, clientId, cause });
}

export function expireClients(step: UserStep): void {
  for (const client of step.state?.clients ?? []) {
    if (endOfBinding(client) <= step.now) logOff(step, client, 'expired');
  }
  const clients = step.state?.clients ?? [];
  storeClients(
    step,
    clients.map((client) => ({ ...client, settings: settingsOf(client, step.now) })),
  );
  if (clients.some((client) => client.settings && !settingsOf(client, step.now))) notifySettings(step);
}

export function displaceClients(step: UserStep, identity: PublicIdentity): void {
  for (const client of step.state?.clients ?? []) {
    if (client.origin.publicIdentity === identity)
      logOff(step, client, 'its public identity went to another user');
  }
}
