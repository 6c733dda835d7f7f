import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const { paths } = JSON.parse(readFileSync(here('tsconfig.base.json'), 'utf8')).compilerOptions;

// A poll ends as soon as it holds, so a long limit costs nothing and spares a busy machine.
const expect = { poll: { timeout: 15_000 } };
const project = (name, include, test = {}) => ({ extends: true, test: { name, include, expect, ...test } });
const overSockets = { testTimeout: 60_000, hookTimeout: 120_000 };

export default defineConfig({
  resolve: { alias: Object.fromEntries(Object.entries(paths).map(([name, [file]]) => [name, here(file)])) },
  test: {
    // Tests mostly wait, so two cores take three. Many more would start too many servers at once.
    maxWorkers: 3,
    // A worker loads our libraries once, and not again for each file.
    isolate: false,
    projects: [
      project('unit', ['{cli,libs,services}/**/*.test.ts'], { testTimeout: 30_000, hookTimeout: 30_000 }),
      project('system', ['test/system/**/*.test.ts'], overSockets),
      project('interop', ['test/interop/**/*.test.ts'], overSockets),
      project('reference', ['test/reference/**/*.test.ts'], overSockets),
    ],
  },
});
