import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Inbox } from '@wilco/client';

const WILCO = fileURLToPath(new URL('../../dist/wilco.js', import.meta.url));

/** The built `wilco` command, driven as a script would drive it. */
export class RunningCommand {
  /** Standard output and standard error together. */
  output = '';
  /** Null if a signal ended it. */
  readonly exitCode: Promise<number | null>;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: Inbox<string>;

  constructor(args: readonly string[], cwd: string, env: NodeJS.ProcessEnv = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('WILCO_'));
    this.child = spawn(process.execPath, [WILCO, ...args], {
      cwd,
      env: { ...Object.fromEntries(inherited), ...env },
    });
    const owner = `wilco ${args.slice(0, 2).join(' ')}`;
    this.lines = new Inbox({ owner, capacity: 1000, timeoutMs: 30_000, describe: (line) => `\n${line}` });
    for (const input of [this.child.stdout, this.child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        this.output += `${line}\n`;
        this.lines.push(line);
      });
    }
    this.exitCode = once(this.child, 'close').then(([code]) => {
      this.lines.close(`it exited with ${code}`);
      return code as number | null;
    });
  }

  /** The next line that holds this text. Those before it are passed over. */
  prints(text: string): Promise<string> {
    return this.lines.next(`line with "${text}"`, (line) => line.includes(text));
  }

  type(...lines: string[]): void {
    this.child.stdin.write(lines.map((line) => `${line}\n`).join(''));
  }

  endInput(): Promise<number | null> {
    this.child.stdin.end();
    return this.exitCode;
  }

  signal(signal: NodeJS.Signals): Promise<number | null> {
    this.child.kill(signal);
    return this.exitCode;
  }
}
