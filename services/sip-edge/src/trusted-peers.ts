import type { Flow } from '@wilco/sip';
import { AddressRanges, type SipSettings } from '@wilco/site';

/** A peer is trusted for its address, or for the certificate that it showed on this connection. */
export function trustIn({ trustedPeers }: SipSettings): (flow: Flow) => boolean {
  const ranges = new AddressRanges(trustedPeers);
  return ({ address, certifiedAs }) => certifiedAs !== undefined || ranges.includes(address);
}
