import { McpttClient, type ClientOptions } from '@wilco/client';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Deployment, DOMAIN, SHAPES, type DeploymentOptions, type Shape } from './deployment';
import { NO_DRACHTIO } from './drachtio';
import { gapOfScenario, gapOfSuite } from './drachtio-gaps';

/** Users and groups as site.yaml writes them. Members of a group are users without being listed. */
export interface Cast {
  users?: Record<string, object>;
  groups?: Record<string, (string | object)[] | { members: (string | object)[]; [option: string]: unknown }>;
}

/** One test's view of a shared deployment. Its users and groups are its own, by a suffix on their names. */
export class World {
  private readonly cleanUps = [];

  constructor(
    readonly deployment: Deployment,
    private readonly suffix: string,
  ) {}

  /** The URI of one of this test's users or groups. */
  uri = (name: string) => `sip:${name}${this.suffix}@${DOMAIN}`;

  token = (name: string) => this.deployment.token(this.uri(name));

  onEnd = (cleanUp: () => unknown) => void this.cleanUps.push(cleanUp);

  /** A client that has sent nothing yet. */
  client = async (name: string, options: Partial<ClientOptions> = {}) => {
    const client = await McpttClient.start({
      server: { host: '127.0.0.1', port: this.deployment.nextSipPort() },
      domain: DOMAIN,
      publicIdentity: this.uri(name),
      token: await this.token(name),
      ...options,
    });
    this.onEnd(() => client.close());
    return client;
  };

  /** A client that is logged on, and affiliated to these groups. */
  ready = async (name: string, groups: string[], options: Partial<ClientOptions> = {}) => {
    const client = await this.client(name, options);
    await client.logOn();
    const outcome = groups.length > 0 ? await client.affiliate(groups.map(this.uri)) : {};
    expect(Object.values(outcome)).toEqual(groups.map(() => 'affiliated'));
    return client;
  };

  /** Several such clients. */
  crew = (names: string[], groups: string[], options?: Partial<ClientOptions>) =>
    Promise.all(names.map((name) => this.ready(name, groups, options)));

  async end() {
    await Promise.all(this.cleanUps.map((cleanUp) => cleanUp()));
  }
}

function withSuffix({ users = {}, groups = {} }: Cast, suffix: string) {
  const members = Object.values(groups)
    .flatMap((group) => (Array.isArray(group) ? group : group.members))
    .map((member) => (typeof member === 'string' ? member : Object.keys(member)[0]));
  const everyone = { ...Object.fromEntries(members.map((name) => [name, {}])), ...users };
  const names = new Set([...Object.keys(everyone), ...Object.keys(groups)]);
  const rename = (value) => {
    if (Array.isArray(value)) return value.map(rename);
    if (typeof value !== 'object') return names.has(value) ? `${value}${suffix}` : value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [rename(key), rename(inner)]));
  };
  return { users: rename(everyone), groups: rename(groups) };
}

export type Scenario = (
  title: string,
  cast: Cast,
  run: (world: World) => Promise<void>,
  timeoutMs?: number,
) => void;

type SuiteOptions = Partial<Omit<DeploymentOptions, 'shape' | 'stack'>> & {
  shapes?: readonly Shape[];
  stacks?: readonly DeploymentOptions['stack'][];
};

/**
 * Runs the scenarios on one process, and again on separate processes; and the first of those shapes once more on
 * drachtio. The scenarios of a suite share a deployment. Each also fails if a process died unbidden or logged an
 * error meanwhile.
 */
export function onEachDeployment(
  { shapes = SHAPES, stacks = ['native', 'drachtio'], ...options }: SuiteOptions,
  declare: (scenario: Scenario, shape: Shape) => void,
) {
  if (stacks.includes('native'))
    for (const shape of shapes) describe(shape, () => declareSuite({ ...options, shape }, declare));
  if (!stacks.includes('drachtio')) return;
  const [shape] = shapes;
  const obstacle = NO_DRACHTIO ?? gapOfSuite(options);
  if (obstacle) test(`${shape} on drachtio`, ({ skip }) => skip(obstacle));
  else
    describe(`${shape} on drachtio`, () => declareSuite({ ...options, shape, stack: 'drachtio' }, declare));
}

function declareSuite(
  { shape, site = {}, ...options }: Partial<DeploymentOptions>,
  declare: (scenario: Scenario, shape: Shape) => void,
) {
  const [users, groups] = [{ ...site.users }, { ...site.groups }];
  let deployment: Deployment;
  let count = 0;
  let errorsSeen = 0;
  beforeAll(async () => {
    deployment = await Deployment.start({ shape, site: { ...site, users, groups }, ...options });
  });
  afterAll(() => deployment?.stop());

  declare((title, cast, run, timeoutMs) => {
    const suffix = `-${++count}`;
    const renamed = withSuffix(cast, suffix);
    Object.assign(users, renamed.users);
    Object.assign(groups, renamed.groups);
    test(title, timeoutMs ? { timeout: timeoutMs } : {}, async ({ skip }) => {
      const gap = options.stack === 'drachtio' && gapOfScenario(expect.getState().currentTestName);
      if (gap) skip(gap);
      const world = new World(deployment, suffix);
      await run(world).finally(() => world.end());
      const errors = deployment.logs
        .filter(({ level }) => level === 'error')
        .sort((a, b) => a.time.localeCompare(b.time));
      const fresh = errors.slice(errorsSeen);
      errorsSeen = errors.length;
      expect(fresh).toEqual([]);
      const programs = deployment.replicas.flatMap(({ program, sidecar }) =>
        [program, sidecar?.program ?? []].flat(),
      );
      expect(programs.filter(({ crashed }) => crashed).map(({ output }) => output)).toEqual([]);
    });
  }, shape);
}
