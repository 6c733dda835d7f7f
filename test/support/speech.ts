import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import decode from '@audio/decode-amr';

const WAV_HEADER_BYTES = 44;
const PAUSE_SAMPLES = 4800;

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
