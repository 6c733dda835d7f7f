import { expect, it } from 'vitest';
import { header, topViaOf } from '../../src/index';
import { field, fields, statusOf } from '../sip-text';
import { Bench, FAST, respond, TRANSPORTS, type CreateStack } from './bench';
import { needs } from './capabilities';

export function receivingRequests(create: CreateStack): void {
  it.each(TRANSPORTS)(
    'hands over a request that came by %s, and sends the answer back',
    async (transport) => {
      const bench = await Bench.open(create);
      const wire = await bench.wire(transport);
      wire.send(
        bench.peer.request('MESSAGE', { transport, lines: ['Content-Type: text/plain'], body: 'Grüße' }),
      );
      const incoming = await bench.requests.next();
      expect(incoming.request).toMatchObject({ method: 'MESSAGE', body: Buffer.from('Grüße') });
      expect(incoming.flow).toMatchObject({ transport, address: '127.0.0.1', port: wire.port });
      respond(incoming, 202);
      expect(statusOf(await wire.inbox.next())).toBe(202);
    },
  );

  it('fills in received and rport, and answers to the source port', async () => {
    const bench = await Bench.open(create);
    const claimed = await bench.anotherPeer();
    bench.peer.send(claimed.request('OPTIONS'));
    const incoming = await bench.requests.next();
    expect(topViaOf(incoming.request).parameters).toMatchObject({
      received: '127.0.0.1',
      rport: String(bench.peer.port),
    });
    respond(incoming, 200);
    expect(field(await bench.peer.inbox.next(), 'Via')).toContain(`;rport=${bench.peer.port}`);
  });

  it('answers to the port in the Via when rport is not asked for', async () => {
    needs('responses to the Via port');
    const bench = await Bench.open(create);
    const listener = await bench.anotherPeer();
    const sentBy = `localhost:${listener.port}`;
    bench.peer.send(listener.request('OPTIONS', { sentBy, viaParameters: ';branch=z9hG4bK-1' }));
    respond(await bench.requests.next(), 200);
    expect(field(await listener.inbox.next(), 'Via')).toBe(
      `SIP/2.0/UDP ${sentBy};branch=z9hG4bK-1;received=127.0.0.1`,
    );
  });

  it('keeps the Vias of earlier hops in order', async () => {
    const bench = await Bench.open(create);
    const earlier = ['SIP/2.0/TCP b.invalid;branch=z9hG4bK-b', 'SIP/2.0/UDP a.invalid;branch=z9hG4bK-a'];
    bench.peer.send(bench.peer.request('OPTIONS', { lines: earlier.map((via) => `Via: ${via}`) }));
    respond(await bench.requests.next(), 200);
    expect(fields(await bench.peer.inbox.next(), 'Via').slice(1)).toEqual(earlier);
  });

  it.each([
    ['with a magic cookie', ';branch=z9hG4bK-1'],
    ['with an RFC 2543 branch', ';branch=1'],
    ['with no branch', ''],
  ])('hides the repeats of a request %s, and answers them alike', async (_, viaParameters) => {
    const bench = await Bench.open(create);
    const request = bench.peer.request('MESSAGE', { viaParameters });
    bench.peer.send(request);
    bench.peer.send(request);
    expect(await bench.settle()).toEqual([]);
    respond(await bench.requests.next(), 200);
    const response = await bench.peer.inbox.next();
    bench.peer.send(request);
    expect(await bench.settle()).toEqual([response]);
    expect(bench.requests.unread).toEqual([]);
  });

  it('tells requests with no branch apart by their CSeq', async () => {
    const bench = await Bench.open(create);
    for (const cseq of [1, 2]) bench.peer.send(bench.peer.request('MESSAGE', { viaParameters: '', cseq }));
    await bench.settle();
    expect(bench.requests.unread.map(({ request }) => header(request, 'CSeq'))).toEqual([
      '1 MESSAGE',
      '2 MESSAGE',
    ]);
  });

  it('takes a repeat for a new request once timer J has run out', async () => {
    const bench = await Bench.open(create, FAST);
    const request = bench.peer.request('MESSAGE');
    bench.peer.send(request);
    respond(await bench.requests.next(), 200);
    // Timer F is as long as timer J. One may run out just before J, and two in a row cannot.
    await bench.send('OPTIONS').responses.next();
    await bench.send('OPTIONS').responses.next();
    bench.peer.send(request);
    expect((await bench.requests.next()).request.method).toBe('MESSAGE');
  });

  it('refuses with 482 the copy of a request that came by another path', async () => {
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('MESSAGE', { viaParameters: ';branch=z9hG4bK-1' }));
    bench.peer.send(bench.peer.request('MESSAGE', { viaParameters: ';branch=z9hG4bK-2' }));
    const refusal = await bench.peer.inbox.next();
    expect([statusOf(refusal), field(refusal, 'Via')]).toEqual([482, expect.stringContaining('z9hG4bK-2')]);
    expect(bench.requests.unread).toHaveLength(1);
  });

  it('sends only the first final response', async () => {
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('MESSAGE'));
    const incoming = await bench.requests.next();
    for (const status of [403, 200, 100]) respond(incoming, status);
    expect((await bench.settle()).map(statusOf)).toEqual([403]);
  });

  const failure = new Error('Handler failed');
  const throwing = (): never => {
    throw failure;
  };
  it.each([
    ['throws', throwing],
    ['rejects', () => Promise.reject(failure)],
  ])('answers 500 and reports the error when the handler %s', async (_, handler) => {
    const { stack, peer, errors } = await Bench.open(create);
    stack.onRequest(handler);
    peer.send(peer.request('MESSAGE'));
    expect(statusOf(await peer.inbox.next())).toBe(500);
    expect(errors.unread).toEqual([failure]);
  });

  it('reports a response that is too large for a datagram', async () => {
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('MESSAGE'));
    const { request, respond } = await bench.requests.next();
    respond({ status: 200, reason: 'OK', headers: request.headers, body: Buffer.alloc(70_000) });
    expect(await bench.errors.next()).toBeInstanceOf(Error);
  });
}
