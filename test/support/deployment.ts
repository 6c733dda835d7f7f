import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { SERVICE_NAMES } from '@wilco/contracts';
import { toMcpttId } from '@wilco/mcptt';
import { loadSite, mintAccessToken } from '@wilco/site';
import { Redis } from 'ioredis';
import { stringify } from 'yaml';
import { Sidecar } from './drachtio';
import { Program, startNats, startRedis } from './programs';

export const DOMAIN = 'example.org';
export const SHAPES = ['one process', 'separate processes'] as const;
export type Shape = (typeof SHAPES)[number];

export interface DeploymentOptions {
  shape: Shape;
  /** With `drachtio`, each edge has a real server of its own. */
  stack?: 'native' | 'drachtio';
  /** The keys of site.yaml, laid over a domain and a generated key. */
  site: object;
  /** Further files of the site, by their path in it. */
  files?: Record<string, string>;
  /** More flags for every process. */
  flags?: string[];
}

/** Wilco as built, in child processes. "Separate" is two replicas of each service, on real NATS and Redis. */
export class Deployment {
  /** Every process that was started, the killed ones too. */
  readonly replicas: {
    services: string[];
    program: Program;
    sipPort?: number;
    httpPort: number;
    sidecar?: Sidecar;
    alive: boolean;
  }[] = [];
  /** Only with separate processes. */
  redis: Redis;
  redisServer;
  natsServer;
  private folder: string;
  private settings;
  private turn = 0;

  private constructor(private readonly options: DeploymentOptions) {}

  static async start(options: DeploymentOptions) {
    const deployment = new Deployment(options);
    await deployment.start().catch(async (error) => {
      await deployment.stop();
      throw error;
    });
    return deployment;
  }

  get siteDir() {
    return join(this.folder, 'site');
  }

  get dataDir() {
    return join(this.folder, 'data');
  }

  /** The edges take turns, so that the clients of a test are spread over them. */
  nextSipPort(): number {
    const edges = this.running('sip-edge');
    return edges[this.turn++ % edges.length].sipPort;
  }

  running(service: string) {
    return this.replicas.filter(({ services, alive }) => alive && services.includes(service));
  }

  token(mcpttId: string, lifetimeSeconds = 3600) {
    return mintAccessToken({ user: toMcpttId(mcpttId), lifetimeSeconds }, this.settings, this.dataDir);
  }

  get logs() {
    return this.replicas.flatMap(({ program }) => program.logs);
  }

  /** The sum, over the live processes, of the series that start with this text. */
  async metric(series: string): Promise<number> {
    const live = this.replicas.filter(({ alive }) => alive);
    const pages = await Promise.all(
      live.map(async ({ httpPort }) => (await fetch(`http://127.0.0.1:${httpPort}/metrics`)).text()),
    );
    const lines = pages.flatMap((page) => page.split('\n')).filter((line) => line.startsWith(series));
    return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }

  /** The records in Redis that are alive: those that are not tombstones, which expire. */
  async livingRecords(): Promise<string[]> {
    const keys = await this.redis.keys('wilco:*:record:*');
    const lifetimes = await Promise.all(keys.map((key) => this.redis.pttl(key)));
    return keys
      .filter((_, index) => lifetimes[index] === -1)
      .map((key) => key.replace(/^wilco:\{(.*?):\d+\}:record:/, '$1 '))
      .sort();
  }

  async launch(services: readonly string[]) {
    const shared = this.redisServer ? ['--nats', this.natsServer.url, '--redis', this.redisServer.url] : [];
    const hasSidecar = this.options.stack === 'drachtio' && services.includes('sip-edge');
    const sidecar = hasSidecar ? await Sidecar.start() : undefined;
    const program = Program.wilco(
      [
        'serve',
        ...['--site', this.siteDir, '--data-dir', this.dataDir, '--only', services.join(',')],
        ...['--sip-port', '0', '--http-port', '0', '--log-level', 'debug'],
        ...shared,
        ...(sidecar?.flags ?? []),
        ...(this.options.flags ?? []),
      ],
      { env: sidecar?.env },
    );
    const replica = {
      services: [...services],
      program,
      sidecar,
      alive: true,
      httpPort: 0,
      sipPort: undefined,
    };
    this.replicas.push(replica);
    void program.exited.then(() => (replica.alive = false));
    const { sipPort, httpPort } = JSON.parse(await program.prints(/"msg":"listening"/));
    return Object.assign(replica, { sipPort, httpPort });
  }

  async stop() {
    this.redis?.disconnect();
    const sidecars = this.replicas.map(({ sidecar }) => sidecar);
    const programs = [...this.replicas, ...sidecars, this.redisServer, this.natsServer].flatMap(
      (one) => one?.program ?? [],
    );
    await Promise.all(programs.map((program) => program.kill()));
    await rm(this.folder, { recursive: true, force: true });
  }

  private async start() {
    const { shape, site, files = {} } = this.options;
    this.folder = await mkdtemp(join(tmpdir(), 'wilco-'));
    const auth = { issuer: 'https://id.example.org', jwks: 'generated' };
    for (const [path, text] of Object.entries({
      'site.yaml': stringify({ domain: DOMAIN, auth, ...site }, { aliasDuplicateObjects: false }),
      ...files,
    })) {
      await mkdir(dirname(join(this.siteDir, path)), { recursive: true });
      await writeFile(join(this.siteDir, path), text);
    }
    this.settings = (await loadSite(this.siteDir)).settings;
    if (shape === 'one process') return void (await this.launch(SERVICE_NAMES));

    [this.redisServer, this.natsServer] = await Promise.all([startRedis(), startNats()]);
    this.redis = new Redis(this.redisServer.url).on('error', () => undefined);
    await Promise.all(SERVICE_NAMES.flatMap((service) => [this.launch([service]), this.launch([service])]));
  }
}
