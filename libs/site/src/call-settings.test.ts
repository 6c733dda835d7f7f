import { expect, it } from 'vitest';
import { briefSite, faultsOf, siteOf, siteYaml } from './test-site';

it('reads the settings of calls and affiliation', async () => {
  const { settings } = await briefSite(`affiliation: { keepBy: priority }
calls: { unconfirmedAnswer: false, endWhenInitiatorLeaves: true, dualFloor: true, priorityExceptions: { maxGroupCalls: false } }`);
  expect(settings.affiliation).toEqual({ keepBy: 'priority' });
  expect(settings.calls).toEqual({
    ringSeconds: 30,
    unconfirmedAnswer: false,
    endWhenInitiatorLeaves: true,
    dualFloor: true,
    priorityExceptions: { maxAffiliations: true, maxGroupCalls: false, overload: true },
  });
});

it('lays the queue, the priority levels and the timers of dual floor over the service configuration', async () => {
  const { serviceConfiguration } = await siteOf({
    'site.yaml': siteYaml('floor: { t11Seconds: 1, t12Seconds: 2, queueSeconds: 3, priorityLevels: 8 }'),
    'service-config.xml': `<service-configuration-info><service-configuration-params><on-network>
      <floor-control-queue><depth>5</depth><max-user-request-time>PT9S</max-user-request-time></floor-control-queue>
      </on-network></service-configuration-params></service-configuration-info>`,
  });
  expect(serviceConfiguration).toMatchObject({
    floor: { t11Ms: 1_000, t12Ms: 2_000 },
    floorQueue: { depth: 5, maxWaitMs: 3_000 },
    priorityLevels: 8,
  });
  expect((await briefSite('floor: { queueDepth: 0 }')).serviceConfiguration.floorQueue).toEqual({ depth: 0 });
});

it("reads a user's organisation", async () => {
  const { users } = await briefSite('users: { ida: { organisation: Northern Rail } }');
  expect(users[0].profiles[0].organisation).toBe('Northern Rail');
});

it.each([
  ['floor: { priorityLevels: 3 }', 'floor.priorityLevels: must be a whole number from 4 to 256'],
  ['affiliation: { keepBy: age }', 'affiliation.keepBy: must be one of order, priority'],
  ['calls: { priorityExceptions: { n2: true } }', 'calls.priorityExceptions: unknown key "n2"'],
])('gives the line and cause of %j', async (line, cause) => {
  expect(await faultsOf({ 'site.yaml': siteYaml(line) })).toEqual([
    expect.stringContaining(`site.yaml:3: ${cause}`),
  ]);
});
