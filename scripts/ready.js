// Installs and builds what is missing or out of date. It runs before any package is there.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { BUILD_STAMP, INSTALL_STAMP, isStamped, lockDigest, ROOT, sourceDigest } from './freshness.js';

function run(announcement, command, args, shell = false) {
  console.error(announcement);
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], shell });
  if (error) console.error(error.message);
  if (status !== 0) process.exit(status ?? 1);
}

if (Number(process.versions.node.split('.')[0]) < 20) {
  console.error(`Wilco needs Node.js 20 or later, and this is ${process.version}.`);
  process.exit(1);
}

if (!isStamped(INSTALL_STAMP, lockDigest())) {
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  run('Installing packages (npm ci)...', 'npm', args, process.platform === 'win32');
  writeFileSync(INSTALL_STAMP, lockDigest());
}

if (process.argv.includes('--rebuild') || !isStamped(BUILD_STAMP, sourceDigest())) {
  run('Building dist/wilco.js...', process.execPath, ['scripts/build.js']);
}
