import { randomUUID } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { freePort, Program } from './programs';

const { DRACHTIO_BIN } = process.env;

/** Why what needs a drachtio server cannot run, if so. */
export const NO_DRACHTIO = DRACHTIO_BIN ? undefined : 'DRACHTIO_BIN does not name a drachtio server';

/** Without a server, one test stands for these and says why they were skipped. */
export function describeWithDrachtio(title: string, declare: () => void) {
  if (NO_DRACHTIO) test(title, ({ skip }) => skip(NO_DRACHTIO));
  else describe(title, declare);
}

export interface SidecarOptions {
  host?: string;
  externalIp?: string;
  timers?: { t1?: number; t2?: number; t4?: number };
}

/** A real drachtio server on loopback, with a secret of its own and none of its default configuration. */
export class Sidecar {
  readonly control = { host: '127.0.0.1', port: 0, secret: randomUUID() };
  sipPort = 0;
  program: Program;

  private constructor(private readonly options: SidecarOptions) {}

  static async start(options: SidecarOptions = {}) {
    const sidecar = new Sidecar(options);
    for (let attempt = 1; ; attempt++) {
      [sidecar.sipPort, sidecar.control.port] = await Promise.all([freePort(), freePort()]);
      try {
        await sidecar.launch();
        return sidecar;
      } catch (error) {
        // It cannot choose ports itself, and another test may have taken one meanwhile.
        if (attempt === 3) throw error;
      }
    }
  }

  /** What tells `wilco serve` to use it. */
  get flags() {
    return ['--sip-stack', 'drachtio', '--drachtio', `${this.control.host}:${this.control.port}`];
  }

  get env() {
    return { WILCO_DRACHTIO_SECRET: this.control.secret };
  }

  /** Also after `stop`, on the same ports. */
  async launch() {
    const { host = '127.0.0.1', externalIp, timers } = this.options;
    const { t1 = 500, t2 = 4000, t4 = 5000 } = timers ?? {};
    const folder = await mkdtemp(join(tmpdir(), 'wilco-drachtio-'));
    const file = join(folder, 'drachtio.xml');
    await writeFile(
      file,
      `<drachtio>
        <admin port="${this.control.port}">${this.control.host}</admin>
        <sip><timers><t1>${t1}</t1><t2>${t2}</t2><t4>${t4}</t4><t1x64>${64 * t1}</t1x64></timers></sip>
        <logging><console/><loglevel>info</loglevel><sofia-loglevel>3</sofia-loglevel></logging>
      </drachtio>`,
    );
    const contact = `sip:${host.includes(':') ? `[${host}]` : host}:${this.sipPort};transport=udp,tcp`;
    const inherited = Object.keys(process.env).filter((name) => name.startsWith('DRACHTIO_'));
    this.program = new Program(
      DRACHTIO_BIN,
      ['--file', file, '--contact', contact, ...(externalIp ? ['--external-ip', externalIp] : [])],
      {
        env: {
          ...Object.fromEntries(inherited.map((name) => [name, undefined])),
          DRACHTIO_SECRET: this.control.secret,
        },
      },
    );
    try {
      await this.program.prints(/Starting sofia event loop/);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  stop() {
    return this.program.kill();
  }
}
