import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { FakeSidecar } from '../../libs/sip/test/fake-sidecar';
import { connect, expectToBeHeard } from '../support/calls';
import { freePort, Program } from '../support/programs';
import { connectRaw, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const PATIENTLY = { timeout: 20_000 };
const pair = { groups: { fire: ['ann', 'ben', 'eve'] } };

async function probe(port: number, path = '/readyz') {
  const response = await fetch(`http://127.0.0.1:${port}${path}`);
  return `${response.status} ${await response.text()}`;
}

async function serve(flags: string[], { env = {}, sip = {} } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'wilco-'));
  const auth = { issuer: 'https://id.example.org', jwks: 'generated' };
  await writeFile(join(folder, 'site.yaml'), stringify({ domain: 'example.org', auth, sip }));
  const own = ['--site', folder, '--data-dir', join(folder, '.wilco'), '--only', 'sip-edge'];
  const program = Program.wilco(['serve', ...own, '--http-port', '0', '--log-level', 'debug', ...flags], {
    env,
  });
  onTestFinished(async () => {
    await program.kill();
    await rm(folder, { recursive: true, force: true });
  });
  return program;
}

const serveOn = ({ control }: FakeSidecar, { flags = [], env = {}, sip = {} } = {}) =>
  serve(['--sip-stack', 'drachtio', '--drachtio', `${control.host}:${control.port}`, ...flags], {
    env: { WILCO_DRACHTIO_SECRET: control.secret, ...env },
    sip,
  });

describe('wilco serve --sip-stack drachtio', () => {
  test('is ready only while the sidecar is there, and alive throughout', async () => {
    const [sidecar, port] = [await FakeSidecar.start(), await freePort()];
    await sidecar.stop();
    const program = await serveOn(sidecar, { flags: ['--http-port', `${port}`] });
    await program.prints(/drachtio is away/);
    const away = /^503 [^]*drachtio is not connected/;
    expect(await probe(port)).toMatch(away);
    for (let round = 0; round < 2; round++) {
      await sidecar.listen();
      await expect.poll(() => probe(port), PATIENTLY).toBe('200 ready\n');
      expect(await probe(port, '/metrics')).toMatch(/^wilco_sip_drachtio_connected 1$/m);
      await sidecar.stop();
      await expect.poll(() => probe(port), PATIENTLY).toMatch(away);
      expect(await probe(port, '/healthz')).toBe('200 alive\n');
    }
    expect(await program.kill('SIGTERM')).toBe(0);
  });

  test.each(['*', 'drachtio:*'])('prints neither the secret nor a message with DEBUG=%s', async (DEBUG) => {
    const sidecar = await FakeSidecar.start();
    const program = await serveOn(sidecar, { env: { DEBUG } });
    await program.prints(/"msg":"listening"/);
    const identity = 'From: <sip:a@b>;tag=1\r\nTo: <sip:c@d>\r\nCall-ID: 1\r\nCSeq: 1 OPTIONS';
    sidecar.receive(
      `OPTIONS sip:c@d SIP/2.0\r\nVia: SIP/2.0/UDP a\r\n${identity}\r\nSubject: a-token\r\n\r\n`,
    );
    (await sidecar.commands.next()).confirm();
    await program.kill('SIGTERM');
    expect(program.output).not.toContain(sidecar.control.secret);
    expect(program.output).not.toContain('a-token');
  });

  test.each([
    [{ env: { WILCO_DRACHTIO_SECRET: 'hunter2' } }, /refused the secret: WILCO_DRACHTIO_SECRET must be/],
    [
      { flags: ['--sip-port', '5062'] },
      /listens on udp\/127.0.0.1:5060.* --advertise and --sip-port must be/,
    ],
    [{ sip: { limits: { connections: 5 } } }, /sip.limits.connections needs --sip-stack native/],
    [{ sip: { trustedCertificates: ['core.example.org'] } }, /sip.trustedCertificates needs/],
    [{ sip: { outboundProxy: 'sips:127.0.0.1' } }, /sip.outboundProxy over TLS needs/],
    [{ sip: { minSessionExpiresSeconds: 30 } }, /sip.minSessionExpiresSeconds below 90 needs/],
  ])('does not start with %j, and says why', async (options, message) => {
    const program = await serveOn(await FakeSidecar.start(), options);
    expect(await program.exited).toBe(1);
    expect(program.output).toMatch(message);
    expect(program.output).not.toMatch(/hunter2|^\s+at /m);
  });

  test('is the only stack that loads drachtio-srf', async () => {
    const env = { NODE_DEBUG: 'module' };
    const programs = [
      await serve(['--sip-port', '0'], { env }),
      await serveOn(await FakeSidecar.start(), { env }),
    ];
    await Promise.all(programs.map((program) => program.prints(/"msg":"listening"/)));
    await Promise.all(programs.map((program) => program.kill('SIGTERM')));
    expect(programs.map(({ output }) => output.includes('drachtio-srf'))).toEqual([false, true]);
  });
});

onEachDeployment({ stacks: ['drachtio'] }, (scenario) => {
  scenario('keeps voice up while the sidecar restarts, and makes new calls after', pair, async (world) => {
    const { crew, uri, deployment } = world;
    const [{ sidecar, httpPort }] = deployment.running('sip-edge');
    const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
    await sidecar.stop();
    await expect.poll(() => probe(httpPort), PATIENTLY).toMatch(/^503 drachtio is not connected/);
    await expectToBeHeard(ann, [ben]);
    await sidecar.launch();
    await expect.poll(() => probe(httpPort), PATIENTLY).toBe('200 ready\n');
    const eve = await (await world.ready('eve', ['fire'])).call(uri('fire')).answered;
    await expectToBeHeard(eve, [ann, ben]);
  });

  scenario("refuses a stranger who knows a call's tags, and keeps the call", pair, async (world) => {
    const clients = await Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])));
    const { calling, called } = await connectRaw('fire', clients);
    const eve = await RawClient.ready(world, 'eve', [], { address: '127.0.0.3' });
    const stolen = calling.from(eve.peer);
    for (const method of ['UPDATE', 'BYE']) expect((await stolen.send(method)).outcome).toBe('403');
    expect((await called.send('BYE')).outcome).toBe('200');
    await calling.accept('BYE');
  });
});

const SESSION_SECONDS = 90;

onEachDeployment(
  { stacks: ['drachtio'], site: { sip: { sessionExpiresSeconds: SESSION_SECONDS } } },
  (scenario) => {
    scenario(
      'keeps a call up for a whole interval after its first refresh, though the sidecar runs a timer too',
      pair,
      async ({ crew, uri }) => {
        const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
        for (const end = Date.now() + (1.5 * SESSION_SECONDS + 10) * 1000; Date.now() < end;) {
          await expectToBeHeard(ann, [ben]);
          await setTimeout(5000);
        }
        await ann.hangUp();
        expect((await ben.ended).reason).toBe('released');
      },
      240_000,
    );
  },
);
