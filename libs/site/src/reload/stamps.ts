import { stat } from 'node:fs/promises';
import { errorCode } from '../error-code';

/** By path, a text that changes whenever the file does. */
export type Stamps = ReadonlyMap<string, string>;

const FILES_AT_ONCE = 64;

/** Symbolic links are followed, so that the swap of one anywhere on the path shows. */
const stampOf = (path: string): Promise<string> =>
  stat(path).then(
    ({ dev, ino, size, mtimeMs, ctimeMs }) => `${dev} ${ino} ${size} ${mtimeMs} ${ctimeMs}`,
    (error: unknown) => errorCode(error) ?? 'unreadable',
  );

export async function stampsOf(paths: readonly string[]): Promise<Stamps> {
  const stamps = new Map<string, string>();
  for (let start = 0; start < paths.length; start += FILES_AT_ONCE) {
    const batch = paths.slice(start, start + FILES_AT_ONCE);
    await Promise.all(batch.map(async (path) => stamps.set(path, await stampOf(path))));
  }
  return stamps;
}

/** The paths that were added, changed or removed. */
export const differing = (before: Stamps, after: Stamps): string[] => [
  ...[...before.keys()].filter((path) => before.get(path) !== after.get(path)),
  ...[...after.keys()].filter((path) => !before.has(path)),
];
