import type { SipMessage } from '../message/message';
import type { SipParseError } from '../message/parse-error';
import type { Flow } from './flow';

/** What the transports tell the layer above. None of these may throw. */
export interface TransportEvents {
  received(message: SipMessage, bytes: Buffer, flow: Flow): void;
  malformed(error: SipParseError, flow: Flow): void;
  sent(bytes: Buffer, flow: Flow): void;
  flowClosed(flow: Flow): void;
  error(error: unknown): void;
}
