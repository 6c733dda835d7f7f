import { MAILBOXES, type Bundle, type MessageTo, type RecordKind } from '@wilco/contracts';
import { messageOf, UnavailableError } from '../errors';
import type { Logger } from '../logger';
import type { Count, Metrics, Observe } from '../metrics';
import type { Store } from '../store/store';
import { Committer } from './committer';
import type { PostOffice } from './post-office';
import type { RecordedStep } from './recorded-step';
import type { Behaviour, Step } from './step';
import { RESEND_MS, type Letter } from './working-copy';

/** How often a replica looks for due timers and overdue letters, and so how late a timer can be. */
const POLL_MS = 200;
/** Acknowledgements wait this long for a write that they can ride on. */
const ACKNOWLEDGEMENT_MS = 100;
/** The longest that `applyAndDeliver` waits for addressees. */
const DELIVERY_WAIT_MS = 500;

export interface HostContext {
  readonly store: Store;
  readonly postOffice: PostOffice;
  readonly logger: Logger;
  readonly metrics: Metrics;
}

/** Serves all records of one kind: their letters, their timers, and the letters that they send. */
export class RecordHost<Kind extends RecordKind, State, Part = never, Effect = never> {
  private readonly committer: Committer<State, Part, Effect>;
  private readonly acknowledged = new Map<string, { life: string; letter: Letter }[]>();
  private readonly countFault: Count<'kind'>;
  private readonly observeTimerLag: Observe<'kind'>;
  private poller: NodeJS.Timeout | undefined;
  private acknowledger: NodeJS.Timeout | undefined;
  private running = false;

  constructor(
    private readonly behaviour: Behaviour<Kind, State, Part, Effect>,
    private readonly context: HostContext,
  ) {
    const { metrics, store } = context;
    this.committer = new Committer(behaviour, store, metrics, {
      before: (step) => this.dropAcknowledged(step),
      after: (step) => this.carryOut(step),
    });
    this.countFault = metrics.counter('wilco_rule_faults_total', 'Letters and timers that a rule failed on', [
      'kind',
    ]);
    this.observeTimerLag = metrics.histogram('wilco_timer_lag_seconds', 'How late timers fire', ['kind']);
  }

  /** Runs a rule on one record, and resolves once its outcome is stored. A rule that only reads writes nothing. */
  async apply<Result>(id: string, rule: (step: Step<State, Part, Effect>) => Result): Promise<Result> {
    return (await this.committer.submit(id, rule)).result;
  }

  /** As `apply`, but also gives the addressees a moment, so that the client's next request finds them up to date. */
  async applyAndDeliver<Result>(
    id: string,
    rule: (step: Step<State, Part, Effect>) => Result,
  ): Promise<Result> {
    const { result, aftermath } = await this.committer.submit(id, rule);
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      aftermath,
      new Promise((resolve) => (timer = setTimeout(resolve, DELIVERY_WAIT_MS))),
    ]);
    clearTimeout(timer);
    return result;
  }

  /** True once the bundle is dealt with. A letter that a rule fails on is dropped, or it would block those behind it. */
  async accept({ id, sender, letters }: Bundle): Promise<boolean> {
    const dropped = new Set<number>();
    for (;;) {
      let inHand: Bundle['letters'][number] | undefined;
      try {
        await this.committer.submit(id, async (step) => {
          for (inHand of letters) {
            const isNew = step.copy.receive(sender, inHand.sequence, step.now);
            if (isNew && !dropped.has(inHand.sequence)) await this.read(step, inHand);
          }
          inHand = undefined;
        });
        return true;
      } catch (error) {
        this.report(error, { id, callId: inHand?.callId });
        if (error instanceof UnavailableError || !inHand) return false;
        dropped.add(inHand.sequence);
      }
    }
  }

  start(): void {
    this.running = true;
    void this.poll();
  }

  async stop(): Promise<void> {
    this.running = false;
    clearTimeout(this.poller);
    await this.storeAcknowledgements();
  }

  private read(
    step: RecordedStep<State, Part, Effect>,
    letter: Bundle['letters'][number],
  ): void | Promise<void> {
    const { kind } = this.behaviour;
    const message = MAILBOXES[kind].message.parse(letter.message) as MessageTo<Kind> & { type: string };
    step.callId = letter.callId;
    step.log('debug', 'letter', { to: kind, id: step.id, type: message.type });
    return this.behaviour.receive?.(step, message);
  }

  private async poll(): Promise<void> {
    const { store } = this.context;
    try {
      const due = store.connected ? await store.claimDue(this.behaviour.kind, Date.now(), RESEND_MS) : [];
      for (const id of due) this.wake(id).catch((error) => this.report(error, { id }));
    } catch (error) {
      this.report(error, {});
    }
    if (this.running) this.poller = setTimeout(() => void this.poll(), POLL_MS).unref();
  }

  private async wake(id: string, dropped: string[] = []): Promise<void> {
    const { kind } = this.behaviour;
    let firing: string | undefined;
    try {
      await this.committer.submit(id, (step) => {
        // The claim moved the record's due time, and only a write puts it right.
        step.copy.touch();
        for (const letter of step.copy.takeOverdue(step.now)) step.letters.push(letter);
        step.fireTimers((name, lateMs) => {
          this.observeTimerLag({ kind }, lateMs / 1000);
          firing = name;
          if (!dropped.includes(name)) this.behaviour.onTimer?.(step, name);
          firing = undefined;
        });
      });
    } catch (error) {
      if (firing === undefined) throw error;
      this.report(error, { id, timer: firing });
      await this.wake(id, [...dropped, firing]);
    }
  }

  private async carryOut(step: RecordedStep<State, Part, Effect>): Promise<void> {
    const { id, copy } = step;
    for (const { level, fields, text } of step.logLines) this.context.logger[level](fields, text);
    for (const effect of step.effects) {
      try {
        this.behaviour.perform?.(effect, id);
      } catch (error) {
        this.report(error, { id });
      }
    }
    const deliveries = copy.unacknowledged(step.letters).map(async (letters) => {
      const letter = await this.context.postOffice.deliver(copy.life, letters);
      if (letter) this.noteAcknowledged(id, copy.life, letter);
    });
    await Promise.all(deliveries);
  }

  private noteAcknowledged(id: string, life: string, letter: Letter): void {
    const known = this.acknowledged.get(id) ?? [];
    known.push({ life, letter });
    this.acknowledged.set(id, known);
    if (!this.running) return;
    this.acknowledger ??= setTimeout(() => void this.storeAcknowledgements(), ACKNOWLEDGEMENT_MS).unref();
  }

  /** If this write fails they are forgotten, which costs no more than a repeat. */
  private dropAcknowledged({ id, copy }: RecordedStep<State, Part, Effect>): void {
    for (const { life, letter } of this.acknowledged.get(id) ?? []) {
      if (life === copy.life) copy.acknowledge(letter);
    }
    this.acknowledged.delete(id);
  }

  private async storeAcknowledgements(): Promise<void> {
    clearTimeout(this.acknowledger);
    this.acknowledger = undefined;
    await Promise.allSettled([...this.acknowledged.keys()].map((id) => this.apply(id, () => undefined)));
  }

  private report(error: unknown, fields: Record<string, unknown>): void {
    const { kind } = this.behaviour;
    if (error instanceof UnavailableError) {
      return this.context.logger.warn({ kind, ...fields, cause: messageOf(error) }, 'work postponed');
    }
    this.countFault({ kind });
    this.context.logger.error({ kind, ...fields, err: error }, 'a rule failed');
  }
}
