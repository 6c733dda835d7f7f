import type { MessageTo, SubscriberMessage } from '@wilco/contracts';
import type { ClientId, McpttId } from '@wilco/mcptt';
import type { Behaviour } from '@wilco/platform';
import type { GroupFacts } from './affiliation-limit';
import { applyPublication } from './explicit-affiliation';
import { addConfiguredGroups } from './implicit-affiliation';
import { prolongClaim, settleClaim } from './implicit-request';
import { notify, notifyAffiliations } from './notification';
import { followGroup, replaceEntries } from './telling-groups';
import { dropAliases, followOwner, publishAliases } from './user-aliases';
import { openClaims, stateOf, store, unexpired, type UserAffiliations, type UserStep } from './user-record';

/** A PUBLISH may name any client, so their number needs a bound of its own. */
const MOST_CLIENTS = 64;

/** TS 24.379 9.2.2.2.4 and 9A.2.2.2.4. */
function serveSubscriber(step: UserStep, { type, subscription }: SubscriberMessage): void {
  const others = stateOf(step).subscriptions.filter(
    ({ subscriber }) => subscriber.id !== subscription.subscriber.id,
  );
  store(step, { subscriptions: type === 'subscribe' ? [...others, subscription] : others });
  notify(step, subscription, type === 'unsubscribe');
}

function hasRoomFor(step: UserStep, clientId: ClientId): boolean {
  const clients = new Set(unexpired(step).map((entry) => entry.clientId)).add(clientId);
  return clients.size <= MOST_CLIENTS;
}

/** 7.3.5. Aliases go with the user's last client. */
function logOff(step: UserStep, client: ClientId | undefined): void {
  const stays = ({ clientId }: { clientId: ClientId }): boolean => (client ?? clientId) !== clientId;
  store(step, { claims: openClaims(step).filter(stays) });
  replaceEntries(step, unexpired(step).filter(stays));
  if (client === undefined) dropAliases(step);
}

function announceReturn(step: UserStep, { clientId, moved }: { clientId: ClientId; moved: boolean }): void {
  const user = step.id as McpttId;
  for (const entry of unexpired(step)) {
    if (entry.clientId === clientId && entry.status === 'affiliated')
      step.send({ kind: 'group-call', id: entry.group }, { type: 'client-returned', user, clientId, moved });
  }
}

export function receiveAtUser(
  step: UserStep,
  message: MessageTo<'user-affiliation'>,
  facts: GroupFacts = {},
): void {
  const [entries, circumstances] = [unexpired(step), { ...facts, claims: openClaims(step) }];
  switch (message.type) {
    case 'published':
      if (!hasRoomFor(step, message.clientId)) return notifyAffiliations(step, message.pId);
      return replaceEntries(step, applyPublication(entries, message, step.now, circumstances), message.pId);
    case 'logged-on': {
      const extended = addConfiguredGroups(entries, message, step.now, circumstances);
      return extended === entries ? undefined : replaceEntries(step, extended);
    }
    case 'returned':
      return announceReturn(step, message);
    case 'logged-off':
      return logOff(step, message.clientId);
    case 'decided':
      return followGroup(step, message);
    case 'implicit-pending':
      return prolongClaim(step, message.request);
    case 'implicit-settled':
      return settleClaim(step, message);
    case 'aliases-published':
      return publishAliases(step, message);
    case 'alias-decided':
      return followOwner(step, message);
    default:
      return serveSubscriber(step, message);
  }
}

export const userAffiliation: Behaviour<'user-affiliation', UserAffiliations> = {
  kind: 'user-affiliation',
  format: 1,
  receive: receiveAtUser,

  onTimer(step, timer) {
    if (timer === 'aliases') return dropAliases(step, step.now);
    store(step, { claims: openClaims(step) });
    replaceEntries(step, unexpired(step));
  },
};
