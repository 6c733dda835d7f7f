import type { SipLimits } from '../limits';

interface Bucket {
  /** In thousandths of a request, so that each millisecond adds a whole number. */
  credit: number;
  at: number;
}

const ONE_REQUEST = 1000;

/** A token bucket for each source, in bounded memory. A source that is forgotten starts with a full one. */
export class Allowances {
  private recent = new Map<string, Bucket>();
  private older = new Map<string, Bucket>();

  constructor(
    private readonly limits: Pick<SipLimits, 'requestsPerSecond' | 'requestBurst' | 'sources'>,
    /** Sources were forgotten before their buckets had filled again. */
    private readonly onOverflow: () => void,
  ) {}

  get size(): number {
    return this.recent.size + this.older.size;
  }

  has(source: string, now: number): boolean {
    return this.bucketOf(source, now).credit >= ONE_REQUEST;
  }

  /** Returns whether there was one to take. A dearer request runs the source into debt. */
  take(source: string, now: number, requests = 1): boolean {
    const bucket = this.bucketOf(source, now);
    if (bucket.credit < ONE_REQUEST) return false;
    bucket.credit -= requests * ONE_REQUEST;
    return true;
  }

  private get full(): number {
    return this.limits.requestBurst * ONE_REQUEST;
  }

  private creditOf({ credit, at }: Bucket, now: number): number {
    return Math.min(credit + (now - at) * this.limits.requestsPerSecond, this.full);
  }

  private bucketOf(source: string, now: number): Bucket {
    const bucket = this.recent.get(source) ?? this.promote(source, now);
    bucket.credit = this.creditOf(bucket, now);
    bucket.at = now;
    return bucket;
  }

  /** Forgetting half of the table at once needs no list in order of use. */
  private promote(source: string, now: number): Bucket {
    const bucket = this.older.get(source) ?? { credit: this.full, at: now };
    this.older.delete(source);
    if (this.recent.size >= Math.floor(this.limits.sources / 2)) {
      if ([...this.older.values()].some((old) => this.creditOf(old, now) < this.full)) this.onOverflow();
      [this.older, this.recent] = [this.recent, new Map<string, Bucket>()];
    }
    this.recent.set(source, bucket);
    return bucket;
  }
}
