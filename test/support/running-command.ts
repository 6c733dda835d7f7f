import { Inbox } from '@wilco/client';
import { Program } from './programs';

/** A dialogue with the built `wilco` command: what it prints is read in order, and once. */
export class RunningCommand {
  /** Null if a signal ended it. */
  readonly exitCode: Promise<number | null>;
  private readonly program: Program;
  private readonly lines: Inbox<string>;

  constructor(args: string[], cwd: string, env: NodeJS.ProcessEnv = {}) {
    const owner = `wilco ${args.slice(0, 2).join(' ')}`;
    this.lines = new Inbox({ owner, capacity: 1000, timeoutMs: 30_000, describe: (line) => `\n${line}` });
    this.program = Program.wilco(args, { cwd, env });
    this.program.watch((line) => this.lines.push(line));
    this.exitCode = this.program.exited;
    void this.exitCode.then((code) => this.lines.close(`it exited with ${code}`));
  }

  /** Standard output and standard error together. */
  get output(): string {
    return this.program.lines.map((line) => `${line}\n`).join('');
  }

  /** The next line that holds this text. Those before it are passed over. */
  prints(text: string): Promise<string> {
    return this.lines.next(`line with "${text}"`, (line) => line.includes(text));
  }

  type(...lines: string[]): void {
    this.program.input.write(lines.map((line) => `${line}\n`).join(''));
  }

  endInput(): Promise<number | null> {
    this.program.input.end();
    return this.exitCode;
  }

  signal(signal: NodeJS.Signals): Promise<number | null> {
    return this.program.kill(signal);
  }
}
