import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Authority } from '../../test/certificates';
import { NativeRig } from '../../test/native-rig';
import { answer, field, statusOf, tagOf } from '../../test/sip-text';

const authority = new Authority();
const ca = authority.cert;
const CORE = 'core.example.org';
const tls = { port: 0, ca, ...authority.issue(['127.0.0.1']), trustedNames: [CORE] };
const WAIT_MS = 5000;

/** The sockets stay real. Time stands still until the test moves it. */
function stopTheClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
}

/** Unlike `expect.poll`, it does not move a stopped clock. */
async function until(condition: () => boolean) {
  while (!condition()) await new Promise(setImmediate);
}

describe.each(['udp', 'tcp', 'tls'])('a message over %s', (transport) => {
  async function atAndPast(limits, [atLimit, pastLimit]) {
    const rig = await NativeRig.open({ tls, limits });
    const wire = transport === 'udp' ? rig.peer : await rig[transport]({ ca });
    expect(await rig.status(wire, atLimit(rig))).toBe(200);
    expect(rig.limits.unread).toEqual([]);
    const status = await rig.status(wire, pastLimit(rig));
    expect(await rig.status(wire)).toBe(200);
    expect(rig.requests.unread).toHaveLength(2);
    return [status, ...rig.limits.unread];
  }

  it('gets 413 for one byte too many', async () => {
    const sized = (bytes) => (rig) => {
      const withBody = (length) => rig.request('MESSAGE', { body: 'x'.repeat(length) });
      return withBody(1000 + bytes - withBody(1000).length);
    };
    expect(await atAndPast({ messageBytes: 3000 }, [3000, 3001].map(sized))).toEqual([413, 'messageBytes']);
  });

  it('gets 400 for one header too many', async () => {
    const USUAL = 8;
    const headed = (count) => (rig) => rig.request('MESSAGE', { lines: Array(count - USUAL).fill('X: y') });
    expect(await atAndPast({ headers: 20 }, [20, 21].map(headed))).toEqual([400, 'headers']);
  });

  it('gets 400 for one body part too many', async () => {
    const parted = (count) => (rig) =>
      rig.request('MESSAGE', {
        lines: ['Content-Type: multipart/mixed;boundary=b'],
        body: `${'--b\r\n\r\ntext\r\n'.repeat(count)}--b--`,
      });
    expect(await atAndPast({ bodyParts: 4 }, [4, 5].map(parted))).toEqual([400, 'bodyParts']);
  });
});

