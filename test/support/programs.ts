import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { delimiter } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const UNPACKED = fileURLToPath(new URL('../../.tools/bin', import.meta.url));
const WILCO = fileURLToPath(new URL('../../dist/wilco.js', import.meta.url));

/** With the programs that scripts/tools.js unpacked, and without the developer's own Wilco settings. */
export const TEST_ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('WILCO_'))),
  PATH: `${UNPACKED}${delimiter}${process.env.PATH}`,
};

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** A child process, and every line that it has printed on either stream. */
export class Program {
  readonly lines: string[] = [];
  readonly exited: Promise<number | null>;
  private readonly child;
  private readonly watchers = new Set<(line: string) => void>();

  constructor(
    readonly command: string,
    args: string[],
    { cwd, env }: { cwd?: string; env?: object } = {},
  ) {
    const child = (this.child = spawn(command, args, { cwd, env: { ...TEST_ENV, ...env } }));
    running.add(child);
    const note = (line) => {
      this.lines.push(line);
      this.watchers.forEach((watcher) => watcher(line));
    };
    for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', note);
    child.on('error', (error) => note(`${error.message} (npm test gets the programs that tests need)`));
    this.exited = new Promise((resolve) => child.on('close', resolve)).finally(() => running.delete(child));
  }

  static wilco(args: string[], options?) {
    return new Program(process.execPath, [WILCO, ...args], options);
  }

  /** It has ended, and not through `kill`. */
  get crashed() {
    return !running.has(this.child) && !this.child.killed;
  }

  get input() {
    return this.child.stdin;
  }

  get output() {
    return this.lines.join('\n');
  }

  /** The lines that are JSON. */
  get logs() {
    return this.lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
  }

  /** Shows the watcher each line from now on. */
  watch(watcher: (line: string) => void) {
    this.watchers.add(watcher);
  }

  /** The first line that matches, whenever it was or will be printed. */
  prints(pattern: RegExp): Promise<string> {
    return new Promise((resolve, reject) => {
      const watcher = (line) => {
        if (!pattern.test(line)) return;
        this.watchers.delete(watcher);
        resolve(line);
      };
      this.watchers.add(watcher);
      this.lines.forEach(watcher);
      void this.exited.then(() =>
        reject(new Error(`${this.command} ended without ${pattern}:\n${this.output}`)),
      );
    });
  }

  kill(signal: NodeJS.Signals = 'SIGKILL') {
    this.child.kill(signal);
    return this.exited;
  }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function startRedis(port?: number) {
  for (;;) {
    const chosen = port ?? (await freePort());
    const program = new Program('redis-server', ['--bind', '127.0.0.1', '--port', `${chosen}`, '--save', '']);
    try {
      await program.prints(/Ready to accept connections/);
      return { program, port: chosen, url: `redis://127.0.0.1:${chosen}` };
    } catch (error) {
      // Redis cannot choose a port itself, and another test may have taken this one meanwhile.
      if (port !== undefined || !/Address already in use/.test(program.output)) throw error;
    }
  }
}

export async function startNats(port = -1) {
  const program = new Program('nats-server', ['--addr', '127.0.0.1', '--port', `${port}`]);
  const line = await program.prints(/Listening for client connections/);
  const chosen = Number(/:(\d+)$/.exec(line)[1]);
  return { program, port: chosen, url: `nats://127.0.0.1:${chosen}` };
}
