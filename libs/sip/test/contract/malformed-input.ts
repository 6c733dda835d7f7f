import fc from 'fast-check';
import { expect, it } from 'vitest';
import { damaged, SEED } from '../arbitraries';
import { answer, field, statusOf, tagOf } from '../sip-text';
import { Bench, TRANSPORTS, unreadStatuses, type CreateStack } from './bench';
import { has, needs } from './capabilities';

const FAULTS = [
  { cause: 'Missing Call-ID header', status: 400, from: /Call-ID.*\r\n/, to: '' },
  { cause: 'CSeq names another method', status: 400, from: '1 MESSAGE', to: '1 INFO' },
  { cause: 'Malformed header line', status: 400, from: 'Max-Forwards:', to: 'Max-Forwards' },
  { cause: 'Unsupported SIP version', status: 505, from: 'SIP/2.0\r\n', to: 'SIP/3.0\r\n' },
  { cause: 'Message too large', status: 413, from: ': 0\r\n\r\n', to: `: 3000\r\n\r\n${'x'.repeat(3000)}` },
];

export function malformedInput(create: CreateStack): void {
  it.each(TRANSPORTS.flatMap((transport) => FAULTS.map((fault) => ({ transport, ...fault }))))(
    'answers $status with the warning $cause over $transport, and serves the next request',
    async ({ transport, cause, status, from, to }) => {
      if (status !== 413) needs('own parser');
      const bench = await Bench.open(create, { limits: { messageBytes: 2000 } });
      const wire = await bench.wire(transport);
      wire.send(bench.peer.request('MESSAGE', { transport }).replace(from, to));
      const answers = (await bench.settle(wire)).map((each) => [statusOf(each), field(each, 'Warning')]);
      expect(answers).toEqual([[status, `399 127.0.0.1 "${cause}"`]]);
      expect(bench.malformed.unread).toMatchObject([
        { error: { cause }, flow: { transport }, answered: true },
      ]);
      expect(bench.requests.unread).toEqual([]);
    },
  );

  it('answers 400 and closes when a request over TCP has no Content-Length', async () => {
    needs('own parser');
    const bench = await Bench.open(create);
    const connection = await bench.peer.connect();
    connection.send(bench.peer.request('MESSAGE', { transport: 'tcp' }).replace('Content-Length: 0\r\n', ''));
    await connection.closed;
    expect(connection.inbox.unread.map((each) => field(each, 'Warning'))).toEqual([
      '399 127.0.0.1 "Missing Content-Length header"',
    ]);
  });

  it('closes a connection that speaks another protocol', async () => {
    needs('own parser');
    const bench = await Bench.open(create);
    const connection = await bench.peer.connect();
    connection.send('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
    await connection.closed;
    expect(connection.inbox.unread).toEqual([]);
    expect(bench.malformed.unread).toMatchObject([{ answered: false }]);
  });

  it('drops noise, a request with no Via, and a malformed ACK or response', async () => {
    needs('own parser');
    const bench = await Bench.open(create);
    const sent = bench.send('MESSAGE');
    bench.peer.send(answer(await bench.peer.inbox.next(), 200).replace(/From.*\r\n/, ''));
    bench.peer.send(Buffer.from([1, 2, 3, 255]));
    bench.peer.send(bench.peer.request('MESSAGE').replace(/Via.*\r\n/, ''));
    bench.peer.send(bench.peer.request('ACK').replace(/From.*\r\n/, ''));
    expect(await bench.settle()).toEqual([]);
    expect(bench.malformed.unread.map(({ answered }) => answered)).toEqual([false, false, false, false]);
    expect([unreadStatuses(sent), bench.acks.unread]).toEqual([[], []]);
  });

  it('keeps to itself the ACK for its 400', async () => {
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('INVITE', { lines: ['no colon'] }));
    bench.peer.send(bench.peer.request('ACK', { toTag: tagOf(await bench.peer.inbox.next(), 'To') }));
    await bench.settle();
    expect(bench.acks.unread).toEqual([]);
  });

  it('takes no notice of keep-alive datagrams', async () => {
    const bench = await Bench.open(create);
    for (const keepAlive of ['\r\n\r\n', '\r\n', '\0\0\0\0']) bench.peer.send(keepAlive);
    expect(await bench.settle()).toEqual([]);
    expect(bench.malformed.unread).toEqual([]);
  });

  it('survives damaged requests without an error', async () => {
    const bench = await Bench.open(create);
    for (const method of ['INVITE', 'CANCEL', 'ACK', 'MESSAGE']) {
      // The Via stays whole and on top, so that every answer comes back to this peer.
      const [startLine, via, ...rest] = bench.peer
        .request(method, { callId: method, toTag: 'x' })
        .split('\r\n');
      const top = Buffer.from(`${startLine}\r\n${via}\r\nSubject: fuzz\r\n`);
      for (const tail of fc.sample(damaged(rest.join('\r\n')), { seed: SEED, numRuns: 100 })) {
        bench.peer.send(Buffer.concat([top, tail]));
        await bench.settle();
      }
    }
    if (has('own parser')) expect(bench.malformed.unread.length).toBeGreaterThan(100);
    expect(bench.errors.unread).toEqual([]);
  });
}
