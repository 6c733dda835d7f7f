import { refusal, type Origin, type Refusal } from '@wilco/contracts';
import { ContentType, FormatError, toPublicIdentity, type McpttInfo } from '@wilco/mcptt';
import type { Behaviour, Step } from '@wilco/platform';
import {
  addressesOf,
  callIdOf,
  cseqOf,
  fromOf,
  isRequest,
  parseEmbeddedMessage,
  parseUri,
  toOf,
} from '@wilco/sip';
import { Bodies } from './bodies';
import type { Edge } from './edge';
import { expiresOf } from './expires';
import { assertedIdentities, isRelayed, originsOf, routeOf, type Arrival } from './trust';

/** A client has one contact on its flow. Through the core there is one registration for each identity. */
export interface Registration {
  readonly contact: string | undefined;
  readonly expiresAt: number;
  readonly callId: string;
  readonly cseq: number;
}

export interface RegisterRequest extends Omit<Registration, 'expiresAt'> {
  readonly origin: Origin;
  readonly info: McpttInfo | undefined;
  /** As granted. Absent when the request only asks what is registered. */
  readonly expires: number | undefined;
}

/** The default, and the most that a direct client gets: it bounds the life of a binding whose client has vanished. */
const DIRECT_EXPIRES = 3600;

export const registrationId = ({ publicIdentity, route: { via, flow } }: Origin): string =>
  via === 'core'
    ? publicIdentity
    : [publicIdentity, flow.transport, flow.address, flow.port, flow.connection].join(' ').trim();

/** TS 24.229 5.4.1.7: a third-party REGISTER holds the client's own, and perhaps the response to that. */
function embeddedInfo(bodies: Bodies): McpttInfo | undefined {
  const inner = bodies
    .all(ContentType.sipMessage)
    .map(({ body }) => parseEmbeddedMessage(body))
    .find(isRequest);
  return inner && new Bodies(inner).info;
}

/** What the core merely relays is the core's word only if it is asserted as from a server, whose URI has no user. */
const isFromCore = (arrival: Arrival): boolean =>
  arrival.fromTrustedPeer &&
  (!isRelayed(arrival) || assertedIdentities(arrival).some((identity) => /^sips?:[^@]*$/.test(identity)));

function registrantOf(edge: Edge, arrival: Arrival, bodies: Bodies): Origin | undefined {
  const { request } = arrival;
  const publicIdentity = toPublicIdentity(toOf(request).uri);
  const isThirdParty =
    bodies.all(ContentType.sipMessage).length > 0 || toPublicIdentity(fromOf(request).uri) !== publicIdentity;
  if (isThirdParty && isFromCore(arrival)) return { publicIdentity, route: routeOf(edge, arrival, 'core') };
  const own = originsOf(edge, arrival).find((origin) => origin.publicIdentity === publicIdentity);
  return isThirdParty && own?.route.via !== 'core' ? undefined : own;
}

/** RFC 3261 10.3 and TS 24.379 7.3.2. */
export function readRegister(
  edge: Edge,
  arrival: Arrival,
  bodies: Bodies,
): RegisterRequest | { refusal: Refusal } {
  const origin = registrantOf(edge, arrival, bodies);
  if (!origin)
    return { refusal: refusal(403, 'only a trusted peer may register another party, and must assert who') };

  const { request } = arrival;
  const contacts = addressesOf(request, 'Contact');
  // A client that has moved removes its old contact and adds its new one in one request.
  const chosen = contacts.find(({ parameters }) => parameters.expires !== '0') ?? contacts[0];
  const asked = expiresOf(request, chosen?.parameters.expires) ?? DIRECT_EXPIRES;
  if (chosen?.uri === '*' ? asked !== 0 || contacts.length > 1 : chosen && !parseUri(chosen.uri)) {
    throw new FormatError('Contact must be a SIP URI, or * alone with Expires: 0');
  }
  const isDirect = origin.route.via === 'flow';
  return {
    origin: isDirect ? { ...origin, route: { ...origin.route, contact: chosen?.uri } } : origin,
    info: embeddedInfo(bodies) ?? bodies.info,
    contact: chosen?.uri,
    expires: isDirect ? chosen && Math.min(asked, DIRECT_EXPIRES) : asked,
    callId: callIdOf(request),
    cseq: cseqOf(request).number,
  };
}

/** Clients do not always spell their contact's parameters the same way twice. */
const isSameContact = (...contacts: (string | undefined)[]): boolean =>
  new Set(
    contacts.map((contact) => {
      const uri = parseUri(contact ?? '');
      return uri && uri.scheme !== 'tel' ? [uri.user, uri.host, uri.port].join(' ') : contact;
    }),
  ).size === 1;

export const currentRegistration = ({ state, now }: Step<Registration>): Registration | undefined =>
  state && state.expiresAt > now ? state : undefined;

/** RFC 3261 10.3 step 7: removing a contact that a client has moved away from leaves its present one. */
export const removesOtherContact = (
  { origin, contact, expires }: RegisterRequest,
  current: Registration | undefined,
): boolean =>
  origin.route.via === 'flow' &&
  expires === 0 &&
  current !== undefined &&
  contact !== '*' &&
  !isSameContact(contact, current.contact);

/** RFC 3261 10.3 step 7. An equal CSeq passes, since it may be a repeat that has reached another replica. */
export const isOutOfOrder = (request: RegisterRequest, current: Registration | undefined): boolean =>
  current?.callId === request.callId && request.cseq < current.cseq;

export function storeRegistration(
  step: Step<Registration>,
  { contact, callId, cseq, expires }: RegisterRequest,
): void {
  if (!expires) return step.end();
  step.state = { contact, callId, cseq, expiresAt: step.now + expires * 1000 };
  step.setTimer('expiry', step.state.expiresAt);
}

/** The binding at the participating function knows the same expiry, and ends by itself. */
export const registration: Behaviour<'sip-registration', Registration> = {
  kind: 'sip-registration',
  format: 1,
  onTimer: (step) => step.end(),
};
