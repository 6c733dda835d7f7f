import { identify, refusal, sameOrigin, type Origin, type Refusal } from '@wilco/contracts';
import type { ClientId, McpttId } from '@wilco/mcptt';
import type { EdgeContext } from './context';
import { originsOf, routeOf, type Arrival } from './domain/trust';

const isUnknownUser = (answer: object): boolean =>
  'refusal' in answer && (answer.refusal as Refusal).status === 404;

/** Asks as each identity that the request may be from, until the participating function knows one. */
export async function askAsSender<Answer extends object>(
  { edge }: EdgeContext,
  arrival: Arrival,
  ask: (origin: Origin) => Promise<Answer | { refusal: Refusal }>,
): Promise<(Answer & { origin: Origin }) | { refusal: Refusal }> {
  let refused = { refusal: refusal(404, 141) };
  for (const origin of originsOf(edge, arrival)) {
    const answer = await ask(origin);
    if (!('refusal' in answer)) return { ...answer, origin };
    refused = answer;
    if (!isUnknownUser(answer)) break;
  }
  return refused;
}

interface DialogOwner {
  readonly client: Origin;
  readonly user: McpttId;
  readonly clientId: ClientId | undefined;
}

/**
 * Knowing a dialog's tags is not enough to speak in it. A request must come from the core, if the dialog did; else on
 * the dialog's flow, or on one where the same client has since presented its token. Gives the client's route from now.
 */
export async function ownerAt(
  { edge, platform }: EdgeContext,
  arrival: Arrival,
  { client, user, clientId }: DialogOwner,
): Promise<Origin | undefined> {
  const origin = { ...client, route: routeOf(edge, arrival, client.route.via) };
  if (client.route.via === 'core') return arrival.fromTrustedPeer ? origin : undefined;
  if (sameOrigin(origin, client)) return origin;
  const sender = await platform.ask(identify, { origin, info: { clientId } }, { affinity: user });
  return 'user' in sender && sender.user === user && sender.clientId === clientId ? origin : undefined;
}
