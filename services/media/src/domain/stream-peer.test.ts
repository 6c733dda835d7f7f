import { describe, expect, it } from 'vitest';
import { StreamPeer, type Endpoint, type PeerRules } from './stream-peer';

const sdp = { address: '192.0.2.1', port: 4000 };
const nat = { address: '198.51.100.1', port: 61000 };
const rules = (declared: Endpoint): PeerRules => ({ declared, mayLearn: () => true });

function learnt(source: Endpoint): StreamPeer {
  const peer = new StreamPeer();
  peer.connect(rules(sdp));
  peer.learn(source);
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

  it('has moved only if the first packet is not from where the SDP says', () => {
    const moves = [sdp, nat].map((source) => {
      const peer = new StreamPeer();
      peer.connect(rules(sdp));
      return [peer.learn(source), peer.learn(source)];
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
    expect([peer.admits(sdp), peer.learn(sdp), peer.admits(former)]).toEqual([true, true, false]);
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
    disowned.connect({ declared: sdp, mayLearn: (address) => address === sdp.address });
    expect([changed.destination, disowned.destination]).toEqual([{ ...sdp, port: 4004 }, sdp]);
  });
});
