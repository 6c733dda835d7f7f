// Bundles the `wilco` command and our libraries into dist/. Packages stay in node_modules.
import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { BUILD_STAMP, ROOT, sourceDigest } from './freshness.js';

const dist = join(ROOT, 'dist');
const digest = sourceDigest();

const { outputFiles } = await build({
  absWorkingDir: ROOT,
  entryPoints: ['cli/src/wilco.ts'],
  outdir: dist,
  bundle: true,
  // A process loads only the services that it runs.
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  write: false,
  logLevel: 'warning',
});

// Each file appears whole, so that a command started during a build still loads.
mkdirSync(dist, { recursive: true });
const entryLast = outputFiles.toSorted((a, b) => a.path.endsWith('wilco.js') - b.path.endsWith('wilco.js'));
for (const { path, contents } of entryLast) {
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}
const current = new Set(outputFiles.map(({ path }) => basename(path)));
for (const name of readdirSync(dist)) {
  if (name.endsWith('.js') && !current.has(name)) rmSync(join(dist, name), { force: true });
}
chmodSync(join(dist, 'wilco.js'), 0o755);
writeFileSync(BUILD_STAMP, digest);
