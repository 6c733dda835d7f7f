/** Input that breaks its format. The message names the cause and is fit to show to whoever sent it. */
export class FormatError extends Error {
  override readonly name = 'FormatError';

  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}
