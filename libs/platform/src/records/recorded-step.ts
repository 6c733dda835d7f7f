import type { Address, MessageTo, RecordKind } from '@wilco/contracts';
import { newId } from '../ids';
import type { Parts, Step } from './step';
import type { Letter, WorkingCopy } from './working-copy';

export interface LogLine {
  readonly level: 'debug' | 'info' | 'warn';
  readonly text: string;
  readonly fields: Record<string, unknown>;
}

/** Applies rules to a working copy, and holds back what they want done until the write has succeeded. */
export class RecordedStep<State, Part, Effect> implements Step<State, Part, Effect> {
  callId: string | undefined;
  readonly letters: Letter[] = [];
  readonly effects: Effect[] = [];
  readonly logLines: LogLine[] = [];
  readonly newId = newId;

  constructor(
    readonly id: string,
    readonly now: number,
    readonly copy: WorkingCopy<State, Part>,
  ) {}

  get state(): State | undefined {
    return this.copy.state;
  }

  set state(state: State | undefined) {
    this.copy.state = state;
  }

  get parts(): Parts<Part> {
    return this.copy.parts;
  }

  send<Kind extends RecordKind>(to: Address<Kind>, message: MessageTo<Kind>): void {
    this.letters.push(this.copy.post(to, message, this.callId));
  }

  setTimer(name: string, at: number | undefined): void {
    this.copy.setTimer(name, at);
  }

  end(): void {
    this.copy.end();
  }

  perform(effect: Effect): void {
    this.effects.push(effect);
  }

  log(level: LogLine['level'], text: string, fields: Record<string, unknown> = {}): void {
    this.logLines.push({ level, text, fields: { callId: this.callId, ...fields } });
  }

  /** Runs the timers that are due, earliest first. One may stop or move another. */
  fireTimers(onTimer: (name: string, lateMs: number) => void): void {
    for (const [name, at] of Object.entries(this.copy.timers).sort((a, b) => a[1] - b[1])) {
      if (at > this.now || this.copy.timers[name] !== at) continue;
      this.copy.setTimer(name, undefined);
      onTimer(name, this.now - at);
    }
  }
}
