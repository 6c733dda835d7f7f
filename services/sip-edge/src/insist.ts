import { setTimeout as delay } from 'node:timers/promises';
import { UnavailableError } from '@wilco/platform';

/** Just under 64*T1, when the peer stops waiting. */
const PATIENCE_MS = 30_000;
const PAUSE_MS = 500;

export type Insist = <Result>(attempt: () => Promise<Result>) => Promise<Result>;

/**
 * For what a peer will not say again, such as BYE or its answer: refusing it would not undo it, so wait for the store.
 * Past `mostWaiting`, an attempt fails as it would have.
 */
export function insisting(mostWaiting = Infinity): Insist {
  let waiting = 0;
  return async (attempt) => {
    const giveUpAt = performance.now() + PATIENCE_MS;
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        const mayWait = waiting < mostWaiting && performance.now() < giveUpAt;
        if (!(error instanceof UnavailableError) || !mayWait) throw error;
        waiting++;
        await delay(PAUSE_MS, undefined, { ref: false });
        waiting--;
      }
    }
  };
}
