import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RunningCommand } from '../support/running-command';
import { distanceFromSpeech } from '../support/speech';

/** The folder is both the working one and the temporary one, so that it shows all that the demo leaves. */
function startDemo(...flags: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'wilco-test-'));
  const demo = new RunningCommand(['demo', ...flags], folder, { TMPDIR: folder });
  onTestFinished(async () => {
    await demo.signal('SIGKILL');
    rmSync(folder, { recursive: true });
  });
  return { demo, folder };
}

describe('wilco demo', () => {
  it('plays the incident, and leaves only a WAV file of the four things that were said', async () => {
    const { demo, folder } = startDemo();
    expect(await demo.prints('is connected and has the floor')).toMatch(/\d ms$/);
    await demo.prints('3 listeners got all');
    await demo.prints('denied, someone else is talking');
    await demo.prints('403, 120');
    await demo.prints('joins late: 200, 123');
    await demo.prints('4 listeners got all');
    await demo.prints('wilco-demo.wav');

    expect(await demo.exitCode).toBe(0);
    expect(readdirSync(folder)).toEqual(['wilco-demo.wav']);
    const said = ['dispatch', 'engine', 'rescue', 'ambulance'];
    expect(await distanceFromSpeech(join(folder, 'wilco-demo.wav'), said)).toBe(0);
  });

  it('exits with 1 and leaves nothing when it is interrupted', async () => {
    const { demo, folder } = startDemo();
    await demo.prints('All units');
    expect(await demo.signal('SIGINT')).toBe(1);
    expect(demo.output).toContain('The demo failed: it was interrupted');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('says before it begins that the output cannot be written', async () => {
    const { demo } = startDemo('--output', 'missing/heard.wav');
    expect(await demo.exitCode).toBe(1);
    expect(demo.output).toBe('cannot write missing/heard.wav (ENOENT)\n');
  });
});
