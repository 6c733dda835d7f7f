import type { LimitName } from '../limits';
import type { TlsCredentials } from '../transport/credentials';
import type { Flow } from '../transport/flow';
import type { SipStackOptions } from './sip-stack';

export interface TlsOptions extends TlsCredentials {
  /** Listens here, which needs a certificate and its key; 0 takes a free port. Connecting needs neither. */
  readonly port?: number;
  /** For Via; by default the bound port. */
  readonly advertisedPort?: number;
  /** A peer whose certificate chains to `ca` and has one of these DNS names gets it as `flow.certifiedAs`. */
  readonly trustedNames?: readonly string[];
}

export interface NativeStackOptions extends SipStackOptions {
  readonly tls?: TlsOptions;
  /** Whether the limits for each source are lifted for this peer. */
  readonly isExempt?: (flow: Flow) => boolean;
  /** A limit was passed, by this peer if it was by one. */
  readonly onLimit?: (limit: LimitName, flow: Flow | undefined) => void;
  /** A response or an ACK could not be sent, which any peer can bring about. By default `onError` is told. */
  readonly onUndelivered?: (error: unknown) => void;
  /** The flow has a `serverName` if we opened it. */
  readonly onHandshakeFailure?: (error: Error, flow: Flow) => void;
}
