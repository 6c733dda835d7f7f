import { identify, refusal, sameOrigin, type Origin, type Refusal } from '@wilco/contracts';
import type { ClientId, McpttId } from '@wilco/mcptt';
import type { EdgeContext } from './context';
import { assertedIdentities, originsOf, routeOf, type Arrival } from './domain/trust';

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

/** A core need not assert anyone in a dialog, but whoever it does assert must be logged on as the owner. */
async function assertsAnotherUser(
  context: EdgeContext,
  arrival: Arrival,
  { client, user }: DialogOwner,
): Promise<boolean> {
  const asserted = assertedIdentities(arrival);
  if (asserted.length === 0 || asserted.includes(client.publicIdentity)) return false;
  const sender = await askAsSender(context, arrival, (origin) =>
    context.platform.ask(identify, { origin }, { affinity: origin.publicIdentity }),
  );
  return !('user' in sender) || sender.user !== user;
}

/**
 * Knowing a dialog's tags is not enough to speak in it. A request must come from the core, if the dialog did; else on
 * the dialog's flow, or on one where the same client has since presented its token. Gives the client's route from now.
 */
export async function ownerAt(
  context: EdgeContext,
  arrival: Arrival,
  owner: DialogOwner,
): Promise<Origin | undefined> {
  const { edge, platform } = context;
  const { client, user, clientId } = owner;
  const origin = { ...client, route: routeOf(edge, arrival, client.route.via) };
  if (client.route.via === 'core')
    return arrival.fromTrustedPeer && !(await assertsAnotherUser(context, arrival, owner))
      ? origin
      : undefined;
  if (sameOrigin(origin, client)) return origin;
  const sender = await platform.ask(identify, { origin, info: { clientId } }, { affinity: user });
  return 'user' in sender && sender.user === user && sender.clientId === clientId ? origin : undefined;
}
