import {
  ContentType,
  readAffiliationPidf,
  readPocSettings,
  type AffiliationPidf,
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
  readonly settings?: PocSettingsEntity[];
}

export function readNotification(request: SipRequest): Notification {
  const { value, parameters } = parseParameterised(header(request, 'Subscription-State') ?? '');
  const pidf = partText(request, ContentType.pidf);
  const settings = partText(request, ContentType.pocSettings);
  return {
    request,
    state: value.toLowerCase(),
    expires: parseExpires(parameters.expires),
    affiliations: pidf === undefined ? undefined : readAffiliationPidf(pidf),
    settings: settings === undefined ? undefined : readPocSettings(settings),
  };
}

export function describeNotification({ state, affiliations }: Notification): string {
  const groups = affiliations?.clients.flatMap((client) => client.groups) ?? [];
  const pId = affiliations?.pId === undefined ? '' : ` p-id ${affiliations.pId}`;
  return `${state}${pId} [${groups.map(({ group, status }) => `${group} ${status}`).join(', ')}]`;
}
