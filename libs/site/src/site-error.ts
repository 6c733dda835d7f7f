export interface Place {
  /** The site folder as it was given, joined with the file's name in it. */
  readonly file: string;
  readonly line: number;
}

export interface SiteFault extends Place {
  readonly cause: string;
}

export const formatPlace = ({ file, line }: Place): string => `${file}:${line}`;

export const formatFault = (fault: SiteFault): string => `${formatPlace(fault)}: ${fault.cause}`;

/** A site that cannot be served. The message has one line for each fault. */
export class SiteError extends Error {
  override readonly name = 'SiteError';

  constructor(
    readonly faults: readonly SiteFault[],
    readonly warnings: readonly SiteFault[] = [],
  ) {
    super(faults.map(formatFault).join('\n'));
  }
}
