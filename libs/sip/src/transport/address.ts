import { isIP, SocketAddress } from 'node:net';

export const DEFAULT_PORT = 5060;
export const DUAL_STACK = '::';

const MAPPED_PREFIX = '::ffff:';

/** An IPv4 peer of a dual-stack socket is known by its IPv4 address. */
export function unmapped(address: string): string {
  return address.startsWith(MAPPED_PREFIX) && address.includes('.')
    ? address.slice(MAPPED_PREFIX.length)
    : address;
}

/** The form in which an IPv6 socket takes an address of either family. */
export function mapped(address: string): string {
  return address.includes(':') ? address : MAPPED_PREFIX + address;
}

/** The one spelling of an IP address (RFC 5952), or undefined for a host name. */
export function canonicalAddress(host: string): string | undefined {
  const family = isIP(host);
  if (family === 0) return undefined;
  return family === 4 ? host : unmapped(new SocketAddress({ address: host, family: 'ipv6' }).address);
}
