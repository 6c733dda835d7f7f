import type { SipResponse } from '../message/message';
import {
  NOTHING,
  send,
  TERMINATED,
  type ClientMachine,
  type ClientOutput,
  type Transmission,
} from './machine';
import { backOff, NO_REPEAT, repeatAfter, transactionTimeout, type Repeat, type SipTimers } from './timers';

type State =
  | { readonly name: 'unsent' }
  | {
      readonly name: 'trying' | 'proceeding';
      readonly sent: Transmission;
      readonly timerE: Repeat;
      readonly timerF: number;
    }
  | { readonly name: 'completed'; readonly timerK: number }
  | typeof TERMINATED;

/** RFC 3261 17.1.2. */
export class NonInviteClient implements ClientMachine {
  private state: State = { name: 'unsent' };

  constructor(private readonly timers: SipTimers) {}

  get waiting(): boolean {
    return this.state.name !== 'completed' && !this.terminated;
  }

  get terminated(): boolean {
    return this.state.name === 'terminated';
  }

  get deadline(): number {
    const { state } = this;
    if ('sent' in state) return Math.min(state.timerE.at, state.timerF);
    return state.name === 'completed' ? state.timerK : Infinity;
  }

  start(sent: Transmission, now: number): readonly ClientOutput[] {
    if (this.state.name !== 'unsent') return NOTHING;
    const timerE = sent.reliable ? NO_REPEAT : repeatAfter(this.timers.t1, now);
    this.state = { name: 'trying', sent, timerE, timerF: now + transactionTimeout(this.timers) };
    return [send(sent.bytes)];
  }

  receive(response: SipResponse, now: number): readonly ClientOutput[] {
    const { state } = this;
    if (!('sent' in state)) return NOTHING;
    if (response.status < 200) this.state = { ...state, name: 'proceeding' };
    else this.state = state.sent.reliable ? TERMINATED : { name: 'completed', timerK: now + this.timers.t4 };
    return [{ type: 'response', response }];
  }

  /** RFC 3261 9.1: only an INVITE is worth cancelling. */
  cancel(): readonly ClientOutput[] {
    return NOTHING;
  }

  fail(cause: string): readonly ClientOutput[] {
    return this.waiting ? this.giveUp(503, cause) : NOTHING;
  }

  expire(now: number): readonly ClientOutput[] {
    const { state, timers } = this;
    if (now < this.deadline) return NOTHING;
    if (!('sent' in state)) {
      this.state = TERMINATED;
      return NOTHING;
    }
    if (now >= state.timerF) return this.giveUp(408, 'Timer F expired');
    const timerE =
      state.name === 'trying' ? backOff(state.timerE, now, timers.t2) : repeatAfter(timers.t2, now);
    this.state = { ...state, timerE };
    return [send(state.sent.bytes)];
  }

  private giveUp(status: 408 | 503, cause: string): readonly ClientOutput[] {
    this.state = TERMINATED;
    return [{ type: 'failure', status, cause }];
  }
}
