import {
  ContentType,
  readAffiliationPidf,
  readAliasPidf,
  readConferenceInfo,
  readPocSettings,
  type AffiliationPidf,
  type AliasPidf,
  type NotifiedConference,
  type PocSettingsEntity,
} from '@wilco/mcptt';
import { header, parseExpires, parseParameterised, type SipRequest } from '@wilco/sip';
import { partText } from '../signalling/bodies';

/** A NOTIFY, read. */
export interface Notification {
  readonly request: SipRequest;
  /** Of Subscription-State: `active`, `pending` or `terminated`. */
  readonly state: string;
  readonly expires?: number;
  readonly affiliations?: AffiliationPidf;
  readonly aliases?: AliasPidf;
  readonly conference?: NotifiedConference;
  readonly settings?: PocSettingsEntity[];
}

export function readNotification(request: SipRequest, isOfAliases = false): Notification {
  const { value, parameters } = parseParameterised(header(request, 'Subscription-State') ?? '');
  const pidf = partText(request, ContentType.pidf);
  const settings = partText(request, ContentType.pocSettings);
  const conference = partText(request, ContentType.conferenceInfo);
  return {
    request,
    state: value.toLowerCase(),
    expires: parseExpires(parameters.expires),
    affiliations: pidf === undefined || isOfAliases ? undefined : readAffiliationPidf(pidf),
    aliases: pidf === undefined || !isOfAliases ? undefined : readAliasPidf(pidf),
    conference: conference === undefined ? undefined : readConferenceInfo(conference),
    settings: settings === undefined ? undefined : readPocSettings(settings),
  };
}

export function describeNotification({ state, affiliations, aliases, conference }: Notification): string {
  if (conference) return `${state} [${conference.users.map(({ id }) => id).join(', ')}]`;
  if (aliases) return `${state} [${aliases.aliases.map(({ id, status }) => `${id} ${status}`).join(', ')}]`;
  const groups = affiliations?.clients.flatMap((client) => client.groups) ?? [];
  const pId = affiliations?.pId === undefined ? '' : ` p-id ${affiliations.pId}`;
  return `${state}${pId} [${groups.map(({ group, status }) => `${group} ${status}`).join(', ')}]`;
}
