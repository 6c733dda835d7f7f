import { randomUUID } from 'node:crypto';
import { ContentType, toClientId, writeAffiliationCommand, writeAffiliationPidf } from '@wilco/mcptt';
import type { AffiliationCommand, AffiliationPidf, ClientId } from '@wilco/mcptt';
import { ClientError } from '../errors';
import { groupOf, userOf, type Tamperable } from '../options';
import { infoPart } from '../signalling/bodies';
import type { ServerLink } from '../signalling/server-link';
import type { AffiliationOutcome } from './affiliations';
import { Publication } from './publication';
import type { Subscription } from './subscription';

/** The groups that another user is to join and to leave. */
export interface GroupChanges extends Tamperable {
  readonly affiliate?: readonly string[];
  readonly deaffiliate?: readonly string[];
}

export interface MandatoryChanges extends GroupChanges {
  /** By default every client that the server lists for that user. */
  readonly clientId?: string;
}

type Entries = AffiliationPidf['clients'][number]['groups'];

const commandOf = (
  { affiliate = [], deaffiliate = [] }: GroupChanges,
  domain: string,
): AffiliationCommand => ({
  affiliate: affiliate.map((name) => groupOf(name, domain)),
  deaffiliate: deaffiliate.map((name) => groupOf(name, domain)),
});

/** TS 24.379 9.2.1.4, negotiated mode. It resolves once the server has taken the request: the user decides. */
export async function askToAffiliate(link: ServerLink, user: string, changes: GroupChanges): Promise<void> {
  const { clientId, domain } = link.settings;
  const body = writeAffiliationCommand(commandOf(changes, domain));
  const info = infoPart({ requestUri: userOf(user, domain), clientId });
  await link.tell([info, { contentType: ContentType.affiliationCommand, body }], changes);
}

/** 9.2.1.2, mandatory mode. A PUBLISH holds a client's whole set, so `subscription` first tells what it is now. */
export async function affiliateUser(
  link: ServerLink,
  subscription: Subscription,
  user: string,
  changes: MandatoryChanges,
): Promise<AffiliationOutcome> {
  const { clientId: ownClientId, domain } = link.settings;
  const entity = userOf(user, domain);
  const { affiliate, deaffiliate } = commandOf(changes, domain);
  let latest = (await subscription.next()).affiliations;
  const entriesOf = (client: ClientId): Entries =>
    latest?.clients.find(({ clientId }) => clientId === client)?.groups ?? [];
  const clients =
    changes.clientId === undefined
      ? (latest?.clients.map(({ clientId }) => clientId) ?? [])
      : [toClientId(changes.clientId)];
  if (clients.length === 0)
    throw new ClientError(`the server lists no client of ${entity}: none is affiliated to any group`);

  for (const clientId of clients) {
    const kept = entriesOf(clientId)
      .filter(({ status }) => status !== 'deaffiliating')
      .map(({ group }) => group);
    const groups = [...new Set([...kept, ...affiliate])]
      .filter((group) => !deaffiliate.includes(group))
      .map((group) => ({ group }));
    const pId = randomUUID();
    const body = writeAffiliationPidf({ entity, pId, clients: [{ clientId, groups }] });
    const parts = [
      infoPart({ requestUri: entity, clientId: ownClientId }),
      { contentType: ContentType.pidf, body },
    ];
    const publication = new Publication(link, 'presence', () => undefined);
    await publication[groups.length > 0 ? 'publish' : 'remove'](parts, changes).finally(() =>
      publication.stop(),
    );
    latest = (await subscription.next(({ affiliations }) => affiliations?.pId === pId)).affiliations;
    while (entriesOf(clientId).some(({ status }) => status !== 'affiliated'))
      latest = (await subscription.next()).affiliations;
  }
  const isIn = (name: string): boolean =>
    clients.some((client) => entriesOf(client).some(({ group }) => group === groupOf(name, domain)));
  return Object.fromEntries(
    (changes.affiliate ?? []).map((name) => [name, isIn(name) ? 'affiliated' : 'refused']),
  );
}
