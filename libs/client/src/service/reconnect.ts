import { setTimeout as sleep } from 'node:timers/promises';
import { RefusedError } from '../errors';

/** A minute in all, which outlasts the restart of a server. */
const DELAYS_MS = [100, 200, 400, 800, 1500, 3000, 6000, 12_000, 12_000, 12_000, 12_000];

const mayPass = (error: unknown): boolean => !(error instanceof RefusedError) || error.status >= 500;

/** Tries until it works, the server refuses, or the delays run out. False if it stopped being wanted. */
export async function retryWhile(isWanted: () => boolean, attempt: () => Promise<void>): Promise<boolean> {
  let lastError: unknown;
  for (const delay of DELAYS_MS) {
    // Spread out, because all the clients of a server lose it at once.
    await sleep(delay * (0.75 + Math.random() / 2), undefined, { ref: false });
    if (!isWanted()) return false;
    try {
      await attempt();
      return isWanted();
    } catch (error) {
      lastError = error;
      if (!mayPass(error)) break;
    }
  }
  throw lastError;
}
