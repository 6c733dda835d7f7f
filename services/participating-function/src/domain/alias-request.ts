import { inOrder, refusal } from '@wilco/contracts';
import type { Check, publishAliases, RequestOf, ResponseOf } from '@wilco/contracts';
import { activeProfile, MAX_EXPIRES, normaliseUri, profileAllows } from '@wilco/mcptt';
import type { ClientId, User, UserProfile } from '@wilco/mcptt';
import { expiresIsLongEnough, saysWhatItWants } from './affiliation-request';
import { namedUser } from './named-user';
import { boundClients, isCurrent, settingsOf, updateClient } from './served-user';
import type { Client, UserStep } from './served-user';

/** Runs on the user's record, so that it cannot overtake a log-off. */
export interface AliasRequest extends RequestOf<typeof publishAliases> {
  readonly user: User;
  readonly clientId: ClientId | undefined;
  readonly toleratesShortExpires: boolean;
}

interface Attempt extends AliasRequest {
  readonly client: Client;
  readonly profile: UserProfile;
  readonly now: number;
}

const NOT_ALLOWED = '201 user not authorized to change the functional alias status';

const clientOf = (step: UserStep, id: ClientId | undefined): Client | undefined =>
  boundClients(step).find(({ clientId }) => clientId === id);

/** A refresh or a removal may have no body, and then only its entity tag says that it is about aliases. */
export const quotesAliasTag = (
  step: UserStep,
  clientId: ClientId | undefined,
  ifMatch: string | undefined,
): boolean =>
  ifMatch !== undefined && isCurrent(clientOf(step, clientId)?.aliasPublication, ifMatch, step.now);

const isAboutItsSender: Check<Attempt> = ({ info, user }) =>
  namedUser(info, user.id) === user.id ? undefined : refusal(403);

const aliasesAreAllowed: Check<Attempt> = ({ pidf, profile }) =>
  pidf?.aliases.some(({ id }) => !profile.functionalAliases.includes(id))
    ? refusal(403, NOT_ALLOWED)
    : undefined;

const entityTagIsCurrent: Check<Attempt> = ({ ifMatch, client, now }) =>
  ifMatch === undefined || isCurrent(client.aliasPublication, ifMatch, now) ? undefined : refusal(412);

const admit = inOrder<Attempt>(
  isAboutItsSender, //    403
  aliasesAreAllowed, //   403, 201
  expiresIsLongEnough, // 423
  entityTagIsCurrent, //  RFC 3903 6 step 3: 412
  saysWhatItWants, //     RFC 3903 6 step 5: 400
);

/** TS 24.379 9A.2.2.2.3 up to the 200. The affiliation service does the rest. */
export function requestAliases(step: UserStep, request: AliasRequest): ResponseOf<typeof publishAliases> {
  const { user, pidf, expires = MAX_EXPIRES } = request;
  const client = clientOf(step, request.clientId);
  if (!client) return { refusal: refusal(404, 141) };
  const profile = activeProfile(user, settingsOf(client, step.now)?.entity?.profileIndex);
  const refused = admit({ ...request, client, profile, now: step.now });
  if (refused) return { refusal: refused };

  const accepted = { entityTag: step.newId(), expires };
  const changes: Partial<Client> = {
    aliasPublication: { entityTag: accepted.entityTag, expiresAt: step.now + expires * 1000 },
  };
  updateClient(step, client.clientId, changes);
  if (pidf && normaliseUri(pidf.entity) !== user.id) return accepted;
  step.send(
    { kind: 'user-affiliation', id: user.id },
    {
      type: 'aliases-published',
      clientId: client.clientId,
      aliases: pidf?.aliases.map(({ id }) => id),
      expires,
      pId: pidf?.pId,
      activation: {
        takeOver: pidf?.takeOver ?? false,
        mayTakeOver: profileAllows(profile, 'allow-takeover-functional-alias-other-user'),
        profileIndex: profile.index,
      },
    },
  );
  return accepted;
}
