import { expect } from 'vitest';
import { connect, expectToBeHeard, refusalOf, speech } from '../support/calls';
import { onEachDeployment } from '../support/scenarios';

const cast = { groups: { fire: ['ann', 'ben', 'cat', 'dan'] } };
const PATIENCE = { timeout: 15_000 };

/** SIGKILL for the replica that logged this about the user or group, and so has it in its cache. */
async function killHandler(deployment, service, msg, subject) {
  const handled = ({ program }) =>
    program.logs.some((line) => line.msg === msg && [line.user, line.group].includes(subject));
  await expect.poll(() => deployment.running(service).some(handled)).toBe(true);
  await deployment.running(service).find(handled).program.kill('SIGKILL');
}

const killAll = (deployment, service) =>
  Promise.all(deployment.running(service).map(({ program }) => program.kill('SIGKILL')));

async function replenish(deployment, ...services) {
  const missing = services.flatMap((service) => Array(2 - deployment.running(service).length).fill(service));
  await Promise.all(missing.map((service) => deployment.launch([service])));
}

/** Read from Redis itself: no record that will not expire, and no index, holds the call, its legs or its group. */
async function expectNothingLeft({ redis }, group) {
  const traces = async () => {
    const found = [];
    for (const key of await redis.keys('*')) {
      if ((await redis.pttl(key)) !== -1) continue;
      const content = key.endsWith(':due') ? await redis.zrange(key, 0, -1) : await redis.hgetall(key);
      if (/group-call|sip-leg|media-session/.test(key + JSON.stringify(content))) found.push(key);
    }
    return found;
  };
  await expect.poll(traces, PATIENCE).toEqual([]);
  const [tombstone] = await redis.keys(`wilco:{group-call:*}:record:${group}`);
  expect(await redis.pttl(tombstone)).toBeGreaterThan(0);
}

onEachDeployment({ shapes: ['separate processes'] }, (scenario) => {
  scenario(
    'keeps a call up when its controlling and then its participating function is killed',
    cast,
    async ({ crew, ready, uri, deployment }) => {
      const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
      expect(await deployment.livingRecords()).toContain(`group-call ${uri('fire')}`);

      const joiners = [];
      for (const [service, msg, subject, name] of [
        ['controlling-function', 'call started', uri('fire'), 'cat'],
        ['participating-function', 'call admitted', uri('ann'), 'dan'],
      ]) {
        const frames = speech(50);
        await ann.requestFloor();
        const talking = ann.talk(frames);
        const before = await ben.nextFrames(10);
        await killHandler(deployment, service, msg, subject);
        expect([...before, ...(await ben.nextFrames(40))]).toEqual(frames);
        await talking;
        await ann.releaseFloor();
        for (const joiner of joiners) expect(await joiner.nextFrames(50)).toEqual(frames);

        const joiner = await (await ready(name, ['fire'])).call(uri('fire')).answered;
        expect(joiner.warningCodes).toEqual([123]);
        await expectToBeHeard(joiner, [ann, ben, ...joiners]);
        joiners.push(joiner);
      }

      for (const call of [ann, ...joiners]) await call.hangUp();
      expect((await ben.ended).reason).toBe('released');
      await expectNothingLeft(deployment, uri('fire'));
    },
  );

  scenario(
    'keeps voice going with no call control at all, and catches up when new processes start',
    cast,
    async ({ crew, uri, deployment }) => {
      const services = ['controlling-function', 'participating-function', 'affiliation'];
      const [ann, ben, cat] = await connect(uri('fire'), await crew(['ann', 'ben', 'cat'], ['fire']));
      await Promise.all(services.map((service) => killAll(deployment, service)));
      await expectToBeHeard(ben, [ann, cat]);
      await Promise.all([ann.hangUp(), ben.hangUp()]);

      await replenish(deployment, ...services);
      expect((await cat.ended).reason).toBe('released');
      await expectNothingLeft(deployment, uri('fire'));
    },
  );

  scenario(
    'finishes a set-up and runs the hang timer of a call whose controlling function was killed',
    { groups: { fire: { members: ['ann', 'ben'], hangTimerSeconds: 2 } } },
    async ({ crew, uri, deployment }) => {
      const [ann, ben] = await crew(['ann', 'ben'], ['fire'], { answerMode: 'manual' });
      const call = ann.call(uri('fire'), { implicitRequest: true });
      const leg = await ben.nextCall();
      await killHandler(deployment, 'controlling-function', 'call started', uri('fire'));
      await Promise.all([leg.answer(), call.answered]);
      await expectToBeHeard(call, [leg]);
      for (const { ended } of [call, leg]) expect((await ended).reason).toBe('released');
      await expectNothingLeft(deployment, uri('fire'));
    },
  );

  scenario(
    'refuses promptly while Redis does not answer, and keeps voice going',
    cast,
    async ({ crew, ready, uri, deployment }) => {
      const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
      const cat = await ready('cat', ['fire']);
      deployment.redisServer.program.kill('SIGSTOP');
      try {
        await expectToBeHeard(ann, [ben]);
        expect(await refusalOf(cat.call(uri('fire')).answered)).toBe('500');
      } finally {
        deployment.redisServer.program.kill('SIGCONT');
      }
      const joined = await cat.call(uri('fire')).answered;
      await expectToBeHeard(joined, [ann, ben]);
      for (const call of [ann, ben]) await call.hangUp();
      await expectNothingLeft(deployment, uri('fire'));
    },
  );

  scenario(
    'releases a call whose media replica was killed, so that the group can be called again',
    cast,
    async ({ crew, uri, deployment }) => {
      const clients = await crew(['ann', 'ben'], ['fire']);
      const calls = await connect(uri('fire'), clients);
      await expectToBeHeard(calls[0], [calls[1]]);
      await killHandler(deployment, 'media', 'floor granted', uri('ann'));
      for (const { ended } of calls) expect((await ended).reason).toBe('released');
      const [ann, ben] = await connect(uri('fire'), clients);
      await expectToBeHeard(ann, [ben]);
    },
  );

  scenario(
    'releases a call when no media replica is left, and refuses one at once when no controlling function is',
    cast,
    async ({ crew, uri, deployment }) => {
      const clients = await crew(['ann', 'ben'], ['fire']);
      const calls = await connect(uri('fire'), clients);
      await killAll(deployment, 'media');
      for (const { ended } of calls) expect((await ended).reason).toBe('released');

      await Promise.all(
        deployment.running('controlling-function').map(({ program }) => program.kill('SIGTERM')),
      );
      await expect(clients[0].call(uri('fire')).answered).rejects.toThrow(/500.*no controlling function/);
    },
  );
});
