import type { Place, SiteFault } from './site-error';

const byPlace = (a: SiteFault, b: SiteFault): number =>
  a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1;

/** Gathers all that is wrong with a site, so that one run reports it all. */
export class Findings {
  private readonly foundFaults: SiteFault[] = [];
  private readonly foundWarnings: SiteFault[] = [];

  fault({ file, line }: Place, cause: string): void {
    this.foundFaults.push({ file, line, cause });
  }

  warn({ file, line }: Place, cause: string): void {
    this.foundWarnings.push({ file, line, cause });
  }

  get faults(): SiteFault[] {
    return this.foundFaults.toSorted(byPlace);
  }

  get warnings(): SiteFault[] {
    return this.foundWarnings.toSorted(byPlace);
  }
}

/** For a finding about a whole file. */
export const startOf = (file: string): Place => ({ file, line: 1 });
