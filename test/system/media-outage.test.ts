import { expect } from 'vitest';
import { connect, speech } from '../support/calls';
import { onEachDeployment } from '../support/scenarios';

const PATIENCE = { timeout: 20_000 };

onEachDeployment({ shapes: ['separate processes'], site: { floor: { t1Seconds: 60 } } }, (scenario) => {
  scenario(
    'keeps a call whose hang timer expired during a NATS outage, if someone has taken the floor since',
    { groups: { fire: { members: ['ann', 'ben', 'cat'], hangTimerSeconds: 2 } } },
    async ({ crew, ready, uri, deployment }) => {
      const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
      await ann.requestFloor();
      const cat = await ready('cat', ['fire']);
      const reportIsStuck = () =>
        deployment
          .running('media')
          .some(({ program }) => program.output.includes('letters will be sent again'));
      deployment.natsServer.program.kill('SIGSTOP');
      try {
        await ann.releaseFloor();
        await expect.poll(reportIsStuck, PATIENCE).toBe(true);
        expect((await ben.requestFloor()).type).toBe('granted');
      } finally {
        deployment.natsServer.program.kill('SIGCONT');
      }

      // Letters keep their order, so the report has been dealt with by the time a joiner has its ports.
      const join = () => cat.call(uri('fire')).answered.then(({ warningCodes }) => warningCodes);
      await expect.poll(join, PATIENCE).toEqual([123]);
      await ben.talk(speech());
      expect(await ann.nextFrames(5)).toEqual(speech());
      await ben.releaseFloor();
      expect((await ann.ended).reason).toBe('released');
    },
  );
});
