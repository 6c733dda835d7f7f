import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { Program, TEST_ENV } from './programs';

const ip = (args: string[], input?: string) =>
  execFileSync('ip', args, { env: TEST_ENV, input, encoding: 'utf8', stdio: 'pipe' });

/** Why this machine cannot make network namespaces with NAT in them, if it cannot. */
export function whyNoNamespaces(): string | undefined {
  if (process.platform !== 'linux') return 'network namespaces need Linux';
  if (process.getuid() !== 0) return 'network namespaces need root';
  const name = `wilco-probe-${randomBytes(4).toString('hex')}`;
  try {
    ip(['netns', 'add', name]);
    ip(['-n', name, 'link', 'add', 'one', 'type', 'veth', 'peer', 'name', 'other']);
    ip([
      'netns',
      'exec',
      name,
      'nft',
      'add table ip t; add chain ip t c { type nat hook postrouting priority 0; }',
    ]);
    return undefined;
  } catch (error) {
    return `network namespaces, veth or nftables do not work here: ${error.message}`;
  } finally {
    spawnSync('ip', ['netns', 'delete', name], { env: TEST_ENV });
  }
}

/** A host with a network stack of its own. It and its programs go when the test ends. */
export class Namespace {
  readonly name: string;
  private readonly programs: Program[] = [];

  constructor(readonly role: string) {
    this.name = `wilco-${role}-${randomBytes(4).toString('hex')}`;
    ip(['netns', 'add', this.name]);
    onTestFinished(async () => {
      await Promise.all(this.programs.map((program) => program.kill()));
      ip(['netns', 'delete', this.name]);
    });
    this.ip('link set lo up');
  }

  ip(command: string) {
    ip(['-n', this.name, ...command.split(' ')]);
  }

  /** A cable to the gateway, on a /24 in which that is .1 and this host .2. Each end is named for the far host. */
  plugInto(gateway: Namespace, network: string) {
    this.ip(`link add ${gateway.role} type veth peer name ${this.role} netns ${gateway.name}`);
    for (const [host, far, number] of [
      [gateway, this, 1],
      [this, gateway, 2],
    ] as const) {
      host.ip(`address add ${network}.${number}/24 dev ${far.role}`);
      host.ip(`link set ${far.role} up`);
    }
    this.ip(`route add default via ${network}.1`);
  }

  /** Runs a command to its end, and gives its output. */
  run(command: string[], input?: string) {
    return ip(['netns', 'exec', this.name, ...command], input);
  }

  startNode(args: string[], cwd?: string) {
    const program = new Program('ip', ['netns', 'exec', this.name, process.execPath, ...args], { cwd });
    this.programs.push(program);
    return program;
  }
}
