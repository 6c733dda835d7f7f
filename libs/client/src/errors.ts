import { warningCodeOf, type WarningCode } from '@wilco/mcptt';
import { cseqOf, headerValues, parseWarning, type SipResponse } from '@wilco/sip';

/** An operation failed for a reason that the message gives in full. */
export class ClientError extends Error {
  override readonly name: string = 'ClientError';
}

/** No response came, or the connection failed. */
export class UnreachableError extends ClientError {
  override readonly name = 'UnreachableError';
}

/** An event that was waited for did not come. */
export class TimeoutError extends ClientError {
  override readonly name = 'TimeoutError';
}

/** The texts of the Warning headers, such as `120 user is not affiliated to this group`. */
export const warningsOf = (response: SipResponse): string[] =>
  headerValues(response, 'Warning').map((value) => parseWarning(value)?.text ?? value);

export const warningCodesOf = (response: SipResponse): WarningCode[] =>
  warningsOf(response).flatMap((text) => warningCodeOf(text) ?? []);

/** The server's final response was not a 2xx. */
export class RefusedError extends ClientError {
  override readonly name = 'RefusedError';
  readonly status: number;
  readonly warnings: string[];
  /** The first code of TS 24.379 4.4.2 among the warnings. */
  readonly warningCode: WarningCode | undefined;

  constructor(readonly response: SipResponse) {
    const warnings = warningsOf(response);
    const detail = warnings.length > 0 ? ` (${warnings.join('; ')})` : '';
    super(`${cseqOf(response).method} was refused: ${response.status} ${response.reason}${detail}`);
    this.status = response.status;
    this.warnings = warnings;
    this.warningCode = warningCodesOf(response)[0];
  }
}

export const asError = (thrown: unknown): Error =>
  thrown instanceof Error ? thrown : new Error(String(thrown));
