import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { describe, expect, it } from 'vitest';
import { Authority, serialOf } from '../../test/certificates';
import { NativeRig, tlsListener } from '../../test/native-rig';
import { answer, field, statusOf } from '../../test/sip-text';
import { NativeStack, responseTo } from '../index';

const authority = new Authority();
const ca = authority.cert;
const own = authority.issue(['127.0.0.1', '::1']);
const CORE = 'core.example.org';
const hasIpv6 = Object.values(networkInterfaces()).some((list) =>
  list.some(({ address }) => address === '::1'),
);

const open = (tls = {}, options = {}) =>
  NativeRig.open({ tls: { port: 0, ...own, ca, trustedNames: [CORE], ...tls }, ...options });

async function flowOf(rig, connection) {
  expect(await rig.status(connection)).toBe(200);
  return (await rig.requests.next()).flow;
}

describe('listening for TLS', () => {
  it('answers, and sends its own requests, on the connection of a client without a certificate', async () => {
    const rig = await open();
    const connection = await rig.tls({ ca });
    const flow = await flowOf(rig, connection);
    expect(flow).toEqual({
      transport: 'tls',
      address: '127.0.0.1',
      port: connection.port,
      connection: expect.any(String),
    });
    const response = rig.send({ flow });
    const request = await connection.inbox.next();
    expect(field(request, 'Via')).toContain(`SIP/2.0/TLS 127.0.0.1:${rig.stack.tlsPort};`);
    connection.send(answer(request, 202));
    expect((await response).status).toBe(202);
  });

  it('sends its intermediate with its certificate', async () => {
    const rig = await open(new Authority(authority).issue(['127.0.0.1']));
    expect(await rig.status(await rig.tls({ ca }))).toBe(200);
  });

  it('takes TLS 1.2 and refuses 1.1', async () => {
    const rig = await open();
    expect(await rig.status(await rig.tls({ ca, maxVersion: 'TLSv1.2' }))).toBe(200);
    const old = { ca, minVersion: 'TLSv1.1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' };
    await expect(rig.tls(old)).rejects.toThrow(/alert protocol version/);
  });

  it('drops SIP that comes in the clear, and tells why', async () => {
    const failures = [];
    const rig = await open({}, { onHandshakeFailure: (error) => failures.push(error) });
    const connection = await rig.tcp({ port: rig.stack.tlsPort });
    connection.send(rig.request('OPTIONS'));
    await connection.closed;
    await expect.poll(() => [failures.length, rig.stack.connections]).toEqual([1, 0]);
    expect(rig.requests.unread).toEqual([]);
  });

  it('shows new credentials to new connections, and keeps the open ones', async () => {
    const rig = await open();
    const before = await rig.tls({ ca });
    const renewed = authority.issue(['127.0.0.1']);
    rig.stack.useCredentials({ ...renewed, ca });
    const after = await rig.tls({ ca });
    expect(after.socket.getPeerCertificate().serialNumber).toBe(serialOf(renewed.cert));
    expect([await rig.status(before), await rig.status(after)]).toEqual([200, 200]);
  });

  it('leaves nothing open when the TLS port is taken', async () => {
    const taken = (await open()).stack.tlsPort;
    const first = await NativeRig.open();
    const { port } = first.stack;
    await first.stack.close();
    const stack = new NativeStack({ host: '127.0.0.1', port, tls: { port: taken, ...own } });
    await expect(stack.start()).rejects.toMatchObject({ code: 'EADDRINUSE', port: taken });
    expect((await NativeRig.open({ port })).stack.port).toBe(port);
  });

  it('answers over a new TLS connection to the Via when the first has closed', async () => {
    const rig = await open();
    rig.statusFor = () => undefined;
    const peer = await tlsListener(authority.issue([CORE]));
    (await rig.tls({ ca })).socket.end(
      rig.request('MESSAGE', { transport: 'tls', sentBy: `${CORE}:${peer.port}` }),
    );
    await rig.closedFlows.next();
    const incoming = await rig.requests.next();
    incoming.respond(responseTo(incoming.request, 200));
    expect(statusOf(await (await peer.accepted.next()).inbox.next())).toBe(200);
  });
});

