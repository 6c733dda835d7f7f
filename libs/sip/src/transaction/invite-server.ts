import { NOTHING, send, TERMINATED, type ServerMachine, type ServerOutput } from './machine';
import { backOff, NO_REPEAT, repeatAfter, transactionTimeout, type Repeat, type SipTimers } from './timers';

type State =
  | { readonly name: 'proceeding'; readonly provisional?: Buffer }
  | { readonly name: 'completed'; readonly final: Buffer; readonly timerG: Repeat; readonly timerH: number }
  | { readonly name: 'confirmed'; readonly timerI: number }
  | { readonly name: 'accepted'; readonly final: Buffer; readonly repeat: Repeat; readonly timerL: number }
  | { readonly name: 'acknowledged'; readonly timerL: number }
  | typeof TERMINATED;

/**
 * RFC 3261 17.2.1, with the Accepted state of RFC 6026 7.1. It also repeats a 2xx, which RFC 3261 13.3.1.4
 * leaves to the layer above; `acknowledged` is what remains of Accepted once the ACK has come.
 */
export class InviteServer implements ServerMachine {
  private state: State = { name: 'proceeding' };

  constructor(
    private readonly timers: SipTimers,
    private readonly reliable: boolean,
  ) {}

  get waiting(): boolean {
    return this.state.name === 'proceeding';
  }

  /** Whether the final response was a 2xx, whose ACK belongs to the user. */
  get accepted(): boolean {
    return this.state.name === 'accepted' || this.state.name === 'acknowledged';
  }

  get terminated(): boolean {
    return this.state.name === 'terminated';
  }

  get deadline(): number {
    const { state } = this;
    switch (state.name) {
      case 'completed':
        return Math.min(state.timerG.at, state.timerH);
      case 'confirmed':
        return state.timerI;
      case 'accepted':
        return Math.min(state.repeat.at, state.timerL);
      case 'acknowledged':
        return state.timerL;
      default:
        return Infinity;
    }
  }

  respond(status: number, bytes: Buffer, now: number): readonly ServerOutput[] {
    if (!this.waiting) return NOTHING;
    const repeat = repeatAfter(this.timers.t1, now);
    const end = now + transactionTimeout(this.timers);
    if (status < 200) this.state = { name: 'proceeding', provisional: bytes };
    // A 2xx is repeated on any transport, since a later hop may be UDP.
    else if (status < 300) this.state = { name: 'accepted', final: bytes, repeat, timerL: end };
    else
      this.state = {
        name: 'completed',
        final: bytes,
        timerG: this.reliable ? NO_REPEAT : repeat,
        timerH: end,
      };
    return [send(bytes)];
  }

  receiveRepeat(): readonly ServerOutput[] {
    const { state } = this;
    if (state.name === 'proceeding' && state.provisional) return [send(state.provisional)];
    return state.name === 'completed' ? [send(state.final)] : NOTHING;
  }

  receiveAck(now: number): void {
    const { state } = this;
    if (state.name === 'accepted') this.state = { name: 'acknowledged', timerL: state.timerL };
    else if (state.name === 'completed') {
      this.state = this.reliable ? TERMINATED : { name: 'confirmed', timerI: now + this.timers.t4 };
    }
  }

  expire(now: number): readonly ServerOutput[] {
    const { state } = this;
    if (now < this.deadline) return NOTHING;
    if (state.name === 'completed' && now < state.timerH) {
      this.state = { ...state, timerG: backOff(state.timerG, now, this.timers.t2) };
      return [send(state.final)];
    }
    if (state.name === 'accepted' && now < state.timerL) {
      this.state = { ...state, repeat: backOff(state.repeat, now, this.timers.t2) };
      return [send(state.final)];
    }
    this.state = TERMINATED;
    return state.name === 'accepted' ? [{ type: 'ack-timeout' }] : NOTHING;
  }
}
