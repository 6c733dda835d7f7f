import { setTimeout as delay } from 'node:timers/promises';
import { UnavailableError } from '@wilco/platform';

/** Just under 64*T1, when the peer stops waiting. */
const PATIENCE_MS = 30_000;
const PAUSE_MS = 250;

/** For what a peer will not say again, such as BYE or its answer: refusing it would not undo it, so wait for the store. */
export async function insist<Result>(attempt: () => Promise<Result>): Promise<Result> {
  const giveUpAt = performance.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof UnavailableError) || performance.now() > giveUpAt) throw error;
      await delay(PAUSE_MS, undefined, { ref: false });
    }
  }
}
