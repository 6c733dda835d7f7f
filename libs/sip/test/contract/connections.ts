import { expect, it } from 'vitest';
import { callIdOf } from '../../src/index';
import { answer, field, statusOf } from '../sip-text';
import { Bench, respond, type CreateStack } from './bench';
import { needs } from './capabilities';

const TCP = { transport: 'tcp' } as const;
const LOCAL_503 = { status: 503, origin: { local: true } };

export function connections(create: CreateStack): void {
  it('answers a keep-alive ping with a pong', async () => {
    const bench = await Bench.open(create);
    const connection = await bench.peer.connect();
    connection.send('\r\n\r\n');
    expect(await bench.settle(connection)).toEqual(['\r\n']);
  });

  it('reads messages that share a segment or span several', async () => {
    const bench = await Bench.open(create);
    const connection = await bench.peer.connect();
    const stream = ['a', 'b', 'c']
      .map((callId) => bench.peer.request('INFO', { ...TCP, callId, body: 'body' }))
      .join('');
    connection.send(stream.slice(0, -2));
    const first = [await bench.requests.next(), await bench.requests.next()];
    connection.send(stream.slice(-2));
    const all = [...first, await bench.requests.next()];
    expect(all.map(({ request }) => `${callIdOf(request)} ${request.body}`)).toEqual([
      'a body',
      'b body',
      'c body',
    ]);
  });

  it('uses one connection for all requests to a peer', async () => {
    const bench = await Bench.open(create);
    bench.send('INFO', bench.over('tcp'));
    bench.send('MESSAGE', bench.over('tcp'));
    const connection = await bench.peer.accepted.next();
    await connection.inbox.find((message) => message.startsWith('MESSAGE'));
    bench.send('BYE', { flow: { ...TCP, address: '127.0.0.1', port: bench.peer.port } });
    expect(field(await connection.inbox.next(), 'CSeq')).toBe('1 BYE');
    expect(bench.peer.accepted.unread).toEqual([]);
  });

  it('reports a closed connection, and fails its flow although the peer still listens', async () => {
    needs('connection events');
    const bench = await Bench.open(create);
    bench.send('OPTIONS', bench.over('tcp'));
    const connection = await bench.peer.accepted.next();
    await connection.inbox.next();
    const flow = await bench.flowOf(connection);
    connection.socket.resetAndDestroy();
    expect(await bench.closedFlows.next()).toEqual(flow);
    expect(await bench.send('MESSAGE', { flow }).responses.next()).toMatchObject(LOCAL_503);
    expect(bench.peer.accepted.unread).toEqual([]);
  });

  it('fails an unanswered request when its connection closes, and opens another for the next', async () => {
    needs('connection events');
    const bench = await Bench.open(create);
    const { responses } = bench.send('MESSAGE', bench.over('tcp'));
    (await bench.peer.accepted.next()).socket.end();
    expect(await responses.next()).toMatchObject(LOCAL_503);
    bench.send('INFO', bench.over('tcp'));
    expect(field(await (await bench.peer.accepted.next()).inbox.next(), 'CSeq')).toBe('1 INFO');
  });

  it('fails a ringing INVITE when the flow that it is tied to closes', async () => {
    needs('connection events');
    const bench = await Bench.open(create);
    const connection = await bench.peer.connect();
    const { responses } = bench.send('INVITE', { flow: await bench.flowOf(connection) });
    connection.socket.end(answer(await connection.inbox.next(), 180));
    expect([await responses.next(), await responses.next()]).toMatchObject([{ status: 180 }, LOCAL_503]);
  });

  it('takes the answer to a ringing INVITE for a URI on a new connection', async () => {
    needs('connection events');
    const bench = await Bench.open(create);
    const { responses } = bench.send('INVITE', bench.over('tcp'));
    const connection = await bench.peer.accepted.next();
    const invite = await connection.inbox.next();
    connection.socket.end(answer(invite, 180));
    await bench.closedFlows.next();
    (await bench.peer.connect()).send(answer(invite, 200));
    expect([await responses.next(), await responses.next()]).toMatchObject([
      { status: 180 },
      { status: 200 },
    ]);
  });

  it('connects to the port in the Via when the connection closed before the response', async () => {
    needs('connection events');
    const bench = await Bench.open(create);
    (await bench.peer.connect()).socket.end(bench.peer.request('MESSAGE', TCP));
    await bench.closedFlows.next();
    respond(await bench.requests.next(), 200);
    expect(statusOf(await (await bench.peer.accepted.next()).inbox.next())).toBe(200);
  });

  it('neither accepts nor opens a connection above the limit', async () => {
    needs('connection limits');
    const bench = await Bench.open(create, { limits: { connections: 1 } });
    const first = await bench.peer.connect();
    await bench.settle(first);
    await (
      await bench.peer.connect()
    ).closed;
    expect(await bench.send('MESSAGE', bench.over('tcp')).responses.next()).toMatchObject(LOCAL_503);
    expect(await bench.settle(first)).toEqual([]);
  });

  it('closes a connection that stalls inside a message, but not one that is idle', async () => {
    needs('connection limits');
    const bench = await Bench.open(create, { limits: { partialMessageMs: 500 } });
    const [idle, stalled] = [await bench.peer.connect(), await bench.peer.connect()];
    const second = bench.peer.request('INFO', { ...TCP, callId: 'second' });
    idle.send(bench.peer.request('INFO', TCP) + second.slice(0, 20));
    await bench.requests.next();
    idle.send(second.slice(20));
    await bench.requests.next();
    stalled.send('INVITE sip:');
    await stalled.closed;
    expect(await bench.settle(idle)).toEqual([]);
  });

  it('disconnects a peer that does not read', async () => {
    needs('connection limits');
    const bench = await Bench.open(create, { limits: { writeBufferBytes: 100_000 }, onMessage: undefined });
    const connection = await bench.peer.connect();
    const flow = await bench.flowOf(connection);
    connection.socket.pause();
    // More than the kernel's buffers hold.
    const sent = Array.from({ length: 60 }, () => bench.send('MESSAGE', { flow }, 'x'.repeat(400_000)));
    expect(await bench.closedFlows.next()).toEqual(flow);
    for (const { responses } of sent) expect(await responses.next()).toMatchObject(LOCAL_503);
  });
}
