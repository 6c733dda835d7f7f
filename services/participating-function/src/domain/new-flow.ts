import { sameOrigin } from '@wilco/contracts';
import { holdings, type Client, type UserStep } from './served-user';

/**
 * A direct client has presented its token on another flow, and its calls and subscriptions follow it there. A leg that
 * is still being set up stays: its transaction is on the old flow.
 */
export function followToNewFlow(step: UserStep, previous: Client, { clientId, origin }: Client): void {
  const isDirect = previous.origin.route.via === 'flow' && origin.route.via === 'flow';
  if (!isDirect || sameOrigin(origin, previous.origin)) return;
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
