// `npm run fuzz`: bundles fuzz.ts with the libraries' sources, and runs it.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { ROOT } from '../../scripts/freshness.js';

// Inside the project, so that the bundle finds its packages.
mkdirSync(join(ROOT, 'dist'), { recursive: true });
const folder = mkdtempSync(join(ROOT, 'dist', 'fuzz-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
process.on('SIGINT', () => process.exit(130));

const outfile = join(folder, 'fuzz.js');
await build({
  absWorkingDir: ROOT,
  entryPoints: ['test/fuzz/fuzz.ts'],
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
});
await import(pathToFileURL(outfile).href);
