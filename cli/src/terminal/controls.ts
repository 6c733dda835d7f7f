import { createInterface, emitKeypressEvents, type Key } from 'node:readline';
import { ClientError } from '@wilco/client';
import { UsageError } from '../usage-error';
import type { Radio } from './radio';

interface Control {
  readonly word: string;
  readonly key: string;
  readonly help: string;
  readonly run: (radio: Radio, argument?: string) => unknown;
}

const CONTROLS: readonly Control[] = [
  { word: 'talk', key: 'space', help: 'talk', run: (radio) => radio.talk() },
  { word: 'call', key: 'c', help: 'call', run: (radio) => radio.call() },
  { word: 'hangup', key: 'h', help: 'hang up', run: (radio) => radio.hangUp() },
  { word: 'answer', key: 'a', help: 'answer', run: (radio) => radio.answer() },
  { word: 'decline', key: 'd', help: 'decline', run: (radio) => radio.decline() },
  { word: 'group', key: 'g', help: 'next group', run: (radio, name) => radio.select(name) },
  { word: 'groups', key: 'l', help: 'list groups', run: (radio) => radio.showGroups() },
];

const KEYS = `Keys: ${CONTROLS.map(({ key, help }) => `[${key}] ${help}`).join('  ')}  [q] quit`;
const COMMANDS = `Commands: ${CONTROLS.map(({ word }) => word).join(', ')}, quit`;

/** A terminal reports a key that is held down as many presses, the second up to this long after the first. */
const AUTO_REPEAT_MS = 700;

type Say = (line: string) => void;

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
export async function obeyKeys(radio: Radio, say: Say, stop: AbortSignal): Promise<void> {
  const { stdin } = process;
  emitKeypressEvents(stdin);
  stdin.setRawMode(true);
  say(KEYS);
  let spaceAt = -Infinity;
  await new Promise<void>((resolve, reject) => {
    if (stop.aborted) resolve();
    stop.addEventListener('abort', () => resolve());
    stdin.on('end', resolve).on('error', () => resolve());
    stdin.on('keypress', (_: unknown, { name = '', ctrl }: Key) => {
      if (ctrl ? ['c', 'd'].includes(name) : name === 'q') return resolve();
      if (name === 'space') {
        const isHeld = performance.now() - spaceAt < AUTO_REPEAT_MS;
        spaceAt = performance.now();
        if (isHeld) return;
      }
      const control = CONTROLS.find(({ key }) => key === name && !ctrl);
      if (control) attempt(() => control.run(radio), say).catch(reject);
      else say(KEYS);
    });
  }).finally(() => stdin.removeAllListeners('keypress').setRawMode(false).pause());
}

/** One command a line, each finished before the next. Resolves with whether all of them worked. */
export async function obeyLines(radio: Radio, say: Say, stop: AbortSignal): Promise<boolean> {
  if (stop.aborted) return true;
  say(COMMANDS);
  const lines = createInterface({ input: process.stdin, signal: stop });
  let allWorked = true;
  for await (const line of lines) {
    const [word = '', argument] = line.trim().split(/\s+/);
    if (word === 'quit' || stop.aborted) break;
    if (word === '') continue;
    const run = (): unknown => {
      const control = CONTROLS.find((candidate) => candidate.word === word);
      if (!control) throw new UsageError(`there is no command ${word}. ${COMMANDS}`);
      if (argument !== undefined && ['talk', 'call'].includes(word)) radio.select(argument);
      return control.run(radio, argument);
    };
    if (!(await attempt(run, say))) allWorked = false;
  }
  lines.close();
  return allWorked;
}
