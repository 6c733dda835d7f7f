import { copyFile, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DOMAIN } from './deployment';
import { Program } from './programs';

const CONFIGURATION = new URL('../../deploy/kamailio/kamailio.cfg', import.meta.url);

export const CORE_ADDRESS = '127.0.0.2';

export interface CoreOptions {
  port: number;
  /** Wilco's SIP port on 127.0.0.1, and how the core reaches it. */
  wilcoPort: number;
  transport: string;
  /** By user name. */
  passwords: Record<string, string>;
}

/** Kamailio on loopback, with the configuration that we ship. */
export async function startKamailio({ port, wilcoPort, transport, passwords }: CoreOptions) {
  const folder = await mkdtemp(join(tmpdir(), 'wilco-core-'));
  await copyFile(CONFIGURATION, join(folder, 'kamailio.cfg'));
  const local = [
    `#!define SITE_DOMAIN "${DOMAIN}"`,
    '#!define WILCO_ADDRESS "127.0.0.1"',
    `#!define WILCO_URI "sip:127.0.0.1:${wilcoPort};transport=${transport}"`,
    `listen = ${CORE_ADDRESS}:${port}`,
    `tcp_source_ipv4 = ${CORE_ADDRESS}`,
    'event_route[htable:mod-init] {',
    ...Object.entries(passwords).map(([name, password]) => `$sht(passwords=>${name}) = "${password}";`),
    '}',
  ];
  await writeFile(join(folder, 'local.cfg'), `${local.join('\n')}\n`);
  const program = new Program('kamailio', ['-f', join(folder, 'kamailio.cfg'), '-DD', '-E', '-Y', folder]);
  await program.prints(/the core is ready/);
  return {
    program,
    async stop() {
      // Only on SIGTERM does it end its children.
      await program.kill('SIGTERM');
      await rm(folder, { recursive: true });
    },
  };
}
