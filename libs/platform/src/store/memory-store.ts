import { CLAIM_LIMIT, type RecordKey, type RecordWrite, type Store, type StoredRecord } from './store';

interface Entry {
  version: string;
  readonly fields: Map<string, string>;
  expiry?: NodeJS.Timeout | undefined;
}

export class MemoryStore implements Store {
  readonly connected = true;
  private readonly records = new Map<string, Entry>();
  private readonly due = new Map<string, Map<string, number>>();

  read({ kind, id }: RecordKey): Promise<StoredRecord | undefined> {
    const entry = this.records.get(`${kind}:${id}`);
    return Promise.resolve(entry && { version: entry.version, fields: new Map(entry.fields) });
  }

  versionOf({ kind, id }: RecordKey): Promise<string | undefined> {
    return Promise.resolve(this.records.get(`${kind}:${id}`)?.version);
  }

  write({ kind, id }: RecordKey, write: RecordWrite): Promise<boolean> {
    const name = `${kind}:${id}`;
    const existing = this.records.get(name);
    if (existing?.version !== write.expectedVersion) return Promise.resolve(false);

    const entry: Entry = existing ?? { version: write.version, fields: new Map() };
    entry.version = write.version;
    for (const [field, value] of write.fields) {
      if (value === undefined) entry.fields.delete(field);
      else entry.fields.set(field, value);
    }
    clearTimeout(entry.expiry);
    entry.expiry =
      write.expiresInMs === undefined
        ? undefined
        : setTimeout(() => this.records.delete(name), write.expiresInMs).unref();
    this.records.set(name, entry);
    if (write.dueAt === undefined) this.dueIndex(kind).delete(id);
    else this.dueIndex(kind).set(id, write.dueAt);
    return Promise.resolve(true);
  }

  claimDue(kind: string, now: number, leaseMs: number): Promise<string[]> {
    const index = this.dueIndex(kind);
    const claimed: string[] = [];
    index.forEach((dueAt, id) => {
      if (dueAt <= now && claimed.length < CLAIM_LIMIT) claimed.push(id);
    });
    for (const id of claimed) index.set(id, now + leaseMs);
    return Promise.resolve(claimed);
  }

  close(): Promise<void> {
    for (const { expiry } of this.records.values()) clearTimeout(expiry);
    return Promise.resolve();
  }

  private dueIndex(kind: string): Map<string, number> {
    const index = this.due.get(kind) ?? new Map<string, number>();
    this.due.set(kind, index);
    return index;
  }
}
