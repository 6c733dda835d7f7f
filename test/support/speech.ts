import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import decode from '@audio/decode-amr';
import { expect } from 'vitest';

const WAV_HEADER_BYTES = 44;
const PAUSE_SAMPLES = 4800;
const PAUSE_BYTES = PAUSE_SAMPLES * 2;
const BYTES_A_SECOND = 32_000;

export const speechFile = (name: string): string =>
  fileURLToPath(new URL(`../../cli/assets/${name}.awb`, import.meta.url));

/** The largest difference, in 16-bit steps, between a recording and these files played one after another. */
export async function distanceFromSpeech(wavFile: string, names: readonly string[]): Promise<number> {
  const expected: number[] = [];
  for (const name of names) {
    const { channelData } = await decode(readFileSync(speechFile(name)));
    for (const sample of [...channelData[0]!, ...new Float32Array(PAUSE_SAMPLES)])
      expected.push(sample * 32768);
  }
  const pcm = readFileSync(wavFile).subarray(WAV_HEADER_BYTES);
  if (pcm.length !== expected.length * 2) return Infinity;
  return expected.reduce(
    (worst, sample, at) => Math.max(worst, Math.abs(sample - pcm.readInt16LE(at * 2))),
    0,
  );
}

/** What these files take up in a recording. */
async function bytesOf(names: string[]) {
  const decoded = await Promise.all(names.map((name) => decode(readFileSync(speechFile(name)))));
  return decoded.reduce((sum, { channelData }) => sum + channelData[0].length * 2 + PAUSE_BYTES, 0);
}

/** The radio check stops wherever the emergency found it, and is cut out of the file. All else must be whole. */
export async function expectDemoSpeech(file: string) {
  const wav = readFileSync(file);
  const [before, after] = [
    ['dispatch', 'engine'],
    ['rescue', 'ambulance'],
  ];
  const [from, to] = [WAV_HEADER_BYTES + (await bytesOf(before)), wav.length - (await bytesOf(after))];
  expect((to - from - PAUSE_BYTES) / BYTES_A_SECOND).toBeGreaterThan(0.5);
  expect(to - from).toBeLessThan(await bytesOf(['radio-check']));
  writeFileSync(file, Buffer.concat([wav.subarray(0, from), wav.subarray(to)]));
  expect(await distanceFromSpeech(file, [...before, ...after])).toBe(0);
}
