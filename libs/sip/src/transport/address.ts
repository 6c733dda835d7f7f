import { isIP, SocketAddress } from 'node:net';
import type { TransportName } from './flow';

export const DEFAULT_PORT = 5060;
const DEFAULT_TLS_PORT = 5061;
export const DUAL_STACK = '::';

const MAPPED_PREFIX = '::ffff:';

/** RFC 3261 19.1.2. */
export function defaultPort(transport: TransportName | undefined): number {
  return transport === 'tls' ? DEFAULT_TLS_PORT : DEFAULT_PORT;
}

/** What limits count by: an IPv4 address, or the /64 of an IPv6 one, since one subscriber has all of that. */
export function sourceOf(address: string): string {
  if (!address.includes(':')) return address;
  const [front = [], back = []] = address.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const zeros = Array<string>(Math.max(8 - front.length - back.length, 0)).fill('0');
  return [...front, ...zeros, ...back].slice(0, 4).join(':');
}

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
