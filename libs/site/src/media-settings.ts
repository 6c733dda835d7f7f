import { addressRange } from './network-values';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { boolean, oneOf } from './yaml/scalars';

export interface MediaSettings {
  /** Addresses or CIDR ranges, for `AddressRanges`. */
  readonly allowedSources: string[];
  readonly deniedDestinations: string[];
  /** Once learnt, a NATed client's port changes only with a new SDP. */
  readonly pinPorts?: boolean | undefined;
  /** Who gets floor fields that Release 13 clients cannot take. If absent, the clients that show they are newer. */
  readonly newerFloorFields?: 'always' | 'never' | undefined;
}

export function readMediaSettings(field: Field): MediaSettings {
  const media = keysOf(field, ['allowedSources', 'deniedDestinations', 'pinPorts', 'newerFloorFields']);
  const newerFloorFields = media.newerFloorFields.value(oneOf(['auto', 'always', 'never']));
  return {
    allowedSources: media.allowedSources.list(addressRange),
    deniedDestinations: media.deniedDestinations.list(addressRange),
    pinPorts: media.pinPorts.value(boolean),
    newerFloorFields: newerFloorFields === 'auto' ? undefined : newerFloorFields,
  };
}
