import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** This file runs from dist/ when built and from cli/src/ under test. */
function packageRoot(folder = dirname(fileURLToPath(import.meta.url))): string {
  const isRoot = existsSync(join(folder, 'package.json')) || folder === dirname(folder);
  return isRoot ? folder : packageRoot(dirname(folder));
}

/** A file that ships with Wilco, wherever that is installed. */
export const packageFile = (path: string): string => join(packageRoot(), path);

export const EXAMPLE_SITE: string = packageFile('deploy/example-site');

export const VERSION: string = (
  JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string }
).version;
