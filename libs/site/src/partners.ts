import { domainName, sipAddress } from './network-values';
import type { Partner } from './site';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { oneOf } from './yaml/scalars';

export function readPartners(field: Field, ownDomain: string): Partner[] {
  const lines = new Map<string, number>();
  const partners = field.items().flatMap((item): Partner[] => {
    const partner = keysOf(item, ['domain', 'address', 'mutualAid']);
    const domain = partner.domain.required(domainName);
    const address = partner.address.required(sipAddress);
    const mutualAid = partner.mutualAid.value(oneOf(['none', 'untrusted', 'trusted'])) ?? 'none';
    if (domain === undefined) return [];
    if (domain === ownDomain) partner.domain.fault(`${domain} is this site's own domain`);
    if (lines.has(domain))
      partner.domain.fault(`${domain} is already a partner on line ${lines.get(domain)}`);
    lines.set(domain, partner.domain.place.line);
    return address === undefined ? [] : [{ domain, address, mutualAid }];
  });
  if (partners.length > 0) field.warn('partner systems are checked but not served yet');
  return partners;
}
