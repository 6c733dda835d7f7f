export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** Whom one stream may hear and speak to. */
export interface PeerRules {
  /** From the SDP. Absent if we cannot or must not send there. */
  readonly declared: Endpoint | undefined;
  mayLearn(address: string): boolean;
  /** The client's SDP or signalling address, and not just one of a range that is allowed. */
  isOwn(address: string): boolean;
  /** A peer behind a NAT may turn up on another port of its address. */
  readonly followsNat: boolean;
  /** Its SIP comes from another address than its SDP names. */
  readonly seemsNatted: boolean;
}

/** A port that has sent within this time still has its NAT mapping. Comfort noise comes every 160 ms. */
const ALIVE_MS = 500;

interface Learnt {
  readonly name: 'learnt';
  readonly rules: PeerRules;
  readonly peer: Endpoint;
  heardAt: number;
  /** Where it was before the NAT seemed to move it. */
  readonly formerPort?: number;
  /** Two ports have claimed the stream at once, so it moves no more. */
  readonly contested?: boolean;
}

type State =
  | { readonly name: 'unconnected' }
  | { readonly name: 'learning'; readonly rules: PeerRules; readonly kept: Endpoint | undefined }
  | Learnt;

const same = (a: Endpoint | undefined, b: Endpoint | undefined): boolean =>
  a?.port === b?.port && a?.address === b?.address;

/** The far end of one UDP port, learnt from the first valid packet so that clients behind a NAT are reached. */
export class StreamPeer {
  private state: State = { name: 'unconnected' };

  get rules(): PeerRules | undefined {
    return this.state.name === 'unconnected' ? undefined : this.state.rules;
  }

  /** Where a packet has come from. Without one, nothing shows that ours arrive. */
  get proven(): Endpoint | undefined {
    const { state } = this;
    if (state.name === 'learnt') return state.peer;
    return state.name === 'learning' ? state.kept : undefined;
  }

  get destination(): Endpoint | undefined {
    return this.proven ?? this.rules?.declared;
  }

  /** A listener may never send again, so a description that changes nothing keeps what was learnt until it does. */
  connect(rules: PeerRules | undefined): void {
    const { proven } = this;
    if (!rules) {
      this.state = { name: 'unconnected' };
      return;
    }
    const keeps = proven && same(this.rules?.declared, rules.declared) && rules.mayLearn(proven.address);
    this.state = { name: 'learning', rules, kept: keeps ? proven : undefined };
  }

  admits(source: Endpoint): boolean {
    const { state } = this;
    if (state.name === 'unconnected') return false;
    if (state.name === 'learning') return state.rules.mayLearn(source.address);
    // A neighbour in the allowed range, who was only first, gives way to the client itself.
    if (!state.rules.isOwn(state.peer.address) && state.rules.isOwn(source.address)) {
      return state.rules.mayLearn(source.address);
    }
    // A straggler from a client's former port must not lock out the very port that its SDP names.
    return (
      source.address === state.peer.address &&
      (source.port === state.peer.port || same(source, state.rules.declared))
    );
  }

  /**
   * For a source that is not admitted: whether a NAT could have given the peer this port. The packet must still
   * bear the peer's SSRC. If the former port speaks again, the move was false and is undone.
   */
  mayHaveMovedTo(source: Endpoint, now: number): boolean {
    const { state } = this;
    if (state.name !== 'learnt' || !state.rules.followsNat || state.contested) return false;
    if (source.address !== state.peer.address || same(state.peer, state.rules.declared)) return false;
    return now - state.heardAt >= ALIVE_MS || source.port === state.formerPort;
  }

  /** For a valid packet from a source that is admitted or has moved. True if that changes the destination. */
  learn(source: Endpoint, now: number): boolean {
    const { state } = this;
    if (state.name === 'unconnected') return false;
    if (state.name === 'learnt' && same(source, state.peer)) {
      state.heardAt = now;
      return false;
    }
    const moved = !same(this.destination, source);
    this.state = {
      name: 'learnt',
      rules: state.rules,
      peer: { address: source.address, port: source.port },
      heardAt: now,
      ...(state.name === 'learnt' &&
        source.address === state.peer.address && {
          formerPort: state.peer.port,
          contested: now - state.heardAt < ALIVE_MS,
        }),
    };
    return moved;
  }
}
