import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:tls';
import { describe, expect } from 'vitest';
import { Authority, serialOf } from '../../libs/sip/test/certificates';
import { connect, expectToBeHeard } from '../support/calls';
import { Program } from '../support/programs';
import { connectRaw, openPeer, PSI, RawClient } from '../support/raw-client';
import { RunningCommand } from '../support/running-command';
import { onEachDeployment } from '../support/scenarios';
import { directClientOn, openTlsPeer, SERVER_NAMES, TlsFolder, tlsPortOf } from '../support/tls';

const CORE = 'core.example.org';
const files = new TlsFolder();
const { authority, ca } = files;
const pair = { groups: { fire: ['ann', 'ben'] } };
const site = { sip: { trustedCertificates: [CORE] } };
const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

const overTls = (world, host = 'localhost') => ({
  transport: 'tls',
  ca,
  server: { host, port: tlsPortOf(world) },
});

onEachDeployment({ shapes: ['one process'], flags: files.flags, site }, (scenario) => {
  scenario('names the TLS port in its banner', {}, async (world) => {
    const line = await world.deployment.replicas[0].program.prints(/, TLS$/);
    expect(line).toContain(`127.0.0.1:${tlsPortOf(world)}`);
  });

  scenario(
    'carries a group call between clients on TLS and on UDP',
    { groups: { fire: ['ann', 'ben', 'cat'] } },
    async (world) => {
      const secure = await world.crew(['ann', 'ben'], ['fire'], overTls(world));
      const [ann, ben, cat] = await connect(world.uri('fire'), [
        ...secure,
        await world.ready('cat', ['fire']),
      ]);
      await expectToBeHeard(ann, [ben, cat]);
      await Promise.all([ann.hangUp(), cat.hangUp()]);
      await ben.ended;
    },
  );

  scenario('calls a raw client on the TLS connection on which it logged on', pair, async (world) => {
    const ann = await RawClient.ready(world, 'ann', ['fire']);
    const ben = await directClientOn(world, 'ben', await openTlsPeer(world, { ca }));
    const { calling, called } = await connectRaw('fire', [ann, ben]);
    expect(called.request.header('Via')).toContain(`SIP/2.0/TLS 127.0.0.1:${tlsPortOf(world)};`);
    expect((await calling.send('BYE')).outcome).toBe('200');
    await called.accept('BYE');
  });

  // Skipped on a machine without the openssl command.
  describe.skipIf(!hasOpenssl)('openssl s_client', () => {
    scenario('verifies the certificate and gets an answer', {}, async (world) => {
      const client = new Program('openssl', [
        ...['s_client', '-quiet', '-verify_return_error', '-verify_hostname', 'localhost'],
        ...['-CAfile', files.path('ca'), '-connect', `127.0.0.1:${tlsPortOf(world)}`],
      ]);
      world.onEnd(() => client.kill());
      client.input.write((await openPeer(world, { transport: 'tls' })).compose('OPTIONS', PSI).text);
      expect(await client.prints(/^SIP\/2\.0/)).toBe('SIP/2.0 200 OK');
    });
  });

  describe('mutual TLS', () => {
    scenario('makes a core trusted, whose users then call each other', pair, async (world) => {
      const core = await openTlsPeer(world, { ca, ...authority.issue([CORE]) });
      const crew = await Promise.all(
        ['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'], { core })),
      );
      const invite = { headers: { From: '<sip:anonymous@anonymous.invalid>;tag=1' } };
      const { called } = await connectRaw('fire', crew, { invite });
      expect(called.request.element('mcptt-calling-user-id')).toBe(world.uri('ann'));
    });

    scenario('leaves every other client untrusted', pair, async (world) => {
      const outcomes = [];
      const others = [{}, authority.issue(['handset.example.org']), new Authority().issue([CORE])];
      for (const credentials of [...others, authority.issue([CORE])]) {
        const core = await openTlsPeer(world, { ca, ...credentials });
        outcomes.push((await (await RawClient.start(world, 'ann', { core })).registerByThirdParty()).outcome);
      }
      expect(outcomes).toEqual(['403', '403', '403', '200']);
    });

    scenario('is used towards a core that record-routes with a SIPS URI', pair, async (world) => {
      const core = await openTlsPeer(world, { ca, ...authority.issue([CORE]) });
      const options = { ca, ...authority.issue(['localhost', CORE]), requestCert: true };
      const listener = createServer(options, (socket) => core.readFrom(socket)).listen(0, '127.0.0.1');
      world.onEnd(() => listener.close());
      await once(listener, 'listening');
      const accepted = once(listener, 'secureConnection');
      const ann = await RawClient.ready(world, 'ann', [], { core });
      const route = `<sips:localhost:${listener.address().port};lr>`;
      const subscription = await ann.subscribe('poc-settings', { headers: { 'Record-Route': route } });
      expect((await subscription.accept('NOTIFY')).header('Route')).toBe(route);
      const [socket] = await accepted;
      expect(socket.authorized).toBe(true);
      core.connection = () => socket;
      expect((await ann.registerByThirdParty()).outcome).toBe('200');
    });
  });

  scenario('takes a new certificate and not a broken one, while a call goes on', pair, async (world) => {
    const { program } = world.deployment.replicas[0];
    const [ann, ben] = await connect(
      world.uri('fire'),
      await world.crew(['ann', 'ben'], ['fire'], overTls(world)),
    );
    const serialInUse = async () => {
      const socket = (await openTlsPeer(world, { ca })).connection();
      await once(socket, 'secureConnect');
      return socket.getPeerCertificate().serialNumber;
    };
    const [first, renewed] = [await serialInUse(), authority.issue(SERVER_NAMES)];
    files.swap({ ...renewed, key: renewed.key.slice(0, 80) });
    expect(JSON.parse(await program.prints(/not reloaded/))).toMatchObject({ level: 'warn' });
    expect(await serialInUse()).toBe(first);

    files.swap(renewed);
    await program.prints(/TLS files reloaded/);
    expect(await serialInUse()).toBe(serialOf(renewed.cert));
    expect(await world.deployment.metric('wilco_sip_tls_certificate_expiry_seconds')).toBeGreaterThan(
      Date.now() / 1000,
    );
    expect((await ann.refresh('UPDATE')).status).toBe(200);
    await expectToBeHeard(ann, [ben]);
    expect(program.output).not.toContain(renewed.key.split('\n')[1]);
  });

  scenario('serves wilco client, which checks the certificate', pair, async (world) => {
    const { siteDir, dataDir } = world.deployment;
    const server = `localhost:${tlsPortOf(world)}`;
    const args = ['client', world.uri('ann'), '--site', siteDir, '--data-dir', dataDir, '--server', server];
    const trusting = new RunningCommand([...args, '--transport', 'tls', '--ca', files.path('ca')], siteDir);
    await trusting.prints(`Logged on to ${server} over TLS`);
    expect(await trusting.endInput()).toBe(0);

    const doubting = new RunningCommand([...args, '--transport', 'tls'], siteDir);
    expect(await doubting.exitCode).toBe(1);
    expect(doubting.output).toMatch(/certificate.*\n.*--ca/);
    await expect.poll(() => world.deployment.metric('wilco_sip_tls_failures_total')).toBe(1);

    for (const [flags, message] of [
      [['--ca', files.path('ca')], '--ca is for TLS'],
      [['--transport', 'tls', '--ca', files.path('key')], 'holds no certificate'],
    ]) {
      const mistaken = new RunningCommand([...args, ...flags], siteDir);
      expect([await mistaken.exitCode, mistaken.output]).toEqual([1, expect.stringContaining(message)]);
    }
  });

  describe('start-up', () => {
    const cases = {
      'a taken TLS port': (world) => [
        [...files.flags, '--tls-port', `${tlsPortOf(world)}`],
        /in use: .* --tls-port$/,
      ],
      'trusted certificates without an authority': () => [[], /^sip\.trustedCertificates needs --tls-ca/],
      'a certificate for a key': () => [
        [...files.flags, '--tls-key', files.path('cert')],
        /^--tls-key .*: holds no/,
      ],
    };
    for (const [fault, caseOf] of Object.entries(cases)) {
      scenario(`explains ${fault} in one line`, {}, async (world) => {
        const { siteDir, dataDir } = world.deployment;
        const [flags, message] = caseOf(world);
        const usual = ['--site', siteDir, '--data-dir', dataDir, '--sip-port', '0', '--http-port', '0'];
        const program = Program.wilco([
          'serve',
          ...usual,
          '--only',
          'sip-edge',
          '--log-level',
          'silent',
          ...flags,
        ]);
        world.onEnd(() => program.kill());
        expect(await program.exited).toBe(1);
        expect(program.lines).toEqual([expect.stringMatching(message)]);
      });
    }
  });
});
