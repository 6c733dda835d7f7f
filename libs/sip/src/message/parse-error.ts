import type { LimitName } from '../limits';
import type { SipRequest } from './message';

export type ParseErrorStatus = 400 | 413 | 505;

/** The only error that reading a message or a body throws. */
export class SipParseError extends Error {
  override readonly name = 'SipParseError';

  constructor(
    /** Fit for a Warning header and a metric label: it never holds the peer's own text. */
    override readonly cause: string,
    readonly status: ParseErrorStatus = 400,
    /** What was read of a request, if that is enough to answer it. */
    readonly request?: SipRequest,
    /** The limit that the message passed, if that is what is wrong. */
    readonly limit?: LimitName,
  ) {
    super(cause);
  }
}
