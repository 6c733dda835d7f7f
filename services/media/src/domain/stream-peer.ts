export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** Whom one stream may hear and speak to. */
export interface PeerRules {
  /** From the SDP. Absent if we cannot or must not send there. */
  readonly declared: Endpoint | undefined;
  mayLearn(address: string): boolean;
}

type State =
  | { readonly name: 'unconnected' }
  | { readonly name: 'learning'; readonly rules: PeerRules; readonly guess: Endpoint | undefined }
  | { readonly name: 'learnt'; readonly rules: PeerRules; readonly peer: Endpoint };

const same = (a: Endpoint | undefined, b: Endpoint | undefined): boolean =>
  a?.port === b?.port && a?.address === b?.address;

/** The far end of one UDP port, learnt from the first valid packet so that clients behind a NAT are reached. */
export class StreamPeer {
  private state: State = { name: 'unconnected' };

  get destination(): Endpoint | undefined {
    const { state } = this;
    if (state.name === 'learnt') return state.peer;
    return state.name === 'learning' ? state.guess : undefined;
  }

  /** A listener may never send again, so a description that changes nothing keeps what was learnt until it does. */
  connect(rules: PeerRules | undefined): void {
    const { state, destination } = this;
    if (!rules) {
      this.state = { name: 'unconnected' };
      return;
    }
    const unchanged = state.name !== 'unconnected' && same(state.rules.declared, rules.declared);
    const keeps = unchanged && destination !== undefined && rules.mayLearn(destination.address);
    this.state = { name: 'learning', rules, guess: keeps ? destination : rules.declared };
  }

  admits(source: Endpoint): boolean {
    const { state } = this;
    if (state.name === 'unconnected') return false;
    if (state.name === 'learning') return state.rules.mayLearn(source.address);
    // A straggler from a client's former port must not lock out the very port that its SDP names.
    return (
      source.address === state.peer.address &&
      (source.port === state.peer.port || same(source, state.rules.declared))
    );
  }

  /** For a valid packet from an admitted source. True if that changes the destination. */
  learn(source: Endpoint): boolean {
    const { state } = this;
    if (state.name === 'unconnected' || (state.name === 'learnt' && source.port === state.peer.port))
      return false;
    const moved = !same(this.destination, source);
    this.state = { name: 'learnt', rules: state.rules, peer: { address: source.address, port: source.port } };
    return moved;
  }
}
