import { inOrder, refusal } from '@wilco/contracts';
import type { Check, publishAffiliation, RequestOf, ResponseOf } from '@wilco/contracts';
import { activeProfile, MAX_EXPIRES, normaliseUri, profileAllows } from '@wilco/mcptt';
import type { ClientId, User, UserProfile } from '@wilco/mcptt';
import { boundClients, isCurrent, settingsOf, updateClient, type Client, type UserStep } from './served-user';

/** Runs on the originator's record, so that it cannot overtake the originator's log-off. */
export interface AffiliationRequest extends RequestOf<typeof publishAffiliation> {
  /** Step 1. */
  readonly served: User | undefined;
  /** Steps 2 and 3. */
  readonly originator: User;
  /** Absent when another participating function forwarded the request. */
  readonly clientId: ClientId | undefined;
  readonly toleratesShortExpires: boolean;
}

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

const expiresIsLongEnough: Check<Attempt> = ({ expires, toleratesShortExpires }) =>
  expires === 0 || expires === MAX_EXPIRES || toleratesShortExpires
    ? undefined
    : { status: 423, minExpires: MAX_EXPIRES };

const entityTagIsCurrent: Check<Attempt> = ({ ifMatch, client, served, now }) =>
  ifMatch === undefined || !client || !served || isCurrent(client.affiliations?.[served.id], ifMatch, now)
    ? undefined
    : refusal(412);

/** A refresh has no body, and clients leave their last group without one. */
const saysWhatItWants: Check<Attempt> = ({ pidf, ifMatch, expires }) =>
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
  if (client) {
    const published = { entityTag: accepted.entityTag, expiresAt: step.now + expires * 1000 };
    updateClient(step, client.clientId, { affiliations: { ...client.affiliations, [served.id]: published } });
  }
  if (pidf && normaliseUri(pidf.entity) !== served.id) return accepted; // step 9

  const isOwn = served.id === originator.id;
  const tuple = pidf?.clients.find(({ clientId }) => clientId === client?.clientId) ?? pidf?.clients[0];
  const clientId = tuple?.clientId ?? (isOwn ? client?.clientId : undefined); // step 10
  if (clientId === undefined) return accepted;
  step.send(
    { kind: 'user-affiliation', id: served.id },
    {
      type: 'published',
      clientId,
      groups: pidf && (tuple?.groups ?? []).map(({ group }) => group),
      expires,
      pId: pidf?.pId,
      maxAffiliations: (isOwn ? profile : activeProfile(served)).maxAffiliations,
    },
  );
  return accepted;
}
