import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { requestTo, send } from '../../test/drachtio-bench';
import { FakeSidecar } from '../../test/fake-sidecar';
import { Inbox } from '../../test/inbox';
import { text } from '../../test/sip-text';
import { responseTo } from '../index';
import { DrachtioStack } from './drachtio-stack';
import { retryDelay } from './link';

/** The size of the ring into which the server reads commands. */
const SERVER_BUFFER = 12_228;
const PEER = { flow: { transport: 'udp', address: '127.0.0.1', port: 5070 } } as const;
const LOCAL_503 = { status: 503, origin: { local: true } };

async function unstarted(options = {}) {
  const sidecar = await FakeSidecar.start();
  const [availability, errors] = [new Inbox<string | undefined>(), new Inbox()];
  const stack = new DrachtioStack({
    host: '127.0.0.1',
    port: 0,
    control: { ...sidecar.control },
    onAvailability: availability.put,
    onError: errors.put,
    ...options,
  });
  onTestFinished(() => Promise.all([stack.close(), sidecar.stop()]));
  const message = (body: string | Buffer, headers = [], uri = 'sip:peer@example.org') =>
    send(
      { stack },
      requestTo('MESSAGE', uri, { headers, parts: [{ contentType: 'text/plain', body }] }),
      PEER,
    );
  return { sidecar, stack, availability, errors, message };
}

async function started(options?) {
  const bench = await unstarted(options);
  await bench.stack.start();
  await bench.availability.next();
  return bench;
}

describe('sending', () => {
  it('never has more unanswered than the server has room for, and keeps the order', async () => {
    const { sidecar, message } = await started();
    const bodies = Array.from({ length: 60 }, (_, index) => `${index} ${'é'.repeat((index * 997) % 5600)}`);
    for (const body of bodies) message(body);
    for (const body of bodies) {
      const command = await sidecar.commands.next();
      expect(command.message.endsWith(`\r\n\r\n${body}`)).toBe(true);
      command.confirm();
    }
    expect(sidecar.mostBytesHeld).toBeLessThanOrEqual(SERVER_BUFFER);
  });

  it('does not make small messages wait for one another', async () => {
    const { sidecar, message } = await started();
    for (let count = 0; count < 10; count++) message('small');
    await expect.poll(() => sidecar.commands.unread.length).toBe(10);
  });

  it.each([
    ['a body that would hang the server', ['x'.repeat(SERVER_BUFFER)]],
    ['a body that is too large only in bytes', ['€'.repeat(4100)]],
    ['headers that the server would cut short', ['', [['Subject', 'x'.repeat(8400)]]]],
    ['a URI that overruns its buffer', ['', [], `sip:${'x'.repeat(250)}@example.org`]],
    ['a URI of another scheme', ['', [], 'urn:service:sos']],
    ['NUL in its body', [Buffer.from('a\0b')]],
    ['a body that is not UTF-8', [Buffer.from([0x61, 0xff])]],
  ])('gives a local 503 for a request with %s, and sends the next', async (_, content) => {
    const { sidecar, message, errors } = await started();
    const responses = message(...content);
    expect(responses.unread).toEqual([]);
    expect(await responses.next()).toMatchObject(LOCAL_503);
    expect(errors.unread).toHaveLength(1);
    message('next');
    expect((await sidecar.commands.next()).message).toMatch(/next$/);
  });

  it('answers 513 in place of a response that would hang the server', async () => {
    const { sidecar, stack } = await started();
    const parts = [{ contentType: 'text/plain', body: 'x'.repeat(SERVER_BUFFER) }];
    stack.onRequest(({ request, respond }) => respond(responseTo(request, 200, { parts })));
    const identity = ['From: <sip:a@b>;tag=1', 'To: <sip:c@d>', 'Call-ID: 1', 'CSeq: 1 OPTIONS'];
    sidecar.receive(text(['OPTIONS sip:c@d SIP/2.0', 'Via: SIP/2.0/UDP 127.0.0.1', ...identity]));
    expect((await sidecar.commands.next()).message).toMatch(/^SIP\/2\.0 513 /);
  });

  it('gives a local 503 when too much is waiting', async () => {
    const { message } = await started({ limits: { writeBufferBytes: 20_000 } });
    const [, , , fourth] = [1, 2, 3, 4].map(() => message('x'.repeat(8000)));
    expect((await fourth.next()).origin.cause).toMatch(/Too many messages/);
  });

  it.each(['1800', '1800;refresher=uac'])('asks the peer to refresh a session of %s', async (value) => {
    const { sidecar, stack } = await started();
    send(
      { stack },
      requestTo('INVITE', 'sip:peer@example.org', { headers: [['Session-Expires', value]] }),
      PEER,
    );
    expect((await sidecar.commands.next()).message).toContain('\r\nSession-Expires: 1800;refresher=uas\r\n');
  });

  it('keeps text from a user inside its header', async () => {
    const { sidecar, message } = await started();
    message('body', [['Subject', 'a\r\nInjected: b\r\n\r\nc']]);
    expect((await sidecar.commands.next()).message).toContain('\r\nSubject: a Injected: b c\r\n');
  });
});

