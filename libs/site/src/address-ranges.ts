import { isIP } from 'node:net';
import { FormatError } from '@wilco/mcptt';
import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

interface Range {
  readonly base: Address;
  readonly prefixLength: number;
}

const IPV4_BITS = 32;
const IPV6_BITS = 128;

/** `isIP` comes first because ipaddr.js also takes `10.1` and the octal `010.0.0.1`. */
function parseAddress(text: string): Address | undefined {
  const bare = text.replace(/^\[(.*)\]$/, '$1').replace(/%.*/, '');
  return isIP(bare) !== 0 && ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined;
}

function parseRange(text: string): Range {
  const [, address = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const base = parseAddress(address);
  const writtenBits = address.includes(':') ? IPV6_BITS : IPV4_BITS;
  const hostBits = writtenBits - Number(prefix ?? writtenBits);
  const prefixLength = (base?.kind() === 'ipv4' ? IPV4_BITS : IPV6_BITS) - hostBits;
  if (!base || hostBits < 0 || prefixLength < 0) {
    throw new FormatError(`${JSON.stringify(text)} is not an IP address or a range such as 10.0.0.0/8`);
  }
  return { base, prefixLength };
}

/** IP addresses and CIDR ranges. An IPv4-mapped IPv6 address counts as its IPv4 address. */
export class AddressRanges {
  private readonly ranges: readonly Range[];

  constructor(ranges: readonly string[]) {
    this.ranges = ranges.map(parseRange);
  }

  /** False for anything that is not an IP address. */
  includes(address: string): boolean {
    const candidate = this.ranges.length > 0 ? parseAddress(address) : undefined;
    if (!candidate) return false;
    return this.ranges.some(
      ({ base, prefixLength }) => base.kind() === candidate.kind() && candidate.match(base, prefixLength),
    );
  }
}
