import { MAILBOXES } from '@wilco/contracts';
import { RecordedStep } from '../src/records/recorded-step';
import { WorkingCopy } from '../src/records/working-copy';

/**
 * Runs one record's rules on a fake clock. Between steps the record goes through its stored form, and each letter
 * through its addressee's schema, as they do in service.
 */
export class Rehearsal {
  now = Date.UTC(2030, 0, 1);
  private readonly fields = new Map<string, string>();

  constructor(
    readonly id: string,
    private readonly behaviour: {
      receive?: (step, message) => unknown;
      onTimer?: (step, name: string) => void;
    } = {},
  ) {}

  get state() {
    return this.load().state;
  }

  get parts() {
    return new Map(this.load().parts);
  }

  /** How long until each timer fires, in milliseconds. */
  get timers() {
    return Object.fromEntries(Object.entries(this.load().timers).map(([name, at]) => [name, at - this.now]));
  }

  /** Runs a rule. Gives its result, the letters that it sent as `{ to, ...message }`, and its effects. */
  apply(rule: (step) => unknown) {
    const step = new RecordedStep(this.id, this.now, this.load());
    const result = rule(step);
    for (const letter of step.letters) step.copy.acknowledge(letter);
    const { fields } = step.copy.takeWrite('version', this.now);
    for (const [name, value] of fields) {
      if (value === undefined) this.fields.delete(name);
      else this.fields.set(name, value);
    }
    const letters = step.letters.map(({ to, json }) => ({
      to,
      ...MAILBOXES[to.kind].message.parse(JSON.parse(json).message),
    }));
    return { result, letters, effects: step.effects, written: [...fields.keys()] };
  }

  receive(message) {
    return this.apply((step) => this.behaviour.receive(step, message));
  }

  /** Moves the clock on, firing each timer at its time. */
  advance(ms: number) {
    const until = this.now + ms;
    const steps = [];
    for (;;) {
      const next = this.now + Math.max(Math.min(...Object.values(this.timers)), 0);
      if (next > until) break;
      this.now = next;
      steps.push(this.apply((step) => step.fireTimers((name) => this.behaviour.onTimer(step, name))));
    }
    this.now = until;
    return {
      letters: steps.flatMap(({ letters }) => letters),
      effects: steps.flatMap(({ effects }) => effects),
    };
  }

  private load() {
    return new WorkingCopy({ version: 'version', fields: this.fields }, 1);
  }
}
