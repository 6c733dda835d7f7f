import { ContentType, MCPTT_ICSI, normaliseUri, toPublicIdentity } from '@wilco/mcptt';
import {
  header,
  headerValues,
  parseParameterised,
  parseUri,
  toTagOf,
  type SipHeader,
  type SipRequest,
} from '@wilco/sip';
import { eventPackageSchema, type EventPackage } from '@wilco/contracts';
import type { PublicServiceIdentities } from '@wilco/site';
import type { Bodies } from './bodies';
import { ALLOW, ALLOWED_METHODS, EXTENSIONS, type Edge } from './edge';
import { refusingBecause, type Reply } from './reply';

export const ALLOW_EVENTS: SipHeader = ['Allow-Events', eventPackageSchema.options.join(', ')];

const { sdp, mcpttInfo, sipMessage, pocSettings, pidf, simpleFilter, locationInfo, affiliationCommand } =
  ContentType;
/** What each method is there to carry. The bodies of other methods are not read. */
const BODY_TYPES: Readonly<Record<string, readonly string[]>> = {
  INVITE: [sdp, mcpttInfo],
  UPDATE: [sdp, mcpttInfo],
  REGISTER: [mcpttInfo, sipMessage, 'application/3gpp-ims+xml'],
  PUBLISH: [mcpttInfo, pocSettings, pidf],
  SUBSCRIBE: [mcpttInfo, simpleFilter],
  MESSAGE: [mcpttInfo, locationInfo, affiliationCommand],
};
/** What may come along, and is not acted on. */
const COMPANIONS = [...Object.values(ContentType), 'application/mikey'];

export const acceptHeader = (method?: string): SipHeader => [
  'Accept',
  [...new Set(method ? BODY_TYPES[method] : Object.values(BODY_TYPES).flat()), ContentType.multipart].join(
    ', ',
  ),
];

/** RFC 3261 8.2.1 and 8.2.2. */
export function screenHeaders(request: SipRequest): Reply | undefined {
  if (!ALLOWED_METHODS.includes(request.method)) return { status: 405, headers: [ALLOW] };
  if (!/^(sips?|tel):/i.test(request.uri)) return { status: 416 };
  const unsupported = headerValues(request, 'Require').filter(
    (tag) => tag !== '' && !EXTENSIONS.includes(tag.toLowerCase()),
  );
  if (unsupported.length > 0) return { status: 420, headers: [['Unsupported', unsupported.join(', ')]] };
  const isEncoded = headerValues(request, 'Content-Encoding').some(
    (coding) => coding.toLowerCase() !== 'identity',
  );
  return isEncoded ? { status: 415, headers: [['Accept-Encoding', 'identity']] } : undefined;
}

/** RFC 3261 8.2.3. Unless strict, a part that we do not know is passed over if the body has one that we do. */
export function screenBodies({ settings }: Edge, { method }: SipRequest, bodies: Bodies): Reply | undefined {
  const types = BODY_TYPES[method];
  if (!types || bodies.parts.length === 0) return undefined;
  const isUnusable = bodies.requiredBeyond(types).length === bodies.parts.length;
  const hasUnknown = bodies.requiredBeyond([...types, ...COMPANIONS]).length > 0;
  return isUnusable || (hasUnknown && settings.sip.strict)
    ? { status: 415, headers: [acceptHeader(method)] }
    : undefined;
}

export const eventOf = (request: SipRequest): EventPackage | undefined =>
  eventPackageSchema.safeParse(parseParameterised(header(request, 'Event') ?? '').value.toLowerCase()).data;

export const BAD_EVENT: Reply = { status: 489, headers: [ALLOW_EVENTS] };

/** TS 24.379 9.2.2.2.3, condition 3. A direct client has no core to turn its preference into an assertion. */
export function screenService(edge: Edge, request: SipRequest): Reply | undefined {
  if (!edge.settings.sip.strict || toTagOf(request) !== undefined) return undefined;
  const services = ['P-Asserted-Service', 'P-Preferred-Service'].flatMap((name) =>
    headerValues(request, name),
  );
  return services.some((service) => service.toLowerCase() === MCPTT_ICSI)
    ? undefined
    : refusingBecause(edge, 403, 'the request does not name the MCPTT service');
}

/** Some clients put the group, and not the service, in the Request-URI of an INVITE or a MESSAGE. */
export function callsGroupDirectly({ settings }: Edge, { method, uri }: SipRequest, bodies: Bodies): boolean {
  const info =
    (method === 'INVITE' || method === 'MESSAGE') && !settings.sip.strict ? bodies.info : undefined;
  return info !== undefined && normaliseUri(info.requestUri ?? uri) === normaliseUri(uri);
}

/** A group may have a name like a session identity, but then the info body names it too. */
export const isNamedInInfo = ({ uri }: SipRequest, { info }: Bodies): boolean =>
  info?.requestUri !== undefined && normaliseUri(info.requestUri) === normaliseUri(uri);

/** Which function a URI names. A client that knows the server only by its address may put that in place of the domain. */
export function serviceNamedBy(
  { host, settings }: Edge,
  text: string,
): keyof PublicServiceIdentities | undefined {
  const uri = parseUri(text);
  if (!uri) return undefined;
  const names = (psi: string): boolean => {
    const own = parseUri(psi);
    if (uri.scheme === 'tel' || own?.scheme === 'tel') return toPublicIdentity(text) === psi;
    return uri.user === own?.user && (uri.host === own?.host || uri.host === host);
  };
  return (Object.keys(settings.psi) as (keyof PublicServiceIdentities)[]).find((name) =>
    names(settings.psi[name]),
  );
}
