import { addressRange } from './network-values';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';

export interface MediaSettings {
  /** Addresses or CIDR ranges, for `AddressRanges`. */
  readonly allowedSources: string[];
  readonly deniedDestinations: string[];
}

export function readMediaSettings(field: Field): MediaSettings {
  const media = keysOf(field, ['allowedSources', 'deniedDestinations']);
  return {
    allowedSources: media.allowedSources.list(addressRange),
    deniedDestinations: media.deniedDestinations.list(addressRange),
  };
}
