import { Redis } from 'ioredis';
import { afterAll, expect } from 'vitest';
import { expectToBeHeard } from '../support/calls';
import { lossyRelay } from '../support/lossy-relay';
import { startNats, startRedis } from '../support/programs';
import { onEachDeployment } from '../support/scenarios';

/** About one transaction in 75,000 loses every one of its repeats, and a seed that holds such a one fails. */
const SEED = process.env.LOSS_SEED ?? '1';
/** 64*T1: what SIP itself allows a transaction. */
const TRANSACTION_MS = 32_000;
const GROUPS = ['red', 'green', 'blue', 'amber', 'white', 'grey'];
const crewOf = (group) => [1, 2, 3].map((number) => `${group}${number}`);

const [redis, nats] = await Promise.all([startRedis(), startNats()]);
afterAll(() => Promise.all([redis, nats].map(({ program }) => program.kill())));

onEachDeployment(
  { shapes: ['one process'], stacks: ['native'], flags: ['--redis', redis.url, '--nats', nats.url] },
  (scenario) => {
    scenario(
      'sets up and clears calls, and leaks nothing, with a fifth of the signalling dropped, duplicated and reordered',
      { groups: Object.fromEntries(GROUPS.map((group) => [group, crewOf(group)])) },
      async ({ deployment, ready, uri, onEnd }) => {
        deployment.redis = new Redis(redis.url);
        const mishaps = new Set();
        const callRecords = async () =>
          (await deployment.livingRecords()).filter((key) => /^\S*(call|leg)/.test(key));

        async function join(name, group) {
          const relay = await lossyRelay(deployment.nextSipPort(), `${SEED} ${name}`, (...what) =>
            mishaps.add(what.join(' ')),
          );
          onEnd(relay.close);
          return ready(name, [group], {
            server: { host: '127.0.0.1', port: relay.port },
            timeoutMs: TRANSACTION_MS,
          });
        }

        const calls = await Promise.all(
          GROUPS.map(async (group) => {
            const [caller, ...members] = await Promise.all(crewOf(group).map((name) => join(name, group)));
            const legs = await Promise.all([
              caller.call(uri(group)).answered,
              ...members.map(async (member) => (await member.nextCall()).answered),
            ]);
            await Promise.all(legs.map((leg) => leg.nextFloor('idle')));
            await expectToBeHeard(legs[0], legs.slice(1));
            return legs;
          }),
        );
        expect(await deployment.metric('wilco_media_legs')).toBe(3 * GROUPS.length);
        expect((await callRecords()).length).toBeGreaterThan(3 * GROUPS.length);
        expect(await deployment.metric('wilco_sip_transactions')).toBeGreaterThan(0);

        // The server ends the last leg of each call.
        await Promise.all(
          calls.flatMap(([first, second, last]) => [first.hangUp(), second.hangUp(), last.ended]),
        );
        const leftOver = async () => [
          await callRecords(),
          await deployment.metric('wilco_media_legs'),
          await deployment.metric('wilco_sip_transactions'),
        ];
        await expect.poll(leftOver, { timeout: 2 * TRANSACTION_MS, interval: 500 }).toEqual([[], 0, 0]);
        expect(mishaps.size).toBe(6);
      },
      150_000,
    );
  },
);