describe('trust by certificate', () => {
  it.each([
    ['the trusted name', authority.issue([CORE])],
    ['that name among others, in another case', authority.issue(['other.example.org', 'CORE.example.org'])],
    ['that name from an intermediate', new Authority(authority).issue([CORE])],
  ])('is given for %s', async (_what, credentials) => {
    const rig = await open();
    expect((await flowOf(rig, await rig.tls({ ca, ...credentials }))).certifiedAs).toBe(CORE);
  });

  it.each([
    ['another name', authority.issue(['handset.example.org'])],
    ['a name below the trusted one', authority.issue([`a.${CORE}`])],
    ['a wildcard', authority.issue(['*.example.org'])],
    ['the name only as its subject', authority.issue(['127.0.0.1'], { commonName: CORE })],
    ['another authority', new Authority().issue([CORE])],
    ['an expired certificate', authority.issue([CORE], { expired: true })],
  ])('is not given for %s, though the client is served', async (_what, credentials) => {
    const rig = await open();
    expect(await flowOf(rig, await rig.tls({ ca, ...credentials }))).not.toHaveProperty('certifiedAs');
  });

  it.each([
    [authority.issue([CORE]), CORE],
    [new Authority().issue([CORE]), undefined],
    [{}, undefined],
  ])('stays as it was when a session is resumed (%#)', async (credentials, certifiedAs) => {
    const rig = await open();
    const first = await rig.tls({ ca, ...credentials });
    const [session] = await once(first.socket, 'session');
    const second = await rig.tls({ ca, ...credentials, session });
    expect(second.socket.isSessionReused()).toBe(true);
    expect((await flowOf(rig, second)).certifiedAs).toBe(certifiedAs);
  });

  it('ends with its authority, also for a client that offers an earlier session', async () => {
    const rig = await open();
    const core = { ca, ...authority.issue([CORE]) };
    const [session] = await once((await rig.tls(core)).socket, 'session');
    rig.stack.useCredentials({ ...own, ca: new Authority().cert });
    expect(await flowOf(rig, await rig.tls({ ...core, session }))).not.toHaveProperty('certifiedAs');
  });

  it.each([
    [['127.0.0.1', CORE], CORE],
    [['127.0.0.1'], undefined],
  ])('is judged on a connection that we opened to %j', async (names, certifiedAs) => {
    const rig = await open();
    const peer = await tlsListener(authority.issue(names));
    void rig.send({ uri: `sips:127.0.0.1:${peer.port}` });
    expect((await flowOf(rig, await peer.accepted.next())).certifiedAs).toBe(certifiedAs);
  });
});

describe('connecting with TLS', () => {
  it.each(['sips:localhost:PORT', 'sip:localhost:PORT;transport=tls'])(
    'reaches %s by name, shows its own certificate and reuses the connection',
    async (pattern) => {
      const rig = await open(
        { advertisedPort: 30061 },
        { advertisedHost: 'edge.invalid', advertisedPort: 30060 },
      );
      const peer = await tlsListener({ ...authority.issue(['localhost']), ca, requestCert: true });
      const uri = pattern.replace('PORT', `${peer.port}`);
      const responses = [rig.send({ uri }), rig.send({ uri })];
      const connection = await peer.accepted.next();
      expect(connection.socket).toMatchObject({ servername: 'localhost', authorized: true });
      for (const response of responses) {
        const request = await connection.inbox.next();
        expect(field(request, 'Via')).toMatch(/^SIP\/2\.0\/TLS edge\.invalid:30061;/);
        connection.send(answer(request, 200));
        expect((await response).status).toBe(200);
      }
      expect(rig.stack.connections).toBe(1);
    },
  );

  it.each([
    ['another name', authority.issue([CORE]), /does not match/],
    ['another authority', new Authority().issue(['127.0.0.1']), /unable to verify/],
    ['an expired certificate', authority.issue(['127.0.0.1'], { expired: true }), /expired/],
  ])('gives a local 503 for a peer with %s', async (_what, credentials, cause) => {
    const rig = await open();
    const { port } = await tlsListener(credentials);
    expect(await rig.send({ uri: `sips:127.0.0.1:${port}` })).toMatchObject({
      status: 503,
      cause: expect.stringMatching(cause),
    });
    await expect.poll(() => rig.stack.connections).toBe(0);
  });

  it('checks against the public authorities when it is given none', async () => {
    const rig = await NativeRig.open();
    const { port } = await tlsListener(own);
    expect((await rig.send({ uri: `sips:127.0.0.1:${port}` })).cause).toMatch(/unable to verify/);
  });

  it('does not reuse a connection for a name that it was not checked for', async () => {
    const rig = await open();
    const peer = await tlsListener(authority.issue(['127.0.0.1']));
    void rig.send({ uri: `sips:127.0.0.1:${peer.port}` });
    await (await peer.accepted.next()).inbox.next();
    expect((await rig.send({ uri: `sips:localhost:${peer.port}` })).cause).toMatch(/does not match/);
  });

  it('does not take a client for the server that a URI with its address means', async () => {
    const rig = await open();
    const connection = await rig.tls({ ca });
    await flowOf(rig, connection);
    expect((await rig.send({ uri: `sips:127.0.0.1:${connection.port}` })).cause).toMatch(/ECONNREFUSED/);
  });

  // Skipped on a machine whose loopback has no IPv6.
  it.skipIf(!hasIpv6)('works both ways over IPv6', async () => {
    const rig = await open({}, { host: '::1' });
    const peer = await tlsListener(own, '::1');
    void rig.send({ uri: `sips:[::1]:${peer.port}` });
    expect(field(await (await peer.accepted.next()).inbox.next(), 'Via')).toContain(
      `TLS [::1]:${rig.stack.tlsPort};`,
    );
    expect(await flowOf(rig, await rig.tls({ ca }))).toMatchObject({ transport: 'tls', address: '::1' });
  });
});
