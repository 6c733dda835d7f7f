import { NOTHING, send, TERMINATED, type ServerMachine, type ServerOutput } from './machine';
import { transactionTimeout, type SipTimers } from './timers';

type State =
  | { readonly name: 'trying'; readonly abandonAt: number }
  | { readonly name: 'proceeding'; readonly response: Buffer; readonly abandonAt: number }
  | { readonly name: 'completed'; readonly response: Buffer; readonly timerJ: number }
  | typeof TERMINATED;

/**
 * RFC 3261 17.2.2. A request that the user never answers is forgotten once the client's timer F has run
 * out, and without a 408, which would come too late (RFC 4320 4.2).
 */
export class NonInviteServer implements ServerMachine {
  private state: State;

  constructor(
    private readonly timers: SipTimers,
    private readonly reliable: boolean,
    now: number,
  ) {
    this.state = { name: 'trying', abandonAt: now + transactionTimeout(timers) };
  }

  get waiting(): boolean {
    return 'abandonAt' in this.state;
  }

  get terminated(): boolean {
    return this.state.name === 'terminated';
  }

  get deadline(): number {
    const { state } = this;
    if ('abandonAt' in state) return state.abandonAt;
    return state.name === 'completed' ? state.timerJ : Infinity;
  }

  respond(status: number, response: Buffer, now: number): readonly ServerOutput[] {
    const { state } = this;
    if (!('abandonAt' in state)) return NOTHING;
    if (status < 200) this.state = { name: 'proceeding', response, abandonAt: state.abandonAt };
    else if (this.reliable) this.state = TERMINATED;
    else this.state = { name: 'completed', response, timerJ: now + transactionTimeout(this.timers) };
    return [send(response)];
  }

  receiveRepeat(): readonly ServerOutput[] {
    return 'response' in this.state ? [send(this.state.response)] : NOTHING;
  }

  expire(now: number): readonly ServerOutput[] {
    if (now >= this.deadline) this.state = TERMINATED;
    return NOTHING;
  }
}