describe('the control connection', () => {
  it('doubles the wait between attempts, up to two seconds', () => {
    expect([0, 1, 2, 4, 5, 6, 2000].map(retryDelay)).toEqual([100, 200, 400, 1600, 2000, 2000, 2000]);
  });

  it('waits for a server that is not there yet, and takes its port', async () => {
    const { sidecar, stack, availability } = await unstarted();
    await sidecar.stop();
    const starting = stack.start();
    expect(await availability.next()).toMatch(/ECONNREFUSED/);
    await sidecar.listen();
    await starting;
    expect([stack.away, stack.port]).toEqual([undefined, 5060]);
  });

  it('gives up waiting when it is closed', async () => {
    const { sidecar, stack, availability } = await unstarted();
    await sidecar.stop();
    const outcome = stack.start().catch(({ message }) => message);
    await availability.next();
    await stack.close();
    expect(await outcome).toBe('Stack closed');
  });

  it('fails every request while the server is away, and serves again when it is back', async () => {
    const { sidecar, stack, availability, message } = await started();
    const [sent, unconfirmed, queued] = [1, 2, 3].map(() => message('x'.repeat(8000)));
    (await sidecar.commands.next()).confirm();
    await sidecar.commands.next();
    await sidecar.stop();
    expect(await availability.next()).toBe(stack.away);
    for (const responses of [sent, unconfirmed, queued, message('meanwhile')])
      expect(await responses.next()).toMatchObject(LOCAL_503);

    await sidecar.listen();
    await availability.find((cause) => cause === undefined);
    message('again');
    expect((await sidecar.commands.next()).message).toMatch(/again$/);
  });

  it('leaves a server that has hung, though nothing is being sent', async () => {
    const { sidecar, availability } = await started({ patienceMs: 1000 });
    const closed = once(await sidecar.connections.next(), 'close');
    sidecar.hung = true;
    expect(await availability.next()).toBe('it does not answer');
    await closed;
    sidecar.hung = false;
    await availability.find((cause) => cause === undefined);
  });

  it('outlives a frame that makes no sense', async () => {
    const { sidecar, availability } = await started();
    (await sidecar.connections.next()).write('nonsense#');
    expect(await availability.next()).toMatch(/does not speak/);
    expect(await availability.next()).toBeUndefined();
  });

  it('prints nothing of a message that drachtio-srf cannot read', async () => {
    const { sidecar, message } = await started();
    const printed = vi.spyOn(console, 'error');
    onTestFinished(() => printed.mockRestore());
    sidecar.receive('PUBLISH sip:a@b SIP/2.0\r\nno colon\r\n\r\nan access token');
    for (const index of [1, 2]) message(`${index}`.repeat(8000));
    (await sidecar.commands.next()).confirm();
    await sidecar.commands.next();
    expect(printed).not.toHaveBeenCalled();
  });

  it('refuses to start with the wrong secret, and does not repeat it', async () => {
    const { sidecar, stack } = await unstarted();
    sidecar.control.secret = 'another';
    await expect(stack.start()).rejects.toMatchObject({
      setting: 'secret',
      message: 'it refused the secret',
    });
  });

  it('keeps trying when the server comes back with the wrong secret', async () => {
    const { sidecar, availability } = await started();
    const { secret } = sidecar.control;
    sidecar.control.secret = 'another';
    (await sidecar.connections.next()).destroy();
    await availability.find((cause) => cause === 'it refused the secret');
    sidecar.control.secret = secret;
    expect(await availability.next()).toBeUndefined();
  });

  it.each([
    ['another port', { port: 5062 }, 'udp/127.0.0.1:5060,tcp/127.0.0.1:5060'],
    ['another address', { advertisedHost: '127.0.0.2' }, 'udp/127.0.0.1:5060,tcp/127.0.0.1:5060'],
    ['UDP alone', {}, 'udp/127.0.0.1:5060'],
  ])('refuses to start on a server that has %s', async (_, options, listeners) => {
    const { sidecar, stack } = await unstarted(options);
    sidecar.listeners = listeners;
    await expect(stack.start()).rejects.toMatchObject({ setting: 'address' });
  });
});