describe('connections', () => {
  it('are counted over TCP and TLS together, and one that closes makes room', async () => {
    const rig = await NativeRig.open({ tls, limits: { connections: 2 } });
    const [first, second] = [await rig.tcp(), await rig.tls({ ca })];
    expect([await rig.status(first), await rig.status(second)]).toEqual([200, 200]);
    await (
      await rig.tcp({ localAddress: '127.0.0.2' })
    ).closed;
    expect(rig.limits.unread).toEqual(['connections']);
    second.socket.destroy();
    await until(() => rig.stack.connections === 1);
    expect(await rig.status(await rig.tcp())).toBe(200);
  });

  it('are limited for each source, but not for an exempt one', async () => {
    const isExempt = ({ address }) => address === '127.0.0.3';
    const rig = await NativeRig.open({ limits: { connectionsPerSource: 2 }, isExempt });
    const open = [];
    for (const host of [1, 1, 2, 3, 3, 3]) open.push(await rig.tcp({ localAddress: `127.0.0.${host}` }));
    for (const connection of open) expect(await rig.status(connection)).toBe(200);
    await (
      await rig.tcp()
    ).closed;
    expect(rig.limits.unread).toEqual(['connectionsPerSource']);
    open[0].socket.destroy();
    await rig.closedFlows.next();
    expect(await rig.status(await rig.tcp())).toBe(200);
  });

  it('stop counting against their source once a certificate has made them exempt', async () => {
    const isExempt = ({ certifiedAs }) => certifiedAs === CORE;
    const rig = await NativeRig.open({ tls, limits: { connectionsPerSource: 1 }, isExempt });
    for (const credentials of [authority.issue([CORE]), authority.issue([CORE]), {}])
      expect(await rig.status(await rig.tls({ ca, ...credentials }))).toBe(200);
    await expect(rig.tls({ ca })).rejects.toThrow();
  });

  it('give up the oldest half-sent message when together they hold a byte too many', async () => {
    const rig = await NativeRig.open({ limits: { partialBytes: 300 } });
    const [oldest, middle, newest] = [await rig.tcp(), await rig.tcp(), await rig.tcp()];
    const request = rig.request('MESSAGE');
    for (const connection of [oldest, middle, newest]) {
      connection.send(`\r\n\r\n${request.slice(0, 100)}`);
      await connection.inbox.next();
    }
    expect(rig.limits.unread).toEqual([]);
    newest.send(request.slice(100, 101));
    await oldest.closed;
    middle.send(request.slice(100));
    expect(statusOf(await middle.inbox.next())).toBe(200);
    expect(rig.limits.unread).toEqual(['partialBytes']);
  });

  async function expectCutOffAfterTheWait(rig, connection, limit) {
    vi.advanceTimersByTime(WAIT_MS - 1);
    expect(rig.limits.unread).toEqual([]);
    vi.advanceTimersByTime(1);
    expect(rig.limits.unread).toEqual([limit]);
    await connection.closed;
  }

  it('are closed when a message takes too long', async () => {
    stopTheClock();
    const rig = await NativeRig.open({ tls, limits: { partialMessageMs: WAIT_MS } });
    const connection = await rig.tls({ ca });
    connection.send('\r\n\r\nINVITE sip:');
    await connection.inbox.next();
    await expectCutOffAfterTheWait(rig, connection, 'partialMessageMs');
  });

  it('are closed when a TLS handshake takes too long', async () => {
    stopTheClock();
    const rig = await NativeRig.open({ tls, limits: { handshakeMs: WAIT_MS } });
    const finished = await rig.tls({ ca });
    await rig.status(finished);
    const stalled = await rig.tcp({ port: rig.stack.tlsPort });
    stalled.send(Buffer.from([0x16, 3, 1]));
    await until(() => rig.stack.connections === 2);
    await expectCutOffAfterTheWait(rig, stalled, 'handshakeMs');
    expect(await rig.status(finished)).toBe(200);
  });

  it('that we open are given up when the TLS handshake takes too long', async () => {
    const rig = await NativeRig.open({ tls, limits: { handshakeMs: 50 } });
    const outcome = await rig.send({ uri: `sips:${rig.peer.hostPort}` });
    expect([outcome.status, outcome.cause]).toEqual([503, 'TLS handshake timed out']);
    await (
      await rig.peer.accepted.next()
    ).closed;
  });

  it('are closed, and counted, when the peer lets too much go unread', async () => {
    const rig = await NativeRig.open({ tls, limits: { writeBufferBytes: 65_536 } });
    const connection = await rig.tls({ ca });
    await rig.status(connection);
    const { flow } = await rig.requests.next();
    connection.socket.pause();
    // More than the kernel's buffers hold.
    await Promise.all(Array.from({ length: 60 }, () => rig.send({ flow }, 'x'.repeat(400_000))));
    expect(rig.limits.unread).toEqual(['writeBufferBytes']);
  });

  it('are closed when they never say anything, but not when they fall silent', async () => {
    stopTheClock();
    const rig = await NativeRig.open({ limits: { silenceMs: WAIT_MS } });
    const [silent, spoken, pinged] = [await rig.tcp(), await rig.tcp(), await rig.tcp()];
    pinged.send('\r\n\r\n');
    await Promise.all([rig.status(spoken), pinged.inbox.next()]);
    await expectCutOffAfterTheWait(rig, silent, 'silenceMs');
    expect([await rig.status(spoken), await rig.status(pinged)]).toEqual([200, 200]);
  });
});

describe('open transactions', () => {
  it('keep a new request out at the limit, and a request within a call at twice that', async () => {
    const rig = await NativeRig.open({ limits: { transactions: 2 } });
    const statuses = [];
    for (const method of ['INFO', 'INFO', 'INFO', 'BYE', 'BYE', 'BYE'])
      statuses.push(await rig.status(rig.peer, rig.request(method, { toTag: 'stack' })));
    expect(statuses).toEqual([200, 200, 503, 200, 200, 503]);
    expect(rig.limits.unread).toEqual(['transactions', 'transactions']);
  });

  it('make room as they end', async () => {
    stopTheClock();
    const rig = await NativeRig.open({ limits: { transactions: 1 }, timers: { t1: 500 } });
    expect([await rig.status(rig.peer), await rig.status(rig.peer)]).toEqual([200, 503]);
    vi.advanceTimersByTime(64 * 500);
    expect(rig.stack.transactions).toBe(0);
    expect(await rig.status(rig.peer)).toBe(200);
  });
});

