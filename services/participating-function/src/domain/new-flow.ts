import { sameOrigin } from '@wilco/contracts';
import { redirectNotices } from './notices';
import { holdings, type Client, type UserStep } from './served-user';

/**
 * A direct client has presented its token on another flow, and its calls and subscriptions follow it there. A leg that
 * is still being set up stays: its transaction is on the old flow.
 */
export function followToNewFlow(step: UserStep, previous: Client, client: Client): void {
  const { clientId, origin } = client;
  const hasMoved = !sameOrigin(origin, previous.origin);
  if (hasMoved) redirectNotices(step, client);
  const isDirect = previous.origin.route.via === 'flow' && origin.route.via === 'flow';
  if (!isDirect || !hasMoved) return;
  const moved = { type: 'moved', client: origin } as const;
  const { edge: replica } = origin.route;

  for (const [id, leg] of holdings(step, 'leg')) {
    if (leg.clientId !== clientId || leg.phase !== 'connected') continue;
    const edge = { kind: 'sip-leg', id, replica } as const;
    step.parts.set(id, { ...leg, edge });
    step.send(edge, moved);
  }
  for (const [id, subscription] of holdings(step, 'subscription')) {
    if (subscription.clientId !== clientId) continue;
    const subscriber = { ...subscription.subscriber, replica };
    step.parts.set(id, { ...subscription, subscriber });
    step.send(subscriber, moved);
  }
}
