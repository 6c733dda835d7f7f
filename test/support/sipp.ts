import { randomUUID } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { freePort, Program } from './programs';
import type { SipLine } from './sip-line';

/** Keywords of a scenario; also what it logs, one `name=value` a line. */
export type Values = Record<string, string | number>;

const ON_LOOPBACK = ['-i', '127.0.0.1', '-bind_local', '-ci', '127.0.0.1', '-mi', '127.0.0.1'];
const ONE_CALL = ['-m', '1', '-r', '1000', '-nr', '-nostdin', '-default_behaviors', 'abortunexp'];
const BOUNDED = ['-recv_timeout', '20s', '-timeout', '40s', '-timeout_error'];
const LOGGED = ['-trace_logs', '-log_file', 'values', '-trace_err', '-error_file', 'errors'];
/** SIPp first writes this file when its sockets are open. */
const COUNTED = ['-trace_stat', '-stf', 'counts.csv'];

async function launch(scenario: string, line: SipLine, { call = randomUUID(), ...keys }: Values) {
  const cwd = await mkdtemp(join(tmpdir(), 'wilco-sipp-'));
  const port = await freePort();
  const args = [
    `127.0.0.1:${line.innerPort}`,
    ...['-sf', fileURLToPath(new URL(`../sipp/${scenario}.xml`, import.meta.url))],
    ...['-t', line.transport === 'udp' ? 'u1' : 't1', '-p', `${port}`, '-cid_str', `${call}`],
    ...[...ON_LOOPBACK, ...ONE_CALL, ...BOUNDED, ...LOGGED, ...COUNTED],
    ...Object.entries({ ...keys, line: `127.0.0.1:${line.port}` }).flatMap(([k, v]) => ['-key', k, `${v}`]),
  ];
  const program = new Program('sipp', args, { cwd });
  onTestFinished(async () => {
    await program.kill();
    await rm(cwd, { recursive: true });
  });

  const read = (file: string) => readFile(join(cwd, file), 'utf8').catch(() => '');
  const outcome = async (): Promise<Values> => {
    const code = await program.exited;
    if (code !== 0)
      throw new Error(`${scenario}.xml ended with ${code}:\n${(await read('errors')) || program.output}`);
    const pairs = [...(await read('values')).matchAll(/^(\w+)=(.*)$/gm)];
    return Object.fromEntries(pairs.map(([, name, value]) => [name, value.trim()]));
  };
  return { read, port, outcome };
}

/** Plays test/sipp/SCENARIO.xml, and fails unless all its checks hold. The key `call` sets the Call-ID. */
export async function play(scenario: string, line: SipLine, keys: Values = {}) {
  return (await launch(scenario, line, keys)).outcome();
}

/** Starts a scenario that begins by receiving. Once it listens, gives the way to wait for its end. */
export async function standBy(scenario: string, line: SipLine, keys: Values = {}) {
  const { read, port, outcome } = await launch(scenario, line, keys);
  await expect.poll(() => read('counts.csv'), { timeout: 20_000, interval: 10 }).not.toBe('');
  await line.ringAt(port);
  return outcome;
}
