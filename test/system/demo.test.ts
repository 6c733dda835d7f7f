import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RunningCommand } from '../support/running-command';
import { expectDemoSpeech } from '../support/speech';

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
  it('plays the incident, and leaves only a WAV file of what was said', async () => {
    const { demo, folder } = startDemo();
    expect(await demo.prints('is connected and has the floor')).toMatch(/\d ms$/);
    await demo.prints('3 listeners got all');
    await demo.prints('denied, someone else is talking');
    await demo.prints('403, 120');
    await demo.prints('is invited into the running call');
    await demo.prints('dave   "Radio check.');
    await demo.prints('carol  presses the emergency button');
    const granted = await demo.prints('carol  has the floor, counted from her press');
    // Dave's radio lets go at once, so she does not wait out the grace of T3.
    expect(Number(/([\d.]+) ms$/.exec(granted)[1])).toBeLessThan(3000);
    await demo.prints('4 radios show her alert: County Fire, 53.4808, -2.2426');
    await demo.prints('dave   was cut off: a more urgent request came');
    await demo.prints('4 listeners got all');
    await demo.prints('cancels the emergency and the alert');
    await demo.prints('wilco-demo.wav');

    expect(await demo.exitCode).toBe(0);
    expect(readdirSync(folder)).toEqual(['wilco-demo.wav']);

    await expectDemoSpeech(join(folder, 'wilco-demo.wav'));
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
