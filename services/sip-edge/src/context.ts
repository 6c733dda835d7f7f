import type { Platform } from '@wilco/platform';
import type { IncomingRequest, SipStack } from '@wilco/sip';
import type { Bodies } from './domain/bodies';
import type { Edge } from './domain/edge';
import type { Arrival } from './domain/trust';

/** What every handler of the edge works with. */
export interface EdgeContext {
  readonly platform: Platform;
  readonly stack: SipStack;
  readonly edge: Edge;
}

/** A request that has passed screening. */
export interface Received extends Arrival {
  readonly incoming: IncomingRequest;
  readonly bodies: Bodies;
}
