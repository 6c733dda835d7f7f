import { expect, it } from 'vitest';
import { field } from '../sip-text';
import { Bench, TRANSPORTS, type CreateStack } from './bench';
import { needs } from './capabilities';

const LARGE = 'x'.repeat(1400);
const LOCAL_503 = { status: 503, origin: { local: true } };

export function destinations(create: CreateStack): void {
  it('sends a request of 1300 bytes by UDP, and one of 1301 by TCP', async () => {
    needs('exact sizes');
    const bench = await Bench.open(create);
    bench.send('MESSAGE', undefined, 'x'.repeat(500));
    const room = 500 + 1300 - (await bench.peer.inbox.next()).length;
    bench.send('MESSAGE', undefined, 'x'.repeat(room));
    expect(await bench.peer.inbox.next()).toHaveLength(1300);
    bench.send('MESSAGE', undefined, 'x'.repeat(room + 1));
    const request = await (await bench.peer.accepted.next()).inbox.next();
    expect([request.length, field(request, 'Via').slice(0, 11)]).toEqual([1301, 'SIP/2.0/TCP']);
  });

  it('falls back to UDP with a large request when TCP is refused', async () => {
    const bench = await Bench.open(create);
    bench.peer.refuseTcp();
    bench.send('MESSAGE', undefined, LARGE);
    expect(field(await bench.peer.inbox.next(), 'Via')).toMatch(/^SIP\/2\.0\/UDP /);
  });

  it('obeys transport=UDP whatever the size', async () => {
    const bench = await Bench.open(create);
    bench.send('MESSAGE', { uri: `${bench.peer.uri};transport=UDP` }, LARGE);
    expect(await bench.peer.inbox.next()).toContain(LARGE);
  });

  it('gives a local 503 when transport=tcp is refused', async () => {
    const bench = await Bench.open(create);
    bench.peer.refuseTcp();
    expect(await bench.send('MESSAGE', bench.over('tcp')).responses.next()).toMatchObject(LOCAL_503);
    expect(await bench.settle()).toEqual([]);
  });

  it.each(TRANSPORTS)('keeps a large request on its %s flow', async (transport) => {
    const bench = await Bench.open(create);
    const wire = await bench.wire(transport);
    bench.send('MESSAGE', { flow: await bench.flowOf(wire) }, LARGE);
    expect(await wire.inbox.next()).toContain(LARGE);
    expect(bench.peer.accepted.unread).toEqual([]);
  });

  it('gives a local 503 for a request that no datagram can hold', async () => {
    const bench = await Bench.open(create);
    const { responses } = bench.send('MESSAGE', bench.over('udp'), 'x'.repeat(70_000));
    expect(await responses.next()).toMatchObject(LOCAL_503);
  });

  it('gives a local 503 for a request above the size limit', async () => {
    const bench = await Bench.open(create, { limits: { messageBytes: 1000 } });
    expect(await bench.send('MESSAGE', bench.over('tcp'), LARGE).responses.next()).toMatchObject(LOCAL_503);
  });

  it.each(TRANSPORTS)('looks a host name up, and keeps requests in order over %s', async (transport) => {
    const bench = await Bench.open(create);
    const methods = ['INFO', 'MESSAGE', 'BYE'];
    for (const method of methods)
      bench.send(method, { uri: `sip:localhost:${bench.peer.port};transport=${transport}` });
    const wire = await bench.wireFromStack(transport);
    for (const method of methods) expect(field(await wire.inbox.next(), 'CSeq')).toBe(`1 ${method}`);
  });

  it.each(['tel:112', 'nonsense', 'sips:PEER', 'sip:PEER;transport=sctp'])(
    'gives a local 503 for %s, but not before it returns',
    async (uri) => {
      const bench = await Bench.open(create);
      const { responses } = bench.send('MESSAGE', { uri: uri.replace('PEER', bench.peer.hostPort) });
      expect(responses.unread).toEqual([]);
      expect(await responses.next()).toMatchObject(LOCAL_503);
    },
  );
}
