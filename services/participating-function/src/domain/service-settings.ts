import { refusal, type publishSettings, type RequestOf, type ResponseOf } from '@wilco/contracts';
import type { PocSettingsEntity } from '@wilco/mcptt';
import { logOff } from './log-off';
import { namedUser } from './named-user';
import {
  clientAt,
  clientsAt,
  isCurrent,
  settingsOf,
  updateClient,
  type Client,
  type Settings,
  type UserStep,
} from './served-user';
import { notifySettings } from './subscriptions';

type Request = RequestOf<typeof publishSettings>;

export interface SettingsPublication {
  readonly expires: number;
  readonly entity: PocSettingsEntity | undefined;
  readonly ifMatch: string | undefined;
}

const DEFAULT_EXPIRES = 3600;

/** Some clients give their entity an id that is not their client ID. */
export const publicationOf = (
  { expires, settings, ifMatch }: Request,
  clientId: string | undefined,
): SettingsPublication => ({
  expires: expires ?? DEFAULT_EXPIRES,
  entity: settings?.find((entity) => entity.clientId === clientId) ?? settings?.[0],
  ifMatch,
});

/** A publication without settings keeps those in force. */
export const startPublication = (
  step: UserStep,
  { expires, entity }: SettingsPublication,
  client: Client | undefined,
): Settings => ({
  entityTag: step.newId(),
  expiresAt: step.now + expires * 1000,
  entity: entity ?? settingsOf(client, step.now)?.entity,
});

/** 412 tells a client that quotes a tag to start afresh, with its token (RFC 3903 6 step 3). */
export const unknownPublisher = ({
  ifMatch,
}: Pick<Request, 'ifMatch'>): ResponseOf<typeof publishSettings> => ({
  refusal: ifMatch === undefined ? refusal(404, 141) : refusal(412),
});

/** TS 24.379 7.3.4 and 7.3.5: a bound client changes, refreshes or removes its settings. */
export function changeSettings(step: UserStep, request: Request): ResponseOf<typeof publishSettings> {
  const { origin, info, ifMatch } = request;
  const client =
    ifMatch === undefined
      ? clientAt(step, origin, info?.clientId ?? request.settings?.[0]?.clientId)
      : clientsAt(step, origin).find((one) => isCurrent(one.settings, ifMatch, step.now));
  if (!client) return unknownPublisher(request);
  if (namedUser(info, step.id) !== step.id) return { refusal: refusal(403, 'these are not your settings') };

  const publication = publicationOf(request, client.clientId);
  const { expires, entity } = publication;
  if (expires === 0) {
    logOff(step, client, 'settings removed');
    return { entityTag: step.newId(), expires };
  }
  if (request.settings === undefined && ifMatch === undefined) {
    return { refusal: refusal(400, 'a PUBLISH without SIP-If-Match needs a poc-settings body') };
  }
  const settings = startPublication(step, publication, client);
  updateClient(step, client.clientId, { settings, origin });
  if (entity) notifySettings(step);
  return { entityTag: settings.entityTag, expires };
}
