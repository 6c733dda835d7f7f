import { createInterface, emitKeypressEvents, type Key } from 'node:readline';
import { ClientError } from '@wilco/client';
import { UsageError } from '../usage-error';
import { COMMAND_LIST, COMMANDS, runLine, type Handset } from './commands';

const KEYS =
  'Keys: [space] talk  [c] call  [h] hang up  [e] emergency  [n] back to normal  [g] next group  [:] type a command  [?] all keys  [q] quit';

/** A terminal reports a key that is held down as many presses, the second up to this long after the first. */
const AUTO_REPEAT_MS = 700;
const TALKING_KEYS = ['space', 'b', 'e', 'p'];

type Say = (line: string) => void;

const isQuit = (line: string): boolean => /^\s*quit(\s|$)/.test(line);

/** The line after this key, with its echo. Undefined once it is given up. */
function edit(line: string, text: string | undefined, { name, ctrl }: Key): string | undefined {
  const isGivenUp = name === 'escape' || (name === 'backspace' && line === '');
  const typed = ctrl || text === undefined || /\p{Cc}/u.test(text) ? '' : text;
  const next = name === 'backspace' ? line.slice(0, -1) : line + typed;
  process.stdout.write(`\r\x1b[K${isGivenUp ? '' : `: ${next}`}`);
  return isGivenUp ? undefined : next;
}

/** Whether it worked. */
async function attempt(action: () => unknown, say: Say): Promise<boolean> {
  try {
    await action();
    return true;
  } catch (error) {
    if (!(error instanceof ClientError || error instanceof UsageError)) throw error;
    say(`Failed: ${error.message}`);
    return false;
  }
}

/** Each key acts at once, even while another's action is under way. Resolves on q, Ctrl-C or Ctrl-D. */
export async function obeyKeys(handset: Handset, say: Say, stop: AbortSignal): Promise<void> {
  const { stdin } = process;
  emitKeypressEvents(stdin);
  stdin.setRawMode(true);
  say(KEYS);
  let last = { key: '', at: -Infinity };
  let line: string | undefined;
  await new Promise<void>((resolve, reject) => {
    if (stop.aborted) resolve();
    stop.addEventListener('abort', () => resolve());
    stdin.on('end', resolve).on('error', () => resolve());
    stdin.on('keypress', (text: string | undefined, pressed: Key) => {
      const { name = text ?? '', ctrl } = pressed;
      if (ctrl ? ['c', 'd'].includes(name) : name === 'q' && line === undefined) return resolve();
      if (line !== undefined && ['return', 'enter'].includes(name)) {
        const typed = line;
        line = undefined;
        process.stdout.write('\n');
        return isQuit(typed) ? resolve() : void attempt(() => runLine(handset, typed), say).catch(reject);
      }
      if (line !== undefined || name === ':')
        return void (line = edit(line ?? '', line === undefined ? '' : text, pressed));
      const isHeld = name === last.key && performance.now() - last.at < AUTO_REPEAT_MS;
      last = { key: name, at: performance.now() };
      if (isHeld && TALKING_KEYS.includes(name)) return;
      const command = COMMANDS.find(({ key }) => key === name && !ctrl);
      if (command) attempt(() => command.run(handset, []), say).catch(reject);
      else say(KEYS);
    });
  }).finally(() => stdin.removeAllListeners('keypress').setRawMode(false).pause());
}

/** One command a line, each finished before the next. Resolves with whether all of them worked. */
export async function obeyLines(handset: Handset, say: Say, stop: AbortSignal): Promise<boolean> {
  if (stop.aborted) return true;
  say(COMMAND_LIST);
  const lines = createInterface({ input: process.stdin, signal: stop });
  let allWorked = true;
  for await (const line of lines) {
    if (isQuit(line) || stop.aborted) break;
    if (!(await attempt(() => runLine(handset, line), say))) allWorked = false;
  }
  lines.close();
  return allWorked;
}
