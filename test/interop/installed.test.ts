import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Program } from '../support/programs';
import { expectDemoSpeech } from '../support/speech';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const INSTALL_MS = 600_000;
const folder = mkdtempSync(join(tmpdir(), 'wilco-install-'));
afterAll(() => rmSync(folder, { recursive: true }), INSTALL_MS);

/** Without what an `npm run` or a git hook around this test has set, which points into the checkout. */
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) =>
      /^(GIT_(DIR|INDEX_FILE|WORK_TREE)|npm_(package_.*|lifecycle_.*|config_local_prefix))$/.test(name),
    )
    .map((name) => [name, undefined]),
);

async function succeeds(command: string, args: string[], cwd: string) {
  const program = new Program(command, args, { cwd, env });
  expect(await program.exited, program.output).toBe(0);
  return program.output;
}

const npm = (cwd: string, ...args: string[]) =>
  succeeds('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], cwd);

async function packFile() {
  await npm(ROOT, 'pack', '--pack-destination', folder);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz')),
  );
}

/** A repository of the working tree as it is now, so that changes are tested before they are committed. */
async function gitUrl() {
  const repository = join(folder, 'repository');
  const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  });
  const files = `${listing}`.split('\0').filter((file) => file && existsSync(join(ROOT, file)));
  for (const file of files) cpSync(join(ROOT, file), join(repository, file));
  const settings = ['user.name=test', 'user.email=test@example.org', 'commit.gpgsign=false'].flatMap(
    (one) => ['-c', one],
  );
  for (const args of [['init'], ['add', '.'], ['commit', '--message', 'Working tree']]) {
    await succeeds('git', [...settings, ...args], repository);
  }
  return `git+${pathToFileURL(repository)}`;
}

describe.each([
  ['the npm pack file', packFile],
  ['a git URL', gitUrl],
])('installed from %s', (_, source) => {
  let project: string;
  const start = (...args: string[]) => {
    const program = new Program(join(project, 'node_modules/.bin/wilco'), args, { cwd: project, env });
    onTestFinished(async () => void (await program.kill()));
    return program;
  };

  beforeAll(async () => {
    project = join(folder, `${source.name} project`);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{}');
    await npm(project, 'install', await source());
  }, INSTALL_MS);

  it('holds neither sources nor build tools', () => {
    const has = (path: string) => existsSync(join(project, 'node_modules', path));
    expect(['wilco-mcptt/LICENSE', 'wilco-mcptt/docs'].filter((path) => !has(path))).toEqual([]);
    expect(['wilco-mcptt/libs', 'wilco-mcptt/test', 'esbuild', 'typescript'].filter(has)).toEqual([]);
  });

  it('serves the example site, and a client logs on', async () => {
    const server = start('serve', '--sip-port', '0', '--http-port', '0');
    const { sipPort, httpPort } = JSON.parse(await server.prints(/"msg":"listening"/));
    expect((await fetch(`http://127.0.0.1:${httpPort}/readyz`)).status).toBe(200);
    await start('client', 'alice', '--server', `127.0.0.1:${sipPort}`).prints(/Group fire .*: affiliated/);
    expect(await server.kill('SIGTERM')).toBe(0);
  });

  it('plays the demo, and saves the speech that was heard', async () => {
    const demo = start('demo');
    expect(await demo.exited, demo.output).toBe(0);
    await expectDemoSpeech(join(project, 'wilco-demo.wav'));
  });
});
