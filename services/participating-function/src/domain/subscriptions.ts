import {
  refusal,
  type EventPackage,
  type Refusal,
  type SubscriberMessage,
  type Subscription,
} from '@wilco/contracts';
import { profileAllows, type McpttId, type ProfileRight, type UserProfile } from '@wilco/mcptt';
import { boundClients, holdings, settingsOf, type UserStep } from './served-user';

/** A client that starts afresh leaves its old subscriptions behind. Past this many, one of them goes. */
const MOST_FOR_A_CLIENT = 64;

/** Any one of them opens that state of another user. Its settings are closed. */
const RIGHTS_TO_WATCH: Readonly<Record<'affiliations' | 'aliases', readonly ProfileRight[]>> = {
  affiliations: ['allow-request-to-affiliate-other-users', 'allow-request-affiliated-groups'],
  aliases: ['allow-query-functional-alias-other-user'],
};

/** TS 24.379 7.3.6, 9.2.2.2.4 and 9A.2.2.2.4. */
export function refuseSubscription(
  profile: UserProfile,
  event: EventPackage,
  about: McpttId,
  aliases = false,
): Refusal | undefined {
  const rights = event === 'presence' ? RIGHTS_TO_WATCH[aliases ? 'aliases' : 'affiliations'] : [];
  const allowed = about === profile.user || rights.some((right) => profileAllows(profile, right));
  return allowed ? undefined : { ...refusal(403), check: 'maySubscribe' };
}

function sendSettings(step: UserStep, { subscriber }: Subscription, final: boolean): void {
  const settings = boundClients(step).flatMap((client) => settingsOf(client, step.now)?.entity ?? []);
  step.send(subscriber, { type: 'notify', final, settings });
}

export function notifySettings(step: UserStep): void {
  for (const [, subscription] of holdings(step, 'subscription')) {
    if (subscription.event === 'poc-settings') sendSettings(step, subscription, false);
  }
}

function passToNotifier(step: UserStep, message: SubscriberMessage): void {
  const { type, subscription } = message;
  if (subscription.event === 'poc-settings') sendSettings(step, subscription, type === 'unsubscribe');
  else if (subscription.call) step.send({ kind: 'group-call', id: subscription.call.group }, message);
  else step.send({ kind: 'user-affiliation', id: subscription.about }, message);
}

export function endSubscription(step: UserStep, subscription: Subscription): void {
  step.parts.delete(subscription.subscriber.id);
  passToNotifier(step, { type: 'unsubscribe', subscription });
}

/** Every subscription passes through its subscriber's record, so that log-off can end it. */
export function serveSubscriber(step: UserStep, message: SubscriberMessage): void {
  const { type, subscription } = message;
  const { clientId, subscriber } = subscription;
  if (type === 'unsubscribe' && message.ended) return step.parts.delete(subscriber.id);

  const isBound = boundClients(step).some((client) => client.clientId === clientId);
  if (type === 'unsubscribe' || !isBound) return endSubscription(step, subscription);

  const others = holdings(step, 'subscription').filter(
    ([id, held]) => held.clientId === clientId && id !== subscriber.id,
  );
  for (const [, surplus] of others.slice(0, -(MOST_FOR_A_CLIENT - 1))) endSubscription(step, surplus);
  step.parts.set(subscriber.id, { kind: 'subscription', ...subscription });
  passToNotifier(step, { type, subscription });
}
