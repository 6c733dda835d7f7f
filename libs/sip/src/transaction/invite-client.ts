import { toTagOf } from '../header/mandatory';
import type { SipResponse } from '../message/message';
import { serialiseMessage } from '../message/serialise';
import { ackFor, cancelFor } from './derived-requests';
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
      readonly name: 'calling';
      readonly sent: Transmission;
      readonly timerA: Repeat;
      readonly timerB: number;
    }
  | { readonly name: 'proceeding'; readonly sent: Transmission; readonly giveUpAt: number }
  | { readonly name: 'completed'; readonly ack: Buffer; readonly timerD: number }
  | { readonly name: 'accepted'; readonly forks: Set<string | undefined>; readonly timerM: number }
  | typeof TERMINATED;

/** Timer D waits out the peer's timer H, and the peer's T1 is not known. */
const SHORTEST_TIMER_D = 32_000;

/** RFC 3261 17.1.1, with the Accepted state of RFC 6026 7.2. */
export class InviteClient implements ClientMachine {
  private state: State = { name: 'unsent' };
  private cancelWanted = false;

  constructor(private readonly timers: SipTimers) {}

  get waiting(): boolean {
    const { name } = this.state;
    return name === 'unsent' || name === 'calling' || name === 'proceeding';
  }

  get terminated(): boolean {
    return this.state.name === 'terminated';
  }

  get deadline(): number {
    const { state } = this;
    switch (state.name) {
      case 'calling':
        return Math.min(state.timerA.at, state.timerB);
      case 'proceeding':
        return state.giveUpAt;
      case 'completed':
        return state.timerD;
      case 'accepted':
        return state.timerM;
      default:
        return Infinity;
    }
  }

  start(sent: Transmission, now: number): readonly ClientOutput[] {
    if (this.state.name !== 'unsent') return NOTHING;
    const timerA = sent.reliable ? NO_REPEAT : repeatAfter(this.timers.t1, now);
    this.state = { name: 'calling', sent, timerA, timerB: now + transactionTimeout(this.timers) };
    return [send(sent.bytes)];
  }

  receive(response: SipResponse, now: number): readonly ClientOutput[] {
    const { state } = this;
    const { status } = response;
    switch (state.name) {
      case 'calling':
      case 'proceeding':
        if (status >= 300) return this.complete(state.sent, response, now);
        if (status >= 200) return this.accept(response, now);
        if (state.name === 'proceeding') return [{ type: 'response', response }];
        return [...this.proceed(state.sent, now), { type: 'response', response }];
      case 'completed':
        return status >= 300 ? [send(state.ack)] : NOTHING;
      case 'accepted':
        if (status < 200 || status >= 300 || state.forks.has(toTagOf(response))) return NOTHING;
        state.forks.add(toTagOf(response));
        return [{ type: 'response', response }];
      default:
        return NOTHING;
    }
  }

  /** RFC 3261 9.1: a CANCEL waits for a provisional response, so that it cannot overtake its INVITE. */
  cancel(now: number): readonly ClientOutput[] {
    if (this.cancelWanted) return NOTHING;
    this.cancelWanted = true;
    return this.state.name === 'proceeding' ? this.proceed(this.state.sent, now) : NOTHING;
  }

  fail(cause: string): readonly ClientOutput[] {
    return this.waiting ? this.giveUp(503, cause) : NOTHING;
  }

  expire(now: number): readonly ClientOutput[] {
    const { state } = this;
    if (now < this.deadline) return NOTHING;
    if (state.name === 'calling') {
      if (now >= state.timerB) return this.giveUp(408, 'Timer B expired');
      this.state = { ...state, timerA: backOff(state.timerA, now) };
      return [send(state.sent.bytes)];
    }
    if (state.name === 'proceeding') return this.giveUp(408, 'No final response after CANCEL');
    this.state = TERMINATED;
    return NOTHING;
  }

  /** Ringing has no time limit, but a cancelled INVITE has (RFC 3261 9.1). */
  private proceed(sent: Transmission, now: number): readonly ClientOutput[] {
    const giveUpAt = this.cancelWanted ? now + transactionTimeout(this.timers) : Infinity;
    this.state = { name: 'proceeding', sent, giveUpAt };
    return this.cancelWanted ? [{ type: 'cancel', request: cancelFor(sent.request) }] : NOTHING;
  }

  private accept(response: SipResponse, now: number): readonly ClientOutput[] {
    const forks = new Set([toTagOf(response)]);
    this.state = { name: 'accepted', forks, timerM: now + transactionTimeout(this.timers) };
    return [{ type: 'response', response }];
  }

  private complete(sent: Transmission, response: SipResponse, now: number): readonly ClientOutput[] {
    const ack = serialiseMessage(ackFor(sent.request, response));
    const timerD = now + Math.max(SHORTEST_TIMER_D, transactionTimeout(this.timers));
    this.state = sent.reliable ? TERMINATED : { name: 'completed', ack, timerD };
    return [send(ack), { type: 'response', response }];
  }

  private giveUp(status: 408 | 503, cause: string): readonly ClientOutput[] {
    this.state = TERMINATED;
    return [{ type: 'failure', status, cause }];
  }
}
