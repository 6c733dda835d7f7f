import { expect, it } from 'vitest';
import { ackInDialog, createRequest, createUacDialog, withHeader, withoutHeader } from '../../src/index';
import { answer, field, fields, firstLine, tagOf } from '../sip-text';
import { Bench, FAST, TRANSPORTS, unreadStatuses, type CreateStack } from './bench';
import { needs, passedOn } from './capabilities';

export function sendingRequests(create: CreateStack): void {
  it.each(TRANSPORTS)('passes on provisional responses and one final one over %s', async (transport) => {
    const bench = await Bench.open(create);
    const sent = bench.send('MESSAGE', bench.over(transport));
    const wire = await bench.wireFromStack(transport);
    const request = await wire.inbox.next();
    expect(field(request, 'Via')).toContain(
      `SIP/2.0/${transport.toUpperCase()} 127.0.0.1:${bench.stack.port};`,
    );
    for (const status of [100, 200, 200, 500]) wire.send(answer(request, status));
    await bench.settle(wire);
    const origin = { local: false, flow: { transport, port: bench.peer.port } };
    expect(sent.responses.unread).toMatchObject(passedOn([100, 200]).map((status) => ({ status, origin })));
  });

  it('writes the only Via, with the advertised address, and a missing Max-Forwards', async () => {
    needs('free advertised address');
    const { stack, peer } = await Bench.open(create, {
      advertisedHost: 'edge.invalid',
      advertisedPort: 5999,
    });
    const bare = withoutHeader(
      createRequest('OPTIONS', peer.uri, { from: 'sip:a@localhost' }),
      'Max-Forwards',
    );
    stack.request(withHeader(bare, 'Via', 'SIP/2.0/UDP stale.invalid'), { uri: peer.uri }, () => undefined);
    const request = await peer.inbox.next();
    expect(fields(request, 'Via')).toEqual([
      expect.stringMatching(/^SIP\/2\.0\/UDP edge\.invalid:5999;branch=z9hG4bK\w+;rport$/),
    ]);
    expect(fields(request, 'Max-Forwards')).toEqual(['70']);
  });

  it.each(['INVITE', 'MESSAGE'])(
    'repeats an unanswered %s over UDP, then gives a local 408',
    async (method) => {
      const bench = await Bench.open(create, FAST);
      const { responses } = bench.send(method);
      expect(await bench.peer.inbox.next()).toBe(await bench.peer.inbox.next());
      expect(await responses.next()).toMatchObject({ status: 408, origin: { local: true } });
    },
  );

  it('sends an unanswered request once over TCP, then gives a local 408', async () => {
    const bench = await Bench.open(create, FAST);
    const { responses } = bench.send('INVITE', bench.over('tcp'));
    const connection = await bench.peer.accepted.next();
    expect(await responses.next()).toMatchObject({ status: 408, origin: { local: true } });
    expect(await bench.settle(connection)).toHaveLength(1);
  });

  it('ignores a response with another branch, another method or a second Via', async () => {
    needs('strict response matching');
    const bench = await Bench.open(create);
    const sent = bench.send('MESSAGE');
    const response = answer(await bench.peer.inbox.next(), 200);
    bench.peer.send(response.replace('z9hG4bK', 'z9hG4bK-other'));
    bench.peer.send(response.replace('1 MESSAGE', '1 INFO'));
    bench.peer.send(response.replace('From:', 'Via: SIP/2.0/UDP a.invalid;branch=z9hG4bK-a\r\nFrom:'));
    await bench.settle();
    expect(unreadStatuses(sent)).toEqual([]);
  });

  it.each(TRANSPORTS)('acknowledges a refusal over %s within its transaction', async (transport) => {
    const bench = await Bench.open(create);
    bench.send('INVITE', bench.over(transport));
    const wire = await bench.wireFromStack(transport);
    const invite = await wire.inbox.next();
    wire.send(answer(invite, 486));
    const ack = await wire.inbox.next();
    expect(firstLine(ack)).toBe(`ACK ${bench.peer.uri} SIP/2.0`);
    expect([field(ack, 'Via'), field(ack, 'CSeq'), tagOf(ack, 'To')]).toEqual([
      field(invite, 'Via'),
      '1 ACK',
      'peer',
    ]);
  });

  it('acknowledges each copy of a refusal, and passes on the first', async () => {
    const bench = await Bench.open(create);
    const sent = bench.send('INVITE');
    const refusal = answer(await bench.peer.inbox.next(), 486);
    bench.peer.send(refusal);
    bench.peer.send(refusal);
    expect((await bench.settle()).map((message) => field(message, 'CSeq'))).toEqual(['1 ACK', '1 ACK']);
    expect(unreadStatuses(sent)).toEqual([486]);
  });

  it.each(TRANSPORTS)('sends the ACK again over %s whenever its 2xx is repeated', async (transport) => {
    if (transport === 'tcp') needs('repeats over TCP');
    const bench = await Bench.open(create);
    const sent = bench.send('INVITE', bench.over(transport));
    const wire = await bench.wireFromStack(transport);
    const invite = await wire.inbox.next();
    const accepted = answer(invite, 200).replace('CSeq', `Contact: <${bench.peer.uri}>\r\nCSeq`);
    wire.send(accepted);
    const dialog = createUacDialog(sent.request, await sent.responses.next());
    bench.stack.ack(ackInDialog(dialog, 1), bench.over(transport));
    const ack = await wire.inbox.next();
    expect(field(ack, 'Via')).not.toBe(field(invite, 'Via'));
    wire.send(accepted);
    expect(await bench.settle(wire)).toEqual([ack]);
    expect(unreadStatuses(sent)).toEqual([]);
  });

  it('passes on one 2xx from each fork, and acknowledges none by itself', async () => {
    needs('forks');
    const bench = await Bench.open(create);
    const sent = bench.send('INVITE');
    const invite = await bench.peer.inbox.next();
    for (const tag of ['one', 'two', 'one', 'two']) bench.peer.send(answer(invite, 200, tag));
    expect(await bench.settle()).toEqual([]);
    const tags = sent.responses.unread.map((response) => createUacDialog(sent.request, response).remoteTag);
    expect(tags).toEqual(['one', 'two']);
  });

  it('reports an ACK that cannot be sent', async () => {
    const { stack, peer, errors } = await Bench.open(create);
    stack.ack(createRequest('ACK', peer.uri, { from: 'sip:a@localhost', toTag: 'b' }), { uri: 'tel:112' });
    expect(await errors.next()).toBeInstanceOf(Error);
  });

  it('reports what a response handler rejects with', async () => {
    const { stack, peer, errors } = await Bench.open(create);
    const failure = new Error('Handler failed');
    const request = createRequest('OPTIONS', peer.uri, { from: 'sip:a@localhost' });
    stack.request(request, { uri: peer.uri }, () => Promise.reject(failure));
    peer.send(answer(await peer.inbox.next(), 200));
    expect(await errors.next()).toBe(failure);
  });
}
