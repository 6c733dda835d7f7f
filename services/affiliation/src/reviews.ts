import { UnavailableError, type Platform } from '@wilco/platform';
import type { Occasion } from './domain/review';

/** So that a change to thousands of documents does not crowd out calls. */
const AT_ONCE = 8;

export interface Reviewer {
  /** Must ask the document's service itself: the cache may hold an old copy, which must remove nobody. */
  review(id: string, occasion: Occasion): Promise<void>;
  postpone(id: string): Promise<void>;
}

/** Runs the reviews of one kind of record. One that is lost with this process is made up for by the record's timer. */
export class Reviews {
  /** The records that this replica has seen in use, for a change that does not say which it concerns. */
  readonly known = new Set<string>();

  constructor(
    private readonly platform: Platform,
    private readonly reviewer: Reviewer,
  ) {}

  due(id: string): void {
    this.known.add(id);
    void this.run(id, false);
  }

  async announced(ids: Iterable<string>): Promise<void> {
    const queue = [...new Set(ids)].values();
    const work = async (): Promise<void> => {
      for (const id of queue) await this.run(id, true);
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
  }

  private async run(id: string, announced: boolean): Promise<void> {
    const { logger } = this.platform;
    try {
      await this.reviewer.review(id, { askedAt: Date.now(), announced });
    } catch (error) {
      if (!(error instanceof UnavailableError)) return logger.error({ id, err: error }, 'a review failed');
      logger.debug({ id, cause: error.message }, 'review postponed');
      await this.reviewer.postpone(id).catch(() => undefined);
    }
  }
}
