import type { LimitName } from '../limits';
import type { SipMessage } from '../message/message';
import type { SipParseError } from '../message/parse-error';
import type { Flow } from './flow';

/** What the transports tell and ask the layer above. None of these may throw. */
export interface TransportEvents {
  received(message: SipMessage, bytes: Buffer, flow: Flow): void;
  malformed(error: SipParseError, flow: Flow): void;
  sent(bytes: Buffer, flow: Flow): void;
  flowClosed(flow: Flow): void;
  limited(limit: LimitName, flow?: Flow): void;
  handshakeFailed(error: Error, flow: Flow): void;
  /** Whether the limits for each source are lifted for this peer. */
  isExempt(flow: Flow): boolean;
  error(error: unknown): void;
}
