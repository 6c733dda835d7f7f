import { describe, expect, it } from 'vitest';
import { StreamPeer, type Endpoint, type PeerRules } from './stream-peer';

const sdp = { address: '192.0.2.1', port: 4000 };
const nat = { address: '198.51.100.1', port: 61000 };
const rules = (declared: Endpoint): PeerRules => ({
  declared,
  mayLearn: () => true,
  isOwn: () => true,
  followsNat: true,
  seemsNatted: false,
});

function learnt(source: Endpoint, changes: Partial<PeerRules> = {}): StreamPeer {
  const peer = new StreamPeer();
  peer.connect({ ...rules(sdp), ...changes });
  peer.learn(source, 0);
  return peer;
}

describe('the peer of a stream', () => {
  it('is nobody before the stream is described, and after it is taken away', () => {
    const removed = learnt(sdp);
    removed.connect(undefined);
    for (const peer of [new StreamPeer(), removed]) {
      expect([peer.admits(sdp), peer.destination]).toEqual([false, undefined]);
    }
  });

  it("gives way to the client's own address if it was learnt only through an allowed range, and not back", () => {
    const neighbour = { address: '203.0.113.9', port: sdp.port };
    const peer = learnt(neighbour, { isOwn: (address) => address === sdp.address });
    expect([peer.admits(nat), peer.admits(sdp), peer.learn(sdp, 1)]).toEqual([false, true, true]);
    expect([peer.destination, peer.admits(neighbour)]).toEqual([sdp, false]);
  });

  it('has moved only if the first packet is not from where the SDP says', () => {
    const moves = [sdp, nat].map((source) => {
      const peer = new StreamPeer();
      peer.connect(rules(sdp));
      return [peer.learn(source, 0), peer.learn(source, 0)];
    });
    expect(moves).toEqual([
      [false, false],
      [true, false],
    ]);
  });

  it('behind a NAT gives way to nobody, not even to the SDP address', () => {
    const peer = learnt(nat);
    expect([nat, sdp, { ...nat, port: 61001 }].map((source) => peer.admits(source))).toEqual([
      true,
      false,
      false,
    ]);
  });

  it('on another port of the SDP address gives way to the SDP port, for good', () => {
    const former = { ...sdp, port: 3000 };
    const peer = learnt(former);
    expect([peer.admits(sdp), peer.learn(sdp, 0), peer.admits(former)]).toEqual([true, true, false]);
  });

  it('stays the destination through an unchanged description, until another is learnt', () => {
    const peer = learnt(nat);
    peer.connect(rules(sdp));
    expect(peer.destination).toEqual(nat);
    expect(peer.admits({ ...nat, port: 61001 })).toBe(true);
  });

  it('is forgotten when the description changes, or no longer vouches for it', () => {
    const [changed, disowned] = [learnt(nat), learnt(nat)];
    changed.connect(rules({ ...sdp, port: 4004 }));
    disowned.connect({ ...rules(sdp), mayLearn: (address) => address === sdp.address });
    expect([changed.destination, disowned.destination]).toEqual([{ ...sdp, port: 4004 }, sdp]);
  });
});

describe('a NAT that changes its mapping', () => {
  const next = { ...nat, port: 61001 };

  it('is followed once the old port has been silent for half a second', () => {
    const peer = learnt(nat);
    peer.learn(nat, 1000);
    expect([1499, 1500].map((now) => peer.mayHaveMovedTo(next, now))).toEqual([false, true]);
    expect([peer.learn(next, 1500), peer.destination]).toEqual([true, next]);
    expect(peer.mayHaveMovedTo({ ...nat, port: 61002 }, 2000)).toBe(true);
  });

  it('is not followed to another address, without a NAT, or where the site pins ports', () => {
    expect([
      learnt(nat).mayHaveMovedTo({ ...nat, address: '198.51.100.2' }, 9000),
      learnt(sdp).mayHaveMovedTo({ ...sdp, port: 4004 }, 9000),
      learnt(nat, { followsNat: false }).mayHaveMovedTo(next, 9000),
    ]).toEqual([false, false, false]);
  });

  it('was none if the old port speaks again, which then keeps the stream until a new description', () => {
    const peer = learnt(nat);
    peer.learn(next, 1000);
    expect([peer.mayHaveMovedTo(nat, 1020), peer.learn(nat, 1020)]).toEqual([true, true]);
    expect([peer.destination, peer.mayHaveMovedTo(next, 9000)]).toEqual([nat, false]);
    peer.connect(rules(sdp));
    expect(peer.admits(next)).toBe(true);
  });
});
