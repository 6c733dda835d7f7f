import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse, stringify } from 'yaml';
import { affiliationsIn } from '../support/raw-bodies';
import { RawClient } from '../support/raw-client';
import { onEachDeployment, type World } from '../support/scenarios';

const nameOf = (world: World, name: string) => /:(.*)@/.exec(world.uri(name))[1];
const fileOf = ({ deployment }: World) => join(deployment.siteDir, 'site.yaml');
const logged = ({ deployment }: World, start: string) =>
  deployment.logs.filter(({ msg }) => msg.startsWith(start));

/** Saves site.yaml as an editor does, and waits until the server has loaded it. */
async function edit(world: World, change: (site) => unknown) {
  const site = parse(await readFile(fileOf(world), 'utf8'));
  const loads = logged(world, 'site reloaded').length;
  change(site);
  await writeFile(`${fileOf(world)}.new`, stringify(site));
  await rename(`${fileOf(world)}.new`, fileOf(world));
  await expect.poll(() => logged(world, 'site reloaded').length, { timeout: 10_000 }).toBe(loads + 1);
}

async function inCall(world: World, names: string[]) {
  const clients = await Promise.all(names.map((name) => RawClient.ready(world, name, ['fire'])));
  const [caller, ...members] = clients;
  const answer = async (member) => {
    const dialog = member.answer(await member.nextInvite());
    await dialog.next('ACK');
    return dialog;
  };
  return { clients, dialogs: await Promise.all([caller.call('fire'), ...members.map(answer)]) };
}

onEachDeployment({ shapes: ['one process'], stacks: ['native'] }, (scenario) => {
  scenario(
    'a member who is removed loses the affiliation and the call, and one who is added gets both',
    { groups: { fire: ['ann', 'ben', 'cat'] } },
    async (world) => {
      const { clients, dialogs } = await inCall(world, ['ann', 'ben', 'cat']);
      const [ann, , cat] = clients;
      const subscription = await cat.subscribe('presence');
      const notified = async () => affiliationsIn(await subscription.accept('NOTIFY'))[cat.clientId] ?? {};
      expect(await notified()).toEqual({ [world.uri('fire')]: 'affiliated' });

      await edit(world, ({ users, groups }) => {
        users[nameOf(world, 'dan')] = {};
        groups[nameOf(world, 'fire')] = ['ann', 'ben', 'dan'].map((name) => nameOf(world, name));
      });
      await dialogs[2].accept('BYE');
      expect(await notified()).toEqual({});
      expect((await cat.call('fire')).response.outcome).toBe('403/116');

      const dan = await RawClient.ready(world, 'dan', ['fire']);
      await dan.answer(await dan.nextInvite()).next('ACK');
      await ann.expectAffiliations(['fire']);
      expect((await dialogs[0].send('BYE')).outcome).toBe('200');
    },
  );

  scenario(
    'a faulty edit changes nothing, and is reported until it is mended',
    { groups: { fire: ['ann', 'ben'] } },
    async (world) => {
      const { deployment } = world;
      const { clients, dialogs } = await inCall(world, ['ann', 'ben']);
      const good = await readFile(fileOf(world), 'utf8');
      await writeFile(fileOf(world), `domian: x\n${good.replace(`    - ${nameOf(world, 'ben')}\n`, '')}`);
      await expect
        .poll(() => logged(world, 'site not reloaded'), { timeout: 10_000 })
        .toMatchObject([
          {
            level: 'warn',
            file: fileOf(world),
            line: 1,
            cause: 'unknown key "domian": did you mean "domain"?',
          },
        ]);
      expect(await deployment.metric('wilco_site_faults')).toBe(1);
      await clients[1].expectAffiliations(['fire']);

      await writeFile(fileOf(world), good);
      await edit(world, (site) => (site.calls = { ringSeconds: 5 }));
      expect(await deployment.metric('wilco_site_faults')).toBe(0);
      expect(await deployment.metric('wilco_site_reloads_total{outcome="refused"}')).toBe(1);
      expect(logged(world, 'these settings')).toMatchObject([{ settings: ['calls'] }]);
      expect((await dialogs[1].send('BYE')).outcome).toBe('200');
    },
  );
});
