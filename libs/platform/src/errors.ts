/** Something that this work depends on cannot be reached now. Trying again later may succeed. */
export class UnavailableError extends Error {
  override readonly name: string = 'UnavailableError';
}

/** Nobody listens on the subject, so the request was certainly not handled. */
export class NoResponderError extends UnavailableError {
  override readonly name = 'NoResponderError';
}

/** The operator has something to put right. The message says what, and needs no stack trace. */
export class StartupError extends Error {
  override readonly name = 'StartupError';
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Turns a failure to listen into advice that names the flag to change. */
export function explainListenError(error: unknown, host: string, port: number, portFlag: string): unknown {
  switch ((error as NodeJS.ErrnoException | undefined)?.code) {
    case 'EADDRINUSE':
      return new StartupError(`port ${port} on ${host} is in use: choose another with ${portFlag}`);
    case 'EACCES':
      return new StartupError(`port ${port} needs more privileges: choose another with ${portFlag}`);
    case 'EADDRNOTAVAIL':
    case 'EAFNOSUPPORT':
      return new StartupError(`${host} is not an address of this machine: change --host`);
    default:
      return error;
  }
}
