import { LRUCache } from 'lru-cache';
import { UnavailableError } from '../errors';
import { newId } from '../ids';
import type { Count, Metrics, Observe } from '../metrics';
import type { Store } from '../store/store';
import { RecordedStep } from './recorded-step';
import { WorkingCopy } from './working-copy';

const CACHED_RECORDS = 10_000;
const MAX_CONFLICTS = 50;

export type Work<State, Part, Effect, Result> = (
  step: RecordedStep<State, Part, Effect>,
) => Result | Promise<Result>;

interface Job<State, Part, Effect> {
  readonly work: Work<State, Part, Effect, unknown>;
  readonly resolve: (done: { result: unknown; aftermath: Promise<void> }) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * Runs work on records of one kind, one piece at a time for each record, and folds all that is waiting into one
 * versioned write. The cache is only a guess: if another replica wrote first, the work is done again.
 */
export class Committer<State, Part, Effect> {
  private readonly cache = new LRUCache<string, WorkingCopy<State, Part>>({ max: CACHED_RECORDS });
  private readonly waiting = new Map<string, Job<State, Part, Effect>[]>();
  private readonly countConflict: Count<'kind'>;
  private readonly observeWrite: Observe<'kind'>;

  constructor(
    private readonly record: { readonly kind: string; readonly format: number },
    private readonly store: Store,
    metrics: Metrics,
    private readonly hooks: {
      before(step: RecordedStep<State, Part, Effect>): void;
      after(step: RecordedStep<State, Part, Effect>): Promise<void>;
    },
  ) {
    this.countConflict = metrics.counter('wilco_store_conflicts_total', 'Steps redone on newer state', [
      'kind',
    ]);
    this.observeWrite = metrics.histogram('wilco_store_write_seconds', 'Time to write a record', ['kind']);
  }

  /** Resolves once the work is stored. `aftermath` is what the `after` hook made of that write. */
  submit<Result>(
    id: string,
    work: Work<State, Part, Effect, Result>,
  ): Promise<{ result: Result; aftermath: Promise<void> }> {
    return new Promise((resolve, reject) => {
      const job = { work, resolve, reject } as Job<State, Part, Effect>;
      const queue = this.waiting.get(id);
      if (queue) queue.push(job);
      else void this.drain(id, [job]);
    });
  }

  private async drain(id: string, queue: Job<State, Part, Effect>[]): Promise<void> {
    this.waiting.set(id, queue);
    // Lets the rest of a delivery join the first write.
    await Promise.resolve();
    while (queue.length > 0) {
      const jobs = new Set(queue.splice(0));
      try {
        await this.commit(id, jobs);
      } catch (error) {
        for (const job of jobs) job.reject(error);
      }
    }
    this.waiting.delete(id);
  }

  private async commit(id: string, jobs: Set<Job<State, Part, Effect>>): Promise<void> {
    const { kind, format } = this.record;
    for (let conflicts = 0; jobs.size > 0;) {
      // Out of the cache while it holds changes that may never be stored.
      const cached = this.cache.get(id);
      this.cache.delete(id);
      const copy = cached ?? new WorkingCopy<State, Part>(await this.store.read({ kind, id }), format);
      const step = new RecordedStep<State, Part, Effect>(id, Date.now(), copy);
      this.hooks.before(step);
      const results = await this.run(step, jobs);
      if (!results) continue;

      if (await this.save(step, cached !== undefined)) {
        if (copy.version !== undefined) this.cache.set(id, copy);
        const aftermath = this.hooks.after(step);
        for (const [job, result] of results) job.resolve({ result, aftermath });
        return;
      }
      this.countConflict({ kind });
      if (++conflicts === MAX_CONFLICTS) throw new UnavailableError(`a ${kind} record is too contended`);
    }
  }

  /** A job that throws is taken out. It may have changed the copy, so the others must start again. */
  private async run(
    step: RecordedStep<State, Part, Effect>,
    jobs: Set<Job<State, Part, Effect>>,
  ): Promise<Map<Job<State, Part, Effect>, unknown> | undefined> {
    const results = new Map<Job<State, Part, Effect>, unknown>();
    for (const job of jobs) {
      try {
        step.callId = undefined;
        results.set(job, await job.work(step));
      } catch (error) {
        jobs.delete(job);
        job.reject(error);
        return undefined;
      }
    }
    return results;
  }

  private async save(
    { id, now, copy }: RecordedStep<State, Part, Effect>,
    wasCached: boolean,
  ): Promise<boolean> {
    const { kind } = this.record;
    if (!copy.changed) return !wasCached || (await this.store.versionOf({ kind, id })) === copy.version;
    const started = performance.now();
    const written = await this.store.write({ kind, id }, copy.takeWrite(newId(), now));
    this.observeWrite({ kind }, (performance.now() - started) / 1000);
    return written;
  }
}
