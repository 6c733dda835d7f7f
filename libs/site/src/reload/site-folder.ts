import { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { readText } from '../files';
import { Findings, startOf } from '../findings';
import { loadSite } from '../load-site';
import type { Site } from '../site';
import { SiteError, type SiteFault } from '../site-error';
import type { Inspections } from '../xml-documents';
import { Lookout } from './lookout';
import { changeBetween, cutOff, type SiteChange } from './site-change';
import { differing, type Stamps } from './stamps';

export interface Pace {
  readonly pollMs: number;
  /** How long the files must lie still before they are read. */
  readonly settleMs: number;
  /** The same, for a site.yaml that has only lost its last lines. */
  readonly doubtMs: number;
  /** A fault may lie in a file that is not followed, or pass by itself. */
  readonly retryMs: number;
}

const PACE: Pace = { pollMs: 300, settleMs: 500, doubtMs: 3000, retryMs: 10_000 };

interface FolderEvents {
  /** After every good load, even one that changes no document. */
  loaded: [change: SiteChange];
  /** The last good site stays. Not repeated while the faults are the same. */
  refused: [faults: readonly SiteFault[]];
}

const textOf = async (file: string | undefined): Promise<string> =>
  (file === undefined ? undefined : await readText(file, new Findings())) ?? '';

/** A site folder that is loaded again, whole, when its files have changed and come to rest. */
export class SiteFolder extends EventEmitter<FolderEvents> {
  /** Why the folder as it is now is not in use. */
  faults: readonly SiteFault[] = [];
  private triedAt = 0;
  private closed = false;

  /** Throws a SiteError, as `loadSite` does. */
  static async open(directory: string, pace = PACE): Promise<SiteFolder> {
    const lookout = new Lookout(directory);
    try {
      const { files, settings } = await lookout.survey();
      const inspections: Inspections = new Map();
      const yaml = await textOf(settings);
      return new SiteFolder(await loadSite(directory, inspections), yaml, files, inspections, {
        directory,
        lookout,
        pace,
      });
    } catch (error) {
      lookout.close();
      throw error;
    }
  }

  private constructor(
    /** The last good one. */
    public site: Site,
    private yaml: string,
    private tried: Stamps,
    private readonly inspections: Inspections,
    private readonly place: { readonly directory: string; readonly lookout: Lookout; readonly pace: Pace },
  ) {
    super();
  }

  /** Resolves after `close`. */
  async follow(): Promise<void> {
    const { lookout, pace, directory } = this.place;
    while (await this.pause(pace.pollMs)) {
      const isRetry = this.faults.length > 0 && Date.now() - this.triedAt >= pace.retryMs;
      try {
        if (isRetry || (await lookout.suspectsChange())) await this.reload(isRetry);
      } catch (error) {
        this.refuse([{ ...startOf(directory), cause: String(error) }]);
      }
    }
  }

  close(): void {
    this.closed = true;
    this.place.lookout.close();
  }

  private async reload(isRetry: boolean): Promise<void> {
    const { lookout, pace } = this.place;
    let seen = await lookout.survey();
    if (!isRetry && differing(this.tried, seen.files).length === 0) return;
    for (;;) {
      const { files, settings } = seen;
      const yaml = await textOf(settings);
      const isInDoubt = cutOff(this.yaml, yaml) === 'after a line';
      if (!(await this.pause(isInDoubt ? pace.doubtMs : pace.settleMs))) return;
      for (const path of differing(this.tried, files)) this.inspections.delete(path);
      const outcome = await this.load(settings, yaml);
      // What was read counts only if no file has moved since before the pause.
      seen = await lookout.survey();
      this.tried = files;
      if (this.closed) return;
      if (differing(files, seen.files).length > 0) continue;
      return outcome instanceof SiteError ? this.refuse(outcome.faults) : this.take(outcome, yaml);
    }
  }

  private async load(settings: string | undefined, yaml: string): Promise<Site | SiteError> {
    const { directory } = this.place;
    const faultAt = (line: number, cause: string): SiteError =>
      new SiteError([{ file: settings ?? directory, line, cause }]);
    try {
      const site = await loadSite(directory, this.inspections);
      const { domain } = this.site.settings;
      if (cutOff(this.yaml, yaml) === 'in a line')
        return faultAt(yaml.split('\n').length, 'seems cut off: if it is whole, end it with a line break');
      if (site.settings.domain === domain) return site;
      const line = yaml.split('\n').findIndex((text) => text.startsWith('domain')) + 1;
      return faultAt(line || 1, `domain: ${domain} is being served, and another needs a restart`);
    } catch (error) {
      if (error instanceof SiteError) return error;
      throw error;
    }
  }

  private take(site: Site, yaml: string): void {
    const change = changeBetween(this.site, site);
    this.site = site;
    this.yaml = yaml;
    this.faults = [];
    this.emit('loaded', change);
  }

  private refuse(faults: readonly SiteFault[]): void {
    const isNew = JSON.stringify(faults) !== JSON.stringify(this.faults);
    this.faults = faults;
    this.triedAt = Date.now();
    if (isNew) this.emit('refused', faults);
  }

  /** False once closed. */
  private async pause(milliseconds: number): Promise<boolean> {
    await delay(milliseconds, undefined, { ref: false });
    return !this.closed;
  }
}
