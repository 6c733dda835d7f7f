import { setTimeout as delay } from 'node:timers/promises';
import { header, toTagOf, type SipRequest } from '@wilco/sip';
import { LRUCache } from 'lru-cache';
import type { Arrival } from './domain/trust';

const FREE_REFRESHES = 10;
/** The count starts again after this much quiet. */
const QUIET_MS = 5000;
const PAUSE_MS = 1000;

function isRefresh(request: SipRequest): boolean {
  if (header(request, 'Expires') === '0') return false;
  if (request.method === 'SUBSCRIBE') return toTagOf(request) !== undefined;
  return (
    request.method === 'PUBLISH' && request.body.length === 0 && header(request, 'SIP-If-Match') !== undefined
  );
}

/**
 * A client that reads Expires: 4294967295 as -1 refreshes as fast as it is answered. A refusal would log it off,
 * so it is answered slowly instead.
 */
export class RefreshPacer {
  private readonly counts = new LRUCache<string, number>({ max: 50_000, ttl: QUIET_MS });

  /** What to wait for, if anything. */
  pause({ request, flow }: Arrival): Promise<void> | undefined {
    if (!isRefresh(request)) return undefined;
    const sender = /:[^>;]{0,255}/.exec(header(request, 'From') ?? '')?.[0];
    const key = [flow.address, flow.port, sender].join(' ');
    const count = (this.counts.get(key) ?? 0) + 1;
    this.counts.set(key, count);
    return count > FREE_REFRESHES ? delay(PAUSE_MS, undefined, { ref: false }) : undefined;
  }
}