describe('the rate of a source', () => {
  function open(options = {}) {
    stopTheClock();
    return NativeRig.open({ limits: { requestsPerSecond: 10, requestBurst: 3 }, ...options });
  }

  async function statuses(rig, count, { method = 'OPTIONS', wire = rig.peer, ...fields } = {}) {
    const all = [];
    while (all.length < count) all.push(await rig.status(wire, rig.request(method, fields)));
    return all;
  }

  it('allows a burst, and then a request in each interval', async () => {
    const rig = await open();
    expect(await statuses(rig, 4)).toEqual([200, 200, 200, 503]);
    vi.advanceTimersByTime(99);
    expect(await statuses(rig, 1)).toEqual([503]);
    vi.advanceTimersByTime(1);
    expect(await statuses(rig, 2)).toEqual([200, 503]);
    expect(rig.limits.unread).toEqual(Array(3).fill('requestsPerSecond'));
  });

  it('refuses with Retry-After, keeps no state and takes the ACK', async () => {
    const rig = await open();
    await statuses(rig, 3);
    const refusal = await rig.exchange(rig.peer, rig.request('INVITE', { callId: 'late' }));
    expect([statusOf(refusal), field(refusal, 'Retry-After')]).toEqual([
      503,
      expect.stringMatching(/^[1-5]$/),
    ]);
    rig.peer.send(rig.request('ACK', { callId: 'late', toTag: tagOf(refusal, 'To') }));
    await statuses(rig, 1);
    expect([rig.stack.transactions, rig.requests.unread.length, rig.acks.unread.length]).toEqual([3, 3, 0]);
  });

  it('lets repeats, CANCEL, ACK, BYE and responses through when it is used up', async () => {
    const rig = await open();
    rig.statusFor = ({ request }) => (request.method === 'INVITE' ? undefined : 200);
    const first = rig.request('OPTIONS');
    await rig.exchange(rig.peer, first);
    rig.peer.send(rig.request('INVITE', { callId: 'ringing' }));
    expect(await statuses(rig, 2)).toEqual([200, 503]);

    expect(await rig.status(rig.peer, first)).toBe(200);
    expect(await statuses(rig, 1, { method: 'CANCEL', callId: 'ringing' })).toEqual([200]);
    rig.peer.send(rig.request('ACK', { toTag: 'stack' }));
    await rig.acks.next();
    expect(await statuses(rig, 10, { method: 'BYE', toTag: 'stack' })).toEqual(Array(10).fill(200));
    const response = rig.send({ uri: rig.peer.uri });
    rig.peer.send(answer(await rig.peer.inbox.next(), 202));
    expect((await response).status).toBe(202);
  });

  it('gives session refreshes an allowance of their own', async () => {
    const rig = await open();
    await statuses(rig, 3);
    expect(await statuses(rig, 4, { method: 'UPDATE', toTag: 'stack' })).toEqual([200, 200, 200, 503]);
  });

  it.each([
    ['BYE', 481],
    ['CANCEL', 481],
    ['OPTIONS', 200],
  ])('is not escaped by %s with a made-up tag', async (method, status) => {
    const rig = await open();
    rig.statusFor = () => status;
    expect(await statuses(rig, 4, { method, toTag: 'made-up' })).toEqual([status, status, status, 503]);
  });

  it('is apart for each source, and for its datagrams and its connections', async () => {
    const rig = await open();
    await statuses(rig, 3);
    expect(await statuses(rig, 2, { wire: await rig.tcp() })).toEqual([200, 200]);
    expect(await statuses(rig, 2, { wire: await rig.tcp() })).toEqual([200, 503]);
    expect(await statuses(rig, 1, { wire: await rig.tcp({ localAddress: '127.0.0.2' }) })).toEqual([200]);
  });

  it('is not limited for an exempt peer', async () => {
    const rig = await open({ isExempt: () => true });
    expect(await statuses(rig, 10)).toEqual(Array(10).fill(200));
  });
});
