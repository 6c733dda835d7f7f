import { lookup as systemLookup, type LookupAddress, type LookupAllOptions } from 'node:dns';
import { canonicalAddress } from './address';
import type { Eventual } from './eventual';

type Lookup = (
  host: string,
  options: LookupAllOptions,
  done: (error: Error | null, records: LookupAddress[]) => void,
) => void;

/** Address records only: NAPTR and SRV (RFC 3263) are not consulted. */
export class Resolver {
  /** Shared, so that requests to one host leave in the order in which they were made. */
  private readonly lookups = new Map<string, Promise<string>>();

  constructor(
    private readonly timeoutMs: number,
    private readonly lookup: Lookup = systemLookup,
  ) {}

  /** With family 0, IPv4 is preferred. */
  resolve(host: string, family: 0 | 4 | 6): Eventual<string> {
    const known = canonicalAddress(host) ?? this.lookups.get(host);
    if (known !== undefined) return known;
    const pending = this.lookUp(host, family).finally(() => this.lookups.delete(host));
    this.lookups.set(host, pending);
    return pending;
  }

  private lookUp(host: string, family: 0 | 4 | 6): Promise<string> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error('DNS lookup timed out')), this.timeoutMs).unref();
      this.lookup(host, { family, all: true }, (error, records) => {
        clearTimeout(timer);
        const record = error ? undefined : (records.find((each) => each.family === 4) ?? records[0]);
        if (record) resolve(record.address);
        else reject(error ?? new Error('Host has no address'));
      });
    });
  }
}
