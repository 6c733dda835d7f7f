import type { Config } from '@wilco/platform';
import type { SipStack } from '@wilco/sip';

export interface AdvertisedAddress {
  readonly host: string;
  readonly port: number;
  readonly tlsPort: number | undefined;
}

/** Where peers reach this replica. The ports are read on each use, since a stack knows them only once it has started. */
export function advertisedAddress(config: Config, stack: SipStack): AdvertisedAddress {
  return {
    host: config.advertise,
    get port() {
      return config.advertiseSipPort ?? stack.port;
    },
    get tlsPort() {
      return config.advertiseTlsPort ?? stack.tlsPort;
    },
  };
}
