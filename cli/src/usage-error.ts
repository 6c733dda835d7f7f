/** The user has something to put right. The message says what, and needs no stack trace. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}
