import { readFile } from 'node:fs/promises';
import { AMR_WB_FRAME_MS, FormatError, readAmrWbFile, type AmrWbFrame } from '@wilco/mcptt';
import { packageFile } from '../package-files';
import { UsageError } from '../usage-error';

export const bundledSpeech = (name: string): string => packageFile(`cli/assets/${name}.awb`);

export const secondsOf = (frameCount: number): string =>
  `${((frameCount * AMR_WB_FRAME_MS) / 1000).toFixed(1)} s`;

const forShell = (path: string): string =>
  /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", `'\\''`)}'`;

/** Wilco has no encoder, so what it sends must be AMR-WB already. */
export async function loadSpeech(path: string): Promise<AmrWbFrame[]> {
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw new UsageError(`cannot read ${path} (${error.code})`);
  });
  try {
    const frames = readAmrWbFile(bytes);
    if (frames.length === 0) throw new UsageError(`${path} holds no speech`);
    return frames;
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    const convert = `ffmpeg -i ${forShell(path)} -ar 16000 -ac 1 -c:a libvo_amrwbenc -b:a 23850 -f amr speech.awb`;
    throw new UsageError(`${path}: ${error.message}. To convert it:\n  ${convert}`);
  }
}
