import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { expect, it, onTestFinished } from 'vitest';
import { answer, field, statusOf } from '../sip-text';
import { Bench, respond, TRANSPORTS, unreadStatuses, type CreateStack } from './bench';
import { needs } from './capabilities';

const HAS_IPV6 = Object.values(networkInterfaces()).some((list) =>
  list?.some(({ address }) => address === '::1'),
);

export function lifeCycle(create: CreateStack): void {
  it('rejects with EADDRINUSE when the TCP port is taken', async () => {
    needs('own sockets');
    const { peer } = await Bench.open(create);
    const stack = await create({ host: '127.0.0.1', port: peer.port });
    await expect(stack.start()).rejects.toMatchObject({ code: 'EADDRINUSE' });
    await stack.close();
  });

  it('leaves nothing open when only the UDP port is taken', async () => {
    needs('own sockets');
    const first = await Bench.open(create);
    const { port } = first.stack;
    await first.stack.close();
    const squatter = createSocket('udp4');
    await once(squatter.bind(port, '127.0.0.1'), 'listening');
    const stack = await create({ host: '127.0.0.1', port });
    await expect(stack.start()).rejects.toMatchObject({ code: 'EADDRINUSE' });
    await once(squatter.close(), 'close');
    expect((await Bench.open(create, { port })).stack.port).toBe(port);
  });

  it('frees its port when it is closed while starting', async () => {
    needs('own sockets');
    const stack = await create({ host: '127.0.0.1', port: 0 });
    await Promise.all([stack.start(), stack.close()]);
    expect((await Bench.open(create, { port: stack.port })).stack.port).toBe(stack.port);
  });

  it('gives each waiting request one 503, however often it is closed', async () => {
    const bench = await Bench.open(create);
    const sent = [bench.send('INVITE'), bench.send('MESSAGE'), bench.send('MESSAGE', bench.over('tcp'))];
    await Promise.all([bench.stack.close(), bench.stack.close()]);
    await bench.stack.close();
    expect(sent.map(unreadStatuses)).toEqual([[503], [503], [503]]);
  });

  it('answers a request made after closing with a local 503', async () => {
    const bench = await Bench.open(create);
    await bench.stack.close();
    const { responses } = bench.send('MESSAGE');
    expect(responses.unread).toEqual([]);
    expect(await responses.next()).toMatchObject({ status: 503, origin: { local: true } });
  });

  it('closes its connections without reporting them', async () => {
    needs('own sockets');
    const bench = await Bench.open(create);
    const connection = await bench.peer.connect();
    await bench.settle(connection);
    await bench.stack.close();
    await connection.closed;
    expect(bench.closedFlows.unread).toEqual([]);
  });

  it.each(TRANSPORTS)('delivers over %s a response given just before closing', async (transport) => {
    const bench = await Bench.open(create);
    const wire = await bench.wire(transport);
    wire.send(bench.peer.request('MESSAGE', { transport }));
    respond(await bench.requests.next(), 200);
    await bench.stack.close();
    expect(statusOf(await wire.inbox.next())).toBe(200);
  });

  it('answers 503 while it has no request handler', async () => {
    const stack = await create({ host: '127.0.0.1', port: 0 });
    onTestFinished(() => stack.close());
    await stack.start();
    const peer = await Object.assign(new Bench(), { stack }).anotherPeer();
    peer.send(peer.request('OPTIONS'));
    expect(statusOf(await peer.inbox.next())).toBe(503);
  });

  it('shows an observer each message in each direction', async () => {
    needs('own parser');
    const bench = await Bench.open(create);
    const request = bench.peer.request('OPTIONS');
    bench.peer.send(request);
    respond(await bench.requests.next(), 200);
    const response = await bench.peer.inbox.next();
    const flow = { transport: 'udp', address: '127.0.0.1', port: bench.peer.port };
    expect(bench.observed.unread).toMatchObject([
      { direction: 'received', flow, bytes: Buffer.from(request), message: { method: 'OPTIONS' } },
      { direction: 'sent', flow, bytes: Buffer.from(response), message: { status: 200 } },
    ]);
  });

  it('goes on serving when every observer throws', async () => {
    const fail = (): never => {
      throw new Error('Observer failed');
    };
    const bench = await Bench.open(create, { onMessage: fail, onMalformed: fail, onError: fail });
    bench.peer.send('nonsense');
    expect(await bench.settle()).toEqual([]);
  });

  const families = TRANSPORTS.flatMap((transport) => [
    { transport, host: '::1', address: '::1' },
    { transport, host: '::', address: '::1' },
    { transport, host: '::', address: '127.0.0.1' },
  ]);
  it.runIf(HAS_IPV6).each(families)(
    'bound to $host, exchanges requests with $address over $transport',
    async ({ transport, host, address }) => {
      if (host === '::') needs('own sockets');
      const bench = await Bench.open(create, { host, advertisedHost: '::1' }, address);
      expect(await bench.flowOf(await bench.wire(transport))).toMatchObject({ transport, address });
      const { responses } = bench.send('MESSAGE', bench.over(transport));
      const wire = await bench.wireFromStack(transport);
      const request = await wire.inbox.next();
      expect(field(request, 'Via')).toContain(` [::1]:${bench.stack.port};`);
      wire.send(answer(request, 200));
      expect(await responses.next()).toMatchObject({ status: 200, origin: { flow: { transport, address } } });
    },
  );
}
