// Requests that arrive together at two replicas of everything, on real Redis and NATS.
import { expect } from 'vitest';
import { rawCrew } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const names = (prefix, count) => Array.from({ length: count }, (_, n) => `${prefix}${n}x`);
const CHAT = { info: { 'session-type': 'chat' } };

function tally(dialogs) {
  const counts = {};
  for (const { response } of dialogs) counts[response.outcome] = (counts[response.outcome] ?? 0) + 1;
  return counts;
}

const sessionsOf = (dialogs) =>
  new Set(
    dialogs.flatMap(({ response }) =>
      response.status === 200 ? response.uriIn('Contact').split('@')[0] : [],
    ),
  );

onEachDeployment({ shapes: ['separate processes'], stacks: ['native'] }, (scenario) => {
  const fifty = names('member', 50);
  scenario(
    "50 members who start their group's call at once end up in one call",
    { groups: { fire: fifty } },
    async (world) => {
      const { deployment, uri } = world;
      const clients = await rawCrew(world, fifty, ['fire']);
      const dialogs = await Promise.all(clients.map((client) => client.call('fire')));
      expect(tally(dialogs)).toEqual({ 200: 1, '200/123': 49 });
      expect(sessionsOf(dialogs).size).toBe(1);
      expect(await deployment.metric('wilco_group_calls_started_total')).toBe(1);

      await Promise.all(dialogs.slice(1).map((dialog) => dialog.send('BYE')));
      await dialogs[0].accept('BYE');
      await expect.poll(() => deployment.livingRecords()).not.toContain(`group-call ${uri('fire')}`);
    },
  );

  const twenty = names('guest', 20);
  scenario(
    'concurrent INVITEs never exceed the participant limit',
    {
      groups: {
        fire: { members: twenty, maxParticipants: 5 },
        lounge: { members: twenty, kind: 'chat', maxParticipants: 5 },
      },
    },
    async (world) => {
      const clients = await rawCrew(world, twenty, ['fire']);
      const prearranged = await Promise.all(clients.map((client) => client.call('fire')));
      expect(tally(prearranged)).toEqual({ '200/122': 1, '200/123': 4, '486/122': 15 });
      const chat = await Promise.all(clients.map((client) => client.call('lounge', CHAT)));
      expect(tally(chat)).toEqual({ 200: 5, '486/122': 15 });
      expect([sessionsOf(prearranged).size, sessionsOf(chat).size]).toEqual([1, 1]);
    },
  );

  const rooms = names('room', 8);
  for (const [limit, option, refusal] of [
    ['N6', 'maxGroupCalls', '486/103'],
    ['N2', 'maxAffiliations', '486/102'],
  ]) {
    const groups = Object.fromEntries(rooms.map((room) => [room, { members: ['ann'], kind: 'chat' }]));
    scenario(
      `concurrent INVITEs from a user's devices never exceed ${limit}`,
      { users: { ann: { [option]: 3 } }, groups },
      async (world) => {
        const devices = await rawCrew(world, Array(rooms.length).fill('ann'), []);
        const dialogs = await Promise.all(devices.map((device, n) => device.call(rooms[n], CHAT)));
        expect(tally(dialogs)).toEqual({ 200: 3, [refusal]: 5 });
        for (const [n, device] of devices.entries())
          await device.expectAffiliations(dialogs[n].response.status === 200 ? [rooms[n]] : []);
      },
    );
  }
});
