// Installs and builds what is missing or out of date. It runs before any package is there.
// --rebuild builds in any case. --unless-built leaves a current build alone, as `npm ci --omit=dev` needs.
import { spawnSync } from 'node:child_process';
import { isBuilt, isInstalled, ROOT } from './freshness.js';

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

// To prepare a git URL, npm runs a second install in a temporary clone. With -g that one is global too, and puts a
// link to the clone where the first is unpacking. What is left cannot run.
const {
  _PACOTE_NO_PREPARE_: gitUrls,
  npm_config_global: isGlobal,
  npm_config_install_links: copies,
} = process.env;
if (gitUrls && isGlobal === 'true' && copies !== 'true') {
  console.error('npm cannot build a git URL during a global install. Pack it first:');
  console.error(`  npm pack '${gitUrls.split('\n').at(-1)}' && npm install -g ./wilco-mcptt-*.tgz`);
  process.exit(1);
}

if (process.argv.includes('--unless-built') && isBuilt()) process.exit(0);

if (!isInstalled()) {
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  // The npm that runs this script hands its own flags down.
  const here = ['--global=false', '--prefix=.', '--dry-run=false'];
  run('Installing packages (npm ci)...', 'npm', [...args, ...here], process.platform === 'win32');
}

if (process.argv.includes('--rebuild') || !isBuilt()) {
  run('Building dist/wilco.js...', process.execPath, ['scripts/build.js']);
}
