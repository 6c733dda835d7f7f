import { readFileSync } from 'node:fs';
import { RefusedError, type Call, type McpttClient } from '@wilco/client';
import { readAmrWbFile } from '@wilco/mcptt';
import { expect } from 'vitest';
import { speechFile } from './speech';

const SPEECH = readAmrWbFile(readFileSync(speechFile('radio-check')));

/** Frames of real speech. Different `from`s give different frames. */
export const speech = (count = 5, from = 10) => SPEECH.slice(from, from + count);

/** A refusal as `status` or `status/warning code`. */
export async function refusalOf(attempt: Promise<unknown>): Promise<string> {
  const error = await attempt.then(
    () => expect.unreachable('the request was accepted'),
    (thrown) => thrown,
  );
  if (!(error instanceof RefusedError)) throw error;
  return [error.status, error.warningCode].filter(Boolean).join('/');
}

/** The first client calls and the others answer by themselves. Resolves once all are in the floor control session. */
export async function connect(group: string, [caller, ...members]: McpttClient[]): Promise<Call[]> {
  const calls = await Promise.all([
    caller.call(group).answered,
    ...members.map(async (member) => (await member.nextCall()).answered),
  ]);
  await Promise.all(calls.map((call) => call.nextFloor('idle')));
  return calls;
}

/** One talk burst, which every listener must get unchanged. */
export async function expectToBeHeard(talker: Call, listeners: Call[], frames = speech()) {
  expect((await talker.requestFloor()).type).toBe('granted');
  await talker.talk(frames);
  for (const listener of listeners) expect(await listener.nextFrames(frames.length)).toEqual(frames);
  await talker.releaseFloor();
}
