import { refusal, sameOrigin, type Origin, type Refusal } from '@wilco/contracts';
import {
  activeProfile,
  type ClientId,
  type ServiceConfiguration,
  type User,
  type UserProfile,
} from '@wilco/mcptt';
import { expireClients, logOff, reportUse } from './log-off';
import { followToNewFlow } from './new-flow';
import {
  boundClients,
  isCurrent,
  settingsOf,
  storeClients,
  userOf,
  type Client,
  type UserStep,
} from './served-user';
import { startPublication, type SettingsPublication } from './service-settings';
import { notifySettings } from './subscriptions';

/** A log-on whose token has been verified. */
export interface Authorisation {
  readonly user: User;
  readonly service: ServiceConfiguration;
  readonly clientId: ClientId;
  readonly origin: Origin;
  readonly registeredUntil: number | undefined;
  /** Absent when the token came in a REGISTER. */
  readonly publication?: SettingsPublication | undefined;
}

/** Where no limit is set, a further client pushes out the oldest, which has most likely vanished. */
const MOST_CLIENTS = 32;

const boundAs = (step: UserStep, { clientId }: Authorisation): Client | undefined =>
  boundClients(step).find((client) => client.clientId === clientId);

/** A request without settings leaves the client's choice of profile in force. */
function profileOf(step: UserStep, authorisation: Authorisation): UserProfile {
  const entity =
    authorisation.publication?.entity ?? settingsOf(boundAs(step, authorisation), step.now)?.entity;
  return activeProfile(authorisation.user, entity?.profileIndex);
}

const limitOf = (step: UserStep, authorisation: Authorisation): number | undefined =>
  profileOf(step, authorisation).maxAuthorisations ?? authorisation.service.maxAuthorisations;

/** TS 24.379 7.3.3: 403/101 for a disabled profile, 486/164 at the limit. A client does not count against itself. */
export function refuseAuthorisation(step: UserStep, authorisation: Authorisation): Refusal | undefined {
  if (!profileOf(step, authorisation).enabled) return { ...refusal(403, 101), check: 'profileIsEnabled' };
  const others = boundClients(step).filter(({ clientId }) => clientId !== authorisation.clientId);
  if (others.length >= (limitOf(step, authorisation) ?? Infinity)) return refusal(486, 164);
  const ifMatch = authorisation.publication?.ifMatch;
  return ifMatch === undefined || isCurrent(boundAs(step, authorisation)?.settings, ifMatch, step.now)
    ? undefined
    : refusal(412); // RFC 3903 6 step 3
}

function bind(step: UserStep, authorisation: Authorisation, previous: Client | undefined): Client {
  const { clientId, origin, registeredUntil, publication } = authorisation;
  const registered = previous?.authorisedBy === 'register' && sameOrigin(origin, previous.origin);
  const client: Client = {
    ...previous,
    clientId,
    origin,
    registeredUntil: registeredUntil ?? (registered ? previous.registeredUntil : undefined),
    authorisedBy: publication && !registered ? 'publish' : 'register',
    settings: publication ? startPublication(step, publication, previous) : previous?.settings,
  };
  const others = step.state?.clients.filter((other) => other.clientId !== clientId) ?? [];
  storeClients(step, [client, ...others]);
  if (limitOf(step, authorisation) === undefined) {
    for (const oldest of others.slice(MOST_CLIENTS - 1)) logOff(step, oldest, 'too many clients');
  }
  return client;
}

/** 7.3.2 and 7.3.3, from the binding on. `claim` is the reservation of the public identity. */
export function authorise(
  step: UserStep,
  authorisation: Authorisation,
  claim: string,
): { refusal: Refusal } | { client: Client; multipleDevices: boolean } {
  const { clientId, origin, publication } = authorisation;
  // A binding that has expired must end properly before another takes its place.
  expireClients(step);
  const refused = refuseAuthorisation(step, authorisation);
  if (refused) {
    reportUse(step, origin.publicIdentity, claim);
    return { refusal: refused };
  }

  const previous = boundAs(step, authorisation);
  const client = bind(step, authorisation, previous);
  if (previous) followToNewFlow(step, previous, client);
  reportUse(step, origin.publicIdentity, claim);
  if (previous && previous.origin.publicIdentity !== origin.publicIdentity) {
    reportUse(step, previous.origin.publicIdentity);
  }
  notifySettings(step);

  // A refresh is no new log-on, and must not bring back a group that the user has left.
  const isRefresh = publication
    ? publication.ifMatch !== undefined
    : previous && sameOrigin(origin, previous.origin);
  const moved = previous !== undefined && !sameOrigin(origin, previous.origin);
  if (previous && (moved || !isRefresh))
    step.send({ kind: 'user-affiliation', id: step.id }, { type: 'returned', clientId, moved });
  if (!isRefresh) {
    const { implicitAffiliations: groups, maxAffiliations } = profileOf(step, authorisation);
    if (groups.length > 0) {
      step.send(
        { kind: 'user-affiliation', id: step.id },
        { type: 'logged-on', clientId, groups, maxAffiliations },
      );
    }
    step.log('info', 'logged on', { user: userOf(step), clientId, via: origin.route.via });
  }
  return { client, multipleDevices: boundClients(step).length > 1 };
}
