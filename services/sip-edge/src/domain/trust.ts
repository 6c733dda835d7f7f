import type { Origin, Route } from '@wilco/contracts';
import { toPublicIdentity, type PublicIdentity } from '@wilco/mcptt';
import { addressesOf, fromOf, headerValues, type Flow, type SipRequest } from '@wilco/sip';
import type { Edge } from './edge';

/** A request, and where it really came from. */
export interface Arrival {
  readonly request: SipRequest;
  readonly flow: Flow;
  readonly fromTrustedPeer: boolean;
}

export const routeOf = ({ replica }: Edge, { flow }: Arrival, via: Route['via']): Route => ({
  via,
  edge: replica,
  flow,
});

export const isRelayed = ({ request }: Arrival): boolean => headerValues(request, 'Via').length > 1;

/** RFC 3325: counts only from a trusted peer. Of a SIP and a tel identity, the SIP one comes first. */
export function assertedIdentities({ request, fromTrustedPeer }: Arrival): PublicIdentity[] {
  const asserted = fromTrustedPeer ? addressesOf(request, 'P-Asserted-Identity') : [];
  const identities = asserted.map(({ uri }) => toPublicIdentity(uri));
  return identities.sort((a, b) => Number(a.startsWith('tel:')) - Number(b.startsWith('tel:')));
}

/**
 * Who a request may be from; the participating function knows which of these is bound. A direct client is its From,
 * on this flow alone. What a trusted peer relays without asserting anything is from nobody, since the peer's flow is
 * shared by all its users.
 */
export function originsOf(edge: Edge, arrival: Arrival): Origin[] {
  const asserted = assertedIdentities(arrival);
  if (asserted.length > 0) {
    return asserted
      .slice(0, 2)
      .map((publicIdentity) => ({ publicIdentity, route: routeOf(edge, arrival, 'core') }));
  }
  const { request, fromTrustedPeer } = arrival;
  if (fromTrustedPeer && isRelayed(arrival)) return [];
  return [{ publicIdentity: toPublicIdentity(fromOf(request).uri), route: routeOf(edge, arrival, 'flow') }];
}
