import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { McpttClient } from '@wilco/client';
import { decodeJwt } from 'jose';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { refusalOf } from '../support/calls';
import { freePort, Program } from '../support/programs';

const FREE_PORTS = { WILCO_SIP_PORT: '0', WILCO_HTTP_PORT: '0' };
const SETTINGS = 'domain: rail.example\nauth: { issuer: rail, jwks: generated }\n';
const FAULTY = `${SETTINGS}users: [ida]\nsip: { strict: maybe }\n`;
const FAULT = /site\.yaml:4: sip\.strict: must be true or false, not "maybe"/;

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'wilco-test-'));
  return () => rmSync(folder, { recursive: true });
});

function writeSite(yaml: string) {
  mkdirSync(join(folder, 'rail', 'groups'), { recursive: true });
  writeFileSync(join(folder, 'rail', 'site.yaml'), yaml);
}

function start(args: string[], env = {}) {
  const program = Program.wilco(args, { cwd: folder, env: { ...FREE_PORTS, ...env } });
  onTestFinished(async () => void (await program.kill()));
  return program;
}

async function run(...args: string[]) {
  const program = start(args);
  return { code: await program.exited, output: program.output };
}

async function serve(flags: string[] = [], env = {}) {
  const program = start(['serve', ...flags], env);
  const listening = JSON.parse(await program.prints(/"msg":"listening"/));
  const get = (path: string) => fetch(`http://127.0.0.1:${listening.httpPort}${path}`);
  return { program, get, ...listening };
}

async function clientOf({ sipPort: port }, token: string, options = {}) {
  const server = { host: '127.0.0.1', port };
  const client = await McpttClient.start({
    server,
    domain: 'example.org',
    publicIdentity: 'handset',
    token,
    ...options,
  });
  onTestFinished(() => client.close());
  return client;
}

