import { mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, type ConnectionOptions } from 'node:tls';
import { afterAll, expect } from 'vitest';
import { Authority } from '../../libs/sip/test/certificates';
import { openPeer, RawClient } from './raw-client';
import type { World } from './scenarios';
import type { SipPeer } from './sip-peer';

export const SERVER_NAMES = ['localhost', '127.0.0.1', '::1'];

/** A server's TLS files, laid out as Kubernetes mounts a secret. They go when the test file ends. */
export class TlsFolder {
  readonly authority = new Authority();
  private readonly folder = mkdtempSync(join(tmpdir(), 'wilco-tls-'));

  constructor() {
    this.swap(this.authority.issue(SERVER_NAMES));
    for (const name of ['cert', 'key', 'ca']) symlinkSync(join('..data', name), this.path(name));
    afterAll(() => rmSync(this.folder, { recursive: true }));
  }

  get ca() {
    return this.authority.cert;
  }

  get flags() {
    return [
      '--tls-port',
      '0',
      ...['cert', 'key', 'ca'].flatMap((name) => [`--tls-${name}`, this.path(name)]),
    ];
  }

  path(name: string) {
    return join(this.folder, name);
  }

  swap(pair: { cert: string; key: string }) {
    const version = mkdtempSync(this.path('..version-'));
    for (const [name, text] of Object.entries({ ...pair, ca: this.ca }))
      writeFileSync(join(version, name), text);
    symlinkSync(version, this.path('..next'));
    renameSync(this.path('..next'), this.path('..data'));
  }
}

export const tlsPortOf = ({ deployment }: World): number =>
  deployment.logs.find(({ msg, tlsPort }) => msg === 'listening' && tlsPort).tlsPort;

/** A raw peer whose requests all leave on one connection of node:tls. */
export async function openTlsPeer(world: World, options: ConnectionOptions) {
  const peer = await openPeer(world, { transport: 'tls' });
  const socket = peer.readFrom(connect({ host: '127.0.0.1', port: tlsPortOf(world), ...options }));
  return Object.assign(peer, { connection: () => socket });
}

/** A direct client on a peer that is already open: registered, logged on and affiliated to `fire`. */
export async function directClientOn(world: World, name: string, peer: SipPeer) {
  // `core` is how a client is given a peer. Without it, its requests are its own and not relayed ones.
  const options = { core: peer };
  const client = await RawClient.start(world, name, options);
  options.core = undefined;
  for (const step of [() => client.register(), () => client.logOn(), () => client.affiliate(['fire'])])
    expect((await step()).outcome).toBe('200');
  await client.expectAffiliations(['fire']);
  return client;
}
