export interface RecordKey {
  readonly kind: string;
  readonly id: string;
}

export interface StoredRecord {
  readonly version: string;
  readonly fields: ReadonlyMap<string, string>;
}

export interface RecordWrite {
  /** The version that was read, or `undefined` if there was no record. */
  readonly expectedVersion: string | undefined;
  readonly version: string;
  /** `undefined` removes a field; a value is never empty. Fields that are not named stay. */
  readonly fields: ReadonlyMap<string, string | undefined>;
  /** When `claimDue` is to return this record. */
  readonly dueAt: number | undefined;
  /** The record vanishes after this long, unless it is written again. */
  readonly expiresInMs: number | undefined;
}

/** Versioned records, each written atomically with its place in the index of what is due. */
export interface Store {
  readonly connected: boolean;
  read(key: RecordKey): Promise<StoredRecord | undefined>;
  versionOf(key: RecordKey): Promise<string | undefined>;
  /** False, and nothing is written, if the record is no longer at the expected version. */
  write(key: RecordKey, write: RecordWrite): Promise<boolean>;
  /** Ids of records that are due. They come due again after the lease, in case the claimant dies. */
  claimDue(kind: string, now: number, leaseMs: number): Promise<string[]>;
  close(): Promise<void>;
}

/** The most records that one claim returns. */
export const CLAIM_LIMIT = 1024;
