import { isIP, SocketAddress } from 'node:net';
import { AddressRanges, type SiteSettings } from '@wilco/site';
import type { Endpoint, PeerRules } from './domain/stream-peer';

/** Unspecified, link-local, multicast, and reserved with broadcast. */
const ALWAYS_DENIED = [
  '0.0.0.0/8',
  '169.254.0.0/16',
  '224.0.0.0/4',
  '240.0.0.0/4',
  '::',
  'fe80::/10',
  'ff00::/8',
];

/** Where media may come from and go to. */
export class AddressPolicy {
  private readonly allowed: AddressRanges;
  private readonly denied: AddressRanges;
  private readonly followsNat: boolean;

  /** `host` is the address that the ports are bound on. */
  constructor(
    { allowedSources, deniedDestinations, pinPorts }: SiteSettings['media'],
    private readonly host: string,
  ) {
    this.allowed = new AddressRanges(allowedSources);
    this.denied = new AddressRanges([...ALWAYS_DENIED, ...deniedDestinations]);
    this.followsNat = !pinPorts;
  }

  rulesFor(sdp: Endpoint, signallingAddress: string | undefined): PeerRules {
    const address = this.spell(sdp.address);
    const signalling = signallingAddress === undefined ? undefined : this.spell(signallingAddress);
    const isOwn = (source: string): boolean => source === address || source === signalling;
    return {
      isOwn,
      declared:
        address === undefined || this.denied.includes(address) ? undefined : { address, port: sdp.port },
      mayLearn: (source) => (isOwn(source) || this.allowed.includes(source)) && !this.denied.includes(source),
      followsNat: this.followsNat,
      seemsNatted: signalling !== undefined && signalling !== address,
    };
  }

  /** As our sockets write it, so that the packet path compares strings. Host names are never looked up. */
  private spell(text: string): string | undefined {
    const bare = text.replace(/^\[(.*)\]$/, '$1');
    const family = isIP(bare);
    if (family === 0 || bare.includes('%')) return undefined;
    const { address } = new SocketAddress({
      address: family === 4 ? `::ffff:${bare}` : bare,
      family: 'ipv6',
    });
    return isIP(this.host) === 6 ? address : /^::ffff:(\d+\.[\d.]+)$/.exec(address)?.[1];
  }
}
