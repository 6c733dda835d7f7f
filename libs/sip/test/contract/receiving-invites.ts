import { expect, it } from 'vitest';
import { callIdOf } from '../../src/index';
import { field, statusOf, tagOf } from '../sip-text';
import { Bench, FAST, respond, TRANSPORTS, type CreateStack } from './bench';
import { has, needs } from './capabilities';

const NEW_BRANCH = ';branch=z9hG4bK-ack;rport';

export function receivingInvites(create: CreateStack): void {
  it.each(TRANSPORTS)('sends 100 Trying by itself over %s', async (transport) => {
    const bench = await Bench.open(create);
    const wire = await bench.wire(transport);
    wire.send(bench.peer.request('INVITE', { transport }));
    const trying = await wire.inbox.next();
    expect([statusOf(trying), tagOf(trying, 'To')]).toEqual([100, undefined]);
  });

  it('answers a repeated INVITE with the latest provisional response', async () => {
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('INVITE'));
    respond(await bench.requests.next(), 180);
    const first = await bench.peer.inbox.until((message) => statusOf(message) === 180);
    bench.peer.send(bench.peer.request('INVITE'));
    expect([...first, ...(await bench.settle())].map(statusOf)).toEqual([100, 180, 180]);
    expect(bench.requests.unread).toEqual([]);
  });

  it('absorbs an INVITE that is repeated after the 2xx', async () => {
    needs('silent INVITE repeats');
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('INVITE'));
    respond(await bench.requests.next(), 200);
    bench.peer.send(bench.peer.request('INVITE'));
    expect((await bench.settle()).map(statusOf)).toEqual([100, 200]);
    expect(bench.requests.unread).toEqual([]);
  });

  it.each(TRANSPORTS)(
    'repeats a 2xx over %s until its own ACK comes, or reports that none did',
    async (transport) => {
      if (transport === 'tcp') needs('repeats over TCP');
      const bench = await Bench.open(create, FAST);
      const wire = await bench.wire(transport);
      const timedOut: string[] = [];
      const accept = async (callId: string): Promise<{ timeout: Promise<void> }> => {
        wire.send(bench.peer.request('INVITE', { transport, callId }));
        const incoming = await bench.requests.next();
        incoming.onAckTimeout(() => timedOut.push(callId));
        respond(incoming, 200);
        return { timeout: new Promise((resolve) => incoming.onAckTimeout(resolve)) };
      };
      const ack = { transport, viaParameters: NEW_BRANCH, toTag: 'stack' };
      await accept('acknowledged');
      for (let copy = 0; copy < 2; copy++) await wire.inbox.find((message) => statusOf(message) === 200);
      wire.send(bench.peer.request('ACK', { ...ack, callId: 'acknowledged' }));
      await bench.settle(wire);

      const { timeout } = await accept('ignored');
      wire.send(bench.peer.request('ACK', { ...ack, callId: 'ignored', cseq: 2 }));
      wire.send(bench.peer.request('ACK', { ...ack, callId: 'ignored', toTag: 'another' }));
      await timeout;
      expect(timedOut).toEqual(['ignored']);
      expect(new Set(wire.inbox.unread.map((message) => field(message, 'Call-ID')))).toEqual(
        new Set(['ignored']),
      );
    },
  );

  it.each([
    ['a new branch', ';branch=z9hG4bK-1', NEW_BRANCH],
    ['the branch of the INVITE', ';branch=z9hG4bK-1', ';branch=z9hG4bK-1'],
    ['no branch', '', ''],
  ])('hands over each copy of an ACK for a 2xx that has %s', async (_, ofInvite, ofAck) => {
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('INVITE', { viaParameters: ofInvite }));
    respond(await bench.requests.next(), 200);
    await bench.peer.inbox.find((message) => statusOf(message) === 200);
    const ack = bench.peer.request('ACK', { viaParameters: ofAck, toTag: 'stack' });
    bench.peer.send(ack);
    bench.peer.send(ack);
    await bench.settle();
    expect(bench.acks.unread.map(({ flow }) => flow.port)).toEqual([bench.peer.port, bench.peer.port]);
  });

  it('hands over an ACK for a 2xx that another process sent', async () => {
    needs('foreign dialogs');
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('ACK', { callId: 'elsewhere', toTag: 'other' }));
    expect(callIdOf((await bench.acks.next()).ack)).toBe('elsewhere');
    expect(await bench.settle()).toEqual([]);
  });

  it('repeats a refusal over UDP', async () => {
    const bench = await Bench.open(create, FAST);
    bench.peer.send(bench.peer.request('INVITE'));
    respond(await bench.requests.next(), 486);
    const refusal = await bench.peer.inbox.find((message) => statusOf(message) === 486);
    expect(await bench.peer.inbox.next()).toBe(refusal);
  });

  it.each([
    ['the branch of the INVITE', ';branch=z9hG4bK-1', ';branch=z9hG4bK-1'],
    ['no branch', '', ''],
    ['a new branch, by mistake', ';branch=z9hG4bK-1', NEW_BRANCH],
  ])('keeps to itself the ACK for a refusal that has %s', async (_, ofInvite, ofAck) => {
    const bench = await Bench.open(create);
    const invite = bench.peer.request('INVITE', { viaParameters: ofInvite });
    bench.peer.send(invite);
    respond(await bench.requests.next(), 486);
    const refused = await bench.peer.inbox.until((message) => statusOf(message) === 486);
    bench.peer.send(bench.peer.request('ACK', { viaParameters: ofAck, toTag: 'stack' }));
    if (has('silent INVITE repeats')) bench.peer.send(invite);
    expect([...refused, ...(await bench.settle())].map(statusOf)).toEqual([100, 486]);
    expect(bench.acks.unread).toEqual([]);
  });

  it('still accepts an INVITE after refusing its merged copy', async () => {
    needs('forks');
    const bench = await Bench.open(create);
    const copy = { viaParameters: ';branch=z9hG4bK-copy' };
    bench.peer.send(bench.peer.request('INVITE'));
    bench.peer.send(bench.peer.request('INVITE', copy));
    const refusal = await bench.peer.inbox.find((message) => statusOf(message) === 482);
    bench.peer.send(bench.peer.request('ACK', { ...copy, toTag: tagOf(refusal, 'To') }));
    respond(await bench.requests.next(), 200);
    const accepted = await bench.peer.inbox.next();
    bench.peer.send(bench.peer.request('ACK', { viaParameters: NEW_BRANCH, toTag: 'stack' }));
    expect([accepted, ...(await bench.settle())].map(statusOf)).toEqual([200]);
    expect(bench.acks.unread).toHaveLength(1);
  });
}
