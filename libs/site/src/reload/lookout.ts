import { watch, type FSWatcher } from 'node:fs';
import { Findings } from '../findings';
import { findLayout } from '../layout';
import { stampsOf, type Stamps } from './stamps';

const DOCUMENTS_A_GLANCE = 32;

/**
 * Tells cheaply whether a site may have changed. A watcher misses the swap of a symbolic link and all that happens
 * on a network drive, and polling 10,000 files is dear. So the folders and the files at the top are polled, the
 * documents are watched, and a few of them are polled each time, in turn.
 */
export class Lookout {
  private stamps: Stamps = new Map();
  private always: string[] = [];
  private documents: string[] = [];
  private turn = 0;
  private watchers: FSWatcher[] = [];
  private stirred = false;
  private closed = false;

  constructor(private readonly directory: string) {}

  /** Looks at every file that a load would read. */
  async survey(): Promise<{ files: Stamps; settings: string | undefined }> {
    this.stirred = false;
    // Each folder is stamped before it is listed, so that a file that comes in between is not missed.
    const top = await stampsOf([this.directory, ...this.always]);
    const layout = await findLayout(this.directory, new Findings());
    const { folders = [], groups = [], profiles = [], settings, serviceConfiguration } = layout ?? {};
    const singles = [settings, serviceConfiguration].filter((file) => file !== undefined);
    this.watch(folders);
    this.always = [this.directory, ...folders, ...singles];
    this.documents = [...groups, ...profiles];
    const files = await stampsOf([...singles, ...this.documents]);
    this.stamps = new Map([...top, ...files]);
    return { files, settings };
  }

  /** Since the last survey. */
  async suspectsChange(): Promise<boolean> {
    if (this.turn >= this.documents.length) this.turn = 0;
    const some = this.documents.slice(this.turn, (this.turn += DOCUMENTS_A_GLANCE));
    const now = await stampsOf([...this.always, ...some]);
    return this.stirred || [...now].some(([path, stamp]) => this.stamps.get(path) !== stamp);
  }

  close(): void {
    this.closed = true;
    this.watch([]);
  }

  private watch(folders: readonly string[]): void {
    const stir = (): void => void (this.stirred = true);
    const earlier = this.watchers;
    this.watchers = (this.closed ? [] : folders).flatMap((folder) => {
      try {
        return watch(folder, { persistent: false }, stir).on('error', stir);
      } catch {
        // Out of watches, or the folder has just gone. Polling finds the same changes, later.
        return [];
      }
    });
    for (const watcher of earlier) watcher.close();
  }
}
