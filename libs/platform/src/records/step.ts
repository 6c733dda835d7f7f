import type { Address, MessageTo, RecordKind } from '@wilco/contracts';

/** The many small pieces of a record, such as a call's legs. Only those that change are written. */
export interface Parts<Part> extends Iterable<[string, Part]> {
  readonly size: number;
  get(id: string): Part | undefined;
  set(id: string, part: Part): void;
  delete(id: string): void;
}

/**
 * All that a rule sees and does: the state and the time go in; the new state, letters and timers come out.
 * Nothing happens outside until they have been stored together, and a rule may be run again on newer state.
 * State and parts are plain JSON, and are replaced, never changed in place.
 */
export interface Step<State, Part = never, Effect = never> {
  readonly id: string;
  readonly now: number;
  /** `undefined` before the record's life and after it. */
  state: State | undefined;
  readonly parts: Parts<Part>;
  /** The call that letters and log lines are marked with. At first, that of the letter in hand. */
  callId: string | undefined;
  /** The addressee gets each letter once, in the order of sending, whichever processes die. */
  send<Kind extends RecordKind>(to: Address<Kind>, message: MessageTo<Kind>): void;
  /** Sets a timer, replaces it or, with `undefined`, stops it. */
  setTimer(name: string, at: number | undefined): void;
  /** Drops state, parts and timers. Letters still go out. */
  end(): void;
  /** Done by this process after the write, and lost if it dies first. */
  perform(effect: Effect): void;
  log(level: 'debug' | 'info' | 'warn', text: string, fields?: Record<string, unknown>): void;
  newId(): string;
}

/** What one kind of record does. */
export interface Behaviour<Kind extends RecordKind, State, Part = never, Effect = never> {
  readonly kind: Kind;
  /** The version of the stored shape of state and parts. */
  readonly format: number;
  /** May first look up facts. If one throws `UnavailableError`, the letter comes again. */
  receive?(step: Step<State, Part, Effect>, message: MessageTo<Kind>): void | Promise<void>;
  onTimer?(step: Step<State, Part, Effect>, name: string): void;
  perform?(effect: Effect, id: string): void;
}
