// Makes sure of the programs that tests run. One that is not on PATH is unpacked from its Debian package into
// .tools/, which needs no root and starts no service. Usage: node scripts/tools.js test|interop
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT } from './freshness.js';

const TOOLS = join(ROOT, '.tools');
const PROGRAMS = {
  'redis-server': { deb: 'redis-server', brew: 'redis', probe: '--version', says: /Redis|Valkey/ },
  'nats-server': { deb: 'nats-server', brew: 'nats-server', probe: '--version', says: /nats-server/ },
  sipp: { deb: 'sip-tester', brew: 'sipp', probe: '-v', says: /SIPp/ },
  tshark: {
    deb: 'tshark',
    brew: 'wireshark',
    probe: '--version',
    says: /TShark/,
    setUp: 'export WIRESHARK_DATA_DIR="$root/usr/share/wireshark"',
  },
  kamailio: {
    deb: 'kamailio',
    probe: '-v',
    says: /kamailio/,
    // So that `loadmodule "tm.so"` works in a configuration that sets no mpath.
    setUp: `lib="$(echo "$root"/usr/lib/*-linux-*/kamailio)"
export LD_LIBRARY_PATH="$lib:$LD_LIBRARY_PATH"
set -- -L "$lib/modules" "$@"`,
  },
  ip: { deb: 'iproute2', probe: '-V', says: /iproute2/ },
  nft: { deb: 'nftables', probe: '--version', says: /nftables/ },
};
const SETS = { test: ['redis-server', 'nats-server'], interop: Object.keys(PROGRAMS) };

function works(name) {
  const env = { ...process.env, PATH: `${join(TOOLS, 'bin')}${delimiter}${process.env.PATH}` };
  const { stdout } = spawnSync(name, [PROGRAMS[name].probe], { env, encoding: 'utf8' });
  return PROGRAMS[name].says.test(stdout ?? '');
}

function output(command, args, cwd) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  if (error?.code === 'ENOENT') throw new Error(`This machine has no ${command}.`);
  if (status !== 0) throw new Error(`${command}: ${error?.message ?? stderr.trim()}`);
  return stdout;
}

/** With package lists of our own: the system's may be missing or stale, and only root can refresh them. */
function apt(args, cwd) {
  const options = [`Dir::State::Lists=${TOOLS}/lists`, `Dir::Cache=${TOOLS}/cache`, 'Debug::NoLocking=1'];
  return output('apt-get', [...options.flatMap((option) => ['-o', option]), ...args], cwd);
}

function unpack(packages) {
  const debs = join(TOOLS, 'debs');
  for (const folder of ['lists/partial', 'cache/archives/partial', 'debs', 'bin']) {
    mkdirSync(join(TOOLS, folder), { recursive: true });
  }
  apt(['update']);
  const plan = apt(['install', '--simulate', '--no-install-recommends', ...packages]);
  const needed = new Set([...packages, ...[...plan.matchAll(/^Inst (\S+)/gm)].map(([, name]) => name)]);
  apt(['download', ...needed], debs);
  for (const deb of readdirSync(debs)) output('dpkg', ['--extract', deb, join(TOOLS, 'root')], debs);
  for (const folder of ['lists', 'cache', 'debs']) rmSync(join(TOOLS, folder), { recursive: true });
}

function writeLauncher(name) {
  const script = `#!/bin/sh
root="$(cd "$(dirname "$0")/../root" && pwd)"
for folder in "$root"/usr/lib/*-linux-* "$root"/lib/*-linux-*; do
  export LD_LIBRARY_PATH="$folder\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
done
${PROGRAMS[name].setUp ?? ''}
for folder in usr/bin usr/sbin bin sbin; do
  [ -x "$root/$folder/${name}" ] && exec "$root/$folder/${name}" "$@"
done
echo "${name} is not in $root" >&2
exit 127
`;
  writeFileSync(join(TOOLS, 'bin', name), script, { mode: 0o755 });
}

if (!Object.hasOwn(SETS, process.argv[2])) {
  console.error(`Usage: node scripts/tools.js ${Object.keys(SETS).join('|')}`);
  process.exit(2);
}

const missing = SETS[process.argv[2]].filter((name) => !works(name));
const packagesOf = (manager) => missing.flatMap((name) => PROGRAMS[name][manager] ?? []);

if (missing.length > 0) {
  console.error(`Unpacking ${missing.join(', ')} into .tools/ (apt-get download)...`);
  try {
    unpack(packagesOf('deb'));
    missing.forEach(writeLauncher);
    const broken = missing.filter((name) => !works(name));
    if (broken.length > 0) throw new Error(`${broken.join(', ')} will not run from .tools/`);
  } catch (error) {
    console.error(`That failed. ${error.message}\nInstall them, then try again:`);
    console.error(`  Debian, Ubuntu:  sudo apt-get install ${packagesOf('deb').join(' ')}`);
    const brewed = packagesOf('brew');
    if (brewed.length > 0) console.error(`  macOS:           brew install ${brewed.join(' ')}`);
    if (brewed.length < missing.length) console.error('  Some of the interoperability tests need Linux.');
    process.exit(1);
  }
}
