import { inOrder, refusal } from '@wilco/contracts';
import type { Check, publishAffiliation, RequestOf, ResponseOf } from '@wilco/contracts';
import { activeProfile, MAX_EXPIRES, normaliseUri, profileAllows } from '@wilco/mcptt';
import type { AffiliationPidf, ClientId, GroupId, User, UserProfile } from '@wilco/mcptt';
import { boundClients, isCurrent, settingsOf, updateClient } from './served-user';
import type { Client, Published, UserStep } from './served-user';

/** Runs on the originator's record, so that it cannot overtake the originator's log-off. */
export interface AffiliationRequest extends RequestOf<typeof publishAffiliation> {
  /** Step 1. */
  readonly served: User | undefined;
  /** Its clients that are logged on, if it is another user. */
  readonly servedClients?: readonly Client[] | undefined;
  /** Steps 2 and 3. */
  readonly originator: User;
  /** Absent when another participating function forwarded the request. */
  readonly clientId: ClientId | undefined;
  readonly toleratesShortExpires: boolean;
}

interface AffiliationsPublished extends Published {
  /** The clients of another user that it was for. A refresh or a removal without a body is for the same. */
  readonly clients?: readonly ClientId[] | undefined;
}

/** The groups for each client. A refresh names none. */
type Wishes = ReadonlyMap<ClientId, GroupId[] | undefined>;

/** A PUBLISH for another user may hold any number of tuples, and each is a step on that user's record. */
const MOST_TUPLES = 64;

interface Attempt extends AffiliationRequest {
  readonly client: Client | undefined;
  readonly profile: UserProfile;
  readonly now: number;
}

const originatorIsBound: Check<Attempt> = ({ forwarded, client }) =>
  forwarded || client ? undefined : refusal(404, 141);

const mayModifyAffiliation: Check<Attempt> = ({ served, originator, profile }) =>
  served?.id === originator.id || profileAllows(profile, 'allow-request-to-affiliate-other-users')
    ? undefined
    : refusal(403);

export const expiresIsLongEnough: Check<Pick<Attempt, 'expires' | 'toleratesShortExpires'>> = ({
  expires,
  toleratesShortExpires,
}) =>
  expires === 0 || expires === MAX_EXPIRES || toleratesShortExpires
    ? undefined
    : { status: 423, minExpires: MAX_EXPIRES };

const entityTagIsCurrent: Check<Attempt> = ({ ifMatch, client, served, now }) =>
  ifMatch === undefined || !client || !served || isCurrent(client.affiliations?.[served.id], ifMatch, now)
    ? undefined
    : refusal(412);

/** A refresh has no body, and clients leave their last group without one. */
export const saysWhatItWants: Check<Pick<Attempt, 'ifMatch' | 'expires'> & { pidf?: object | undefined }> = ({
  pidf,
  ifMatch,
  expires,
}) =>
  pidf || ifMatch !== undefined || expires === 0
    ? undefined
    : refusal(400, 'a PUBLISH without SIP-If-Match needs a PIDF body');

const admit = inOrder<Attempt>(
  originatorIsBound, //    step 2: 404, 141
  mayModifyAffiliation, // step 4: 403
  expiresIsLongEnough, //  step 5: 423
  entityTagIsCurrent, //   RFC 3903 6 step 3: 412
  saysWhatItWants, //      RFC 3903 6 step 5: 400
);

/** A refresh or a removal may have no body, and then only its entity tag says whose affiliations it is about. */
export const userOfTag = (client: Client | undefined, ifMatch: string | undefined): string | undefined =>
  Object.entries(client?.affiliations ?? {}).find(([, { entityTag }]) => entityTag === ifMatch)?.[0];

const groupsIn = (tuple?: AffiliationPidf['clients'][number]): GroupId[] =>
  tuple?.groups.map(({ group }) => group) ?? [];

/** A client that builds its PUBLISH from a NOTIFY sends the tuples of the user's other clients too. */
function ownWishes({ pidf, clientId: sender }: AffiliationRequest): Wishes {
  const tuple = pidf?.clients.find(({ clientId }) => clientId === sender) ?? pidf?.clients[0];
  const clientId = tuple?.clientId ?? sender;
  return new Map(clientId === undefined ? [] : [[clientId, pidf && groupsIn(tuple)]]);
}

/**
 * Mandatory mode. An originator cannot learn the ID of a client that has no groups, so a tuple that is named for the
 * served user, or for the originator's own client, stands for every client that is logged on and has no tuple.
 */
function wishesForAnother(request: AffiliationRequest, served: User, originator: Client | undefined): Wishes {
  const { pidf, ifMatch, servedClients = [] } = request;
  const bound = servedClients.map(({ clientId }) => clientId);
  if (!pidf) {
    const earlier: AffiliationsPublished | undefined = originator?.affiliations?.[served.id];
    const clients = (ifMatch === undefined ? undefined : earlier?.clients) ?? bound;
    return new Map(clients.map((clientId) => [clientId, undefined]));
  }
  const isForAll = (id: string): boolean =>
    id === served.id || id === pidf.entity || id === originator?.clientId;
  const named = pidf.clients.filter(({ clientId }) => !isForAll(clientId)).slice(0, MOST_TUPLES);
  const general = pidf.clients.find(({ clientId }) => isForAll(clientId));
  const rest = general || named.length === 0 ? bound : [];
  return new Map([
    ...rest.map((clientId) => [clientId, groupsIn(general)] as const),
    ...named.map((tuple) => [tuple.clientId, groupsIn(tuple)] as const),
  ]);
}

/** TS 24.379 9.2.2.2.3 up to step 10. The affiliation service does the rest. */
export function requestAffiliation(
  step: UserStep,
  request: AffiliationRequest,
): ResponseOf<typeof publishAffiliation> {
  const { served, originator, pidf, expires = MAX_EXPIRES } = request;
  const client = boundClients(step).find(({ clientId }) => clientId === request.clientId);
  const profile = activeProfile(originator, settingsOf(client, step.now)?.entity?.profileIndex);
  const refused = admit({ ...request, client, profile, now: step.now });
  if (refused) return { refusal: refused };
  if (!served) return { refusal: refusal(404, 'that user is not served here') };

  const accepted = { entityTag: step.newId(), expires }; // steps 6 to 8
  const isOwn = served.id === originator.id;
  const servedClients = isOwn ? boundClients(step) : (request.servedClients ?? []);
  const isIgnored = pidf && normaliseUri(pidf.entity) !== served.id; // step 9
  const wishes = isOwn ? ownWishes(request) : wishesForAnother(request, served, client); // step 10
  if (client) {
    const published: AffiliationsPublished = {
      entityTag: accepted.entityTag,
      expiresAt: step.now + expires * 1000,
      clients: isOwn ? undefined : isIgnored ? [] : [...wishes.keys()],
    };
    updateClient(step, client.clientId, { affiliations: { ...client.affiliations, [served.id]: published } });
  }
  if (isIgnored) return accepted;

  for (const [clientId, groups] of wishes) {
    const settings = settingsOf(
      servedClients.find((one) => one.clientId === clientId) ?? (isOwn ? client : undefined),
      step.now,
    );
    const { maxAffiliations } = activeProfile(served, settings?.entity?.profileIndex);
    step.send(
      { kind: 'user-affiliation', id: served.id },
      { type: 'published', clientId, groups, expires, pId: pidf?.pId, maxAffiliations },
    );
  }
  return accepted;
}