async function occupy(transport: string): Promise<number> {
  const socket =
    transport === 'UDP' ? createSocket('udp4').bind(0, '127.0.0.1') : createServer().listen(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  return socket.address().port;
}

describe('wilco serve', () => {
  it('prints where it listens and what to try next', async () => {
    const { program, sipPort, httpPort } = await serve();
    await program.prints(/wilco demo$/);
    expect(program.output).toContain(`127.0.0.1:${sipPort}, UDP and TCP`);
    expect(program.output).toContain(`http://127.0.0.1:${httpPort}/`);
    expect(program.output).toContain(`wilco client alice --server 127.0.0.1:${sipPort}`);
  });

  it.each([
    ['--sip-port', 'UDP'],
    ['--sip-port', 'TCP'],
    ['--http-port', 'TCP'],
  ])('names %s when that port is in use for %s', async (flag, transport) => {
    const port = await occupy(transport);
    expect(await run('serve', flag, `${port}`, '--log-level', 'warn')).toEqual({
      code: 1,
      output: `port ${port} on 127.0.0.1 is in use: choose another with ${flag}`,
    });
  });

  it('takes its settings from variables', async () => {
    writeSite(`${SETTINGS}users: [ida]`);
    const port = await freePort();
    const { program, httpPort, services } = await serve([], {
      WILCO_HTTP_PORT: `${port}`,
      WILCO_SITE: 'rail',
      WILCO_ONLY: 'media',
      WILCO_MEDIA_PORTS: '31000-31099',
    });
    expect({ httpPort, services }).toEqual({ httpPort: port, services: ['media'] });
    await program.prints(/rail\.example: 1 user/);
    await program.prints(/UDP 31000-31099/);
  });

  it('prefers a flag to its variable', async () => {
    const { services } = await serve(['--only', 'affiliation'], { WILCO_ONLY: 'media' });
    expect(services).toEqual(['affiliation']);
  });

  it('has a variable for each flag', async () => {
    const help = (await run('serve', '--help')).output.replaceAll(/\s+/g, ' ');
    const flags = [...help.matchAll(/--([a-z-]+) </g)].map(([, name]) => name);
    const variables = [...help.matchAll(/env: WILCO_(\w+)/g)].map(([, name]) => name);
    expect(flags).toEqual(expect.arrayContaining(['site', 'only', 'nats', 'redis', 'host', 'advertise']));
    expect(variables).toEqual(
      expect.arrayContaining(flags.map((flag) => flag.toUpperCase().replaceAll('-', '_'))),
    );
  });

  it.each([
    [['--sip-port', 'five'], /^--sip-port must be a port/],
    [['--sip-prot', '5'], /unknown option '--sip-prot'\n.*--sip-port/],
    [['--site', 'nowhere'], /nowhere/],
  ])('refuses %j without a stack trace', async (flags, message) => {
    const { code, output } = await run('serve', ...flags);
    expect(code).toBe(1);
    expect(output).toMatch(message);
    expect(output).not.toMatch(/^\s+at /m);
  });

  it('does not start on a faulty site, and gives the file, line and cause of each fault', async () => {
    writeSite(FAULTY);
    const { code, output } = await run('serve', '--site', 'rail');
    expect(code).toBe(1);
    expect(output).toMatch(FAULT);
    expect(output).not.toMatch(/listening|^\s+at /m);

    writeSite(SETTINGS);
    writeFileSync(join(folder, 'rail/groups/yard.xml'), '<group>\n<list-service>\n</group>\n');
    expect(await run('serve', '--site', 'rail')).toEqual({
      code: 1,
      output: expect.stringMatching(/groups\/yard\.xml:3: .*close tag/),
    });
  });

  it('answers /healthz and /readyz, and counts its work in /metrics', async () => {
    const server = await serve();
    for (const path of ['/healthz', '/readyz']) expect((await server.get(path)).status).toBe(200);
    expect((await server.get('/nothing')).status).toBe(404);

    const writes = /^wilco_store_write_seconds_count\{.*kind="served-user".*\} [1-9]/m;
    expect(await (await server.get('/metrics')).text()).not.toMatch(writes);
    await (await clientOf(server, (await run('token', 'alice')).output)).logOn();
    const metrics = await server.get('/metrics');
    expect(metrics.headers.get('Content-Type')).toMatch(/^text\/plain;.* version=0\.0\.4/);
    expect(await metrics.text()).toMatch(writes);
  });

  it('is alive but not ready while NATS and Redis are away, and can be stopped then', async () => {
    const [http, away] = [await freePort(), `127.0.0.1:${await occupy('TCP')}`];
    const program = start([
      'serve',
      '--http-port',
      `${http}`,
      '--nats',
      `nats://${away}`,
      '--redis',
      `redis://${away}`,
    ]);
    const statusOf = async (path: string) => (await fetch(`http://127.0.0.1:${http}${path}`)).status;
    await expect.poll(() => statusOf('/healthz'), { timeout: 30_000 }).toBe(200);
    expect(await statusOf('/readyz')).toBe(503);
    expect(await program.kill('SIGTERM')).toBe(0);
    await expect(statusOf('/healthz')).rejects.toThrow();
  });

  it.each(['SIGTERM', 'SIGINT'] as const)(
    'exits with 0 on %s, though a client is connected',
    async (signal) => {
      const server = await serve();
      await (await clientOf(server, (await run('token', 'alice')).output, { transport: 'tcp' })).logOn();
      expect(await server.program.kill(signal)).toBe(0);
      expect(server.program.logs.filter(({ level }) => level === 'error')).toEqual([]);
    },
  );
});

describe('wilco token', () => {
  it('prints only a token, which a server started later with the same data folder accepts', async () => {
    const before = Math.floor(Date.now() / 1000);
    const { code, output } = await run('token', 'bob', '--lifetime', '600', '--data-dir', 'keys');
    expect(code).toBe(0);
    const claims = decodeJwt(output);
    expect(claims).toMatchObject({ iss: 'https://id.example.org', mcptt_id: 'sip:bob@example.org' });
    expect(claims.scope.split(' ')).toContain('3gpp:mc:ptt_service');
    expect(claims.exp).toBeGreaterThanOrEqual(before + 600);
    expect(claims.exp).toBeLessThanOrEqual(Date.now() / 1000 + 601);
    expect(existsSync(join(folder, '.wilco'))).toBe(false);

    const server = await serve(['--data-dir', 'keys']);
    expect((await (await clientOf(server, output)).logOn()).response.status).toBe(200);
    const stranger = await clientOf(server, (await run('token', 'bob')).output);
    expect(await refusalOf(stranger.logOn())).toBe('403/101');
  });

  it.each([
    [['zoe'], /^the site has no user zoe\. It has: sip:alice@example\.org/],
    [['alice', '--lifetime', '0'], /^--lifetime must be a number of seconds$/],
    [['alice', '--data-dir', 'rail/site.yaml'], /^the token key cannot be kept in --data-dir: .*$/],
    [['ida', '--site', 'rail'], FAULT],
  ])('refuses %j', async (args, message) => {
    writeSite(FAULTY);
    expect(await run('token', ...args)).toEqual({ code: 1, output: expect.stringMatching(message) });
  });
});

describe('wilco check', () => {
  it('exits with 0 on a good site', async () => {
    writeSite(`${SETTINGS}users: [ida, jon]\ngroups: { yard: [ida, jon] }`);
    expect(await run('check', 'rail')).toEqual({ code: 0, output: 'rail: 2 users, 1 group, 0 warnings' });
  });

  it('exits with 1 and prints the fault', async () => {
    writeSite(FAULTY);
    expect(await run('check', 'rail')).toEqual({ code: 1, output: expect.stringMatching(FAULT) });
  });
});

describe('wilco', () => {
  it("prints the package's version", async () => {
    const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
    expect(await run('--version')).toEqual({ code: 0, output: version });
  });

  it('suggests the command that was meant', async () => {
    expect(await run('serv')).toEqual({ code: 1, output: expect.stringContaining('Did you mean serve?') });
  });
});
