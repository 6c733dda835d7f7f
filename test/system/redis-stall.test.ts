import { expect } from 'vitest';
import { connectRaw, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';
import { PeerDialog } from '../support/sip-peer';

const pair = { groups: { fire: ['ann', 'ben'] } };
const crewOf = (world) => Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])));

/** Redis holds every write for longer than Wilco waits for one, and then gets to them all. */
const stallWrites = ({ deployment }) => deployment.redis.client('PAUSE', 2600, 'WRITE');

const callRecords = async ({ deployment }) =>
  (await deployment.livingRecords()).filter((record) => /^(group-call|sip-leg)/.test(record));

onEachDeployment({ shapes: ['separate processes'], stacks: ['native'] }, (scenario) => {
  scenario('an INVITE that is refused in a stall starts no call afterwards', pair, async (world) => {
    const [ann, ben] = await crewOf(world);
    await world.deployment.redis.client('PAUSE', 20_000, 'WRITE');
    const { response } = await ann.call('fire');
    await world.deployment.redis.client('UNPAUSE');
    expect(response.status).toBe(500);
    expect(await callRecords(world)).toEqual([]);
    const { calling } = await connectRaw('fire', [ann, ben]);
    expect(calling.response.header('Warning')).toBeUndefined();
    await calling.send('BYE');
  });

  scenario("a member's answer and a BYE outlast a stall", pair, async (world) => {
    const [ann, ben] = await crewOf(world);
    const request = ann.composeInvite('fire');
    ann.peer.send(request);
    const invite = await ben.nextInvite();
    await stallWrites(world);
    const called = ben.answer(invite);
    const calling = PeerDialog.asCaller(ann.peer, request, await ann.peer.finalTo(request));
    calling.ack();
    await called.next('ACK');
    expect((await called.send('UPDATE')).status).toBe(200);

    await stallWrites(world);
    expect((await called.send('BYE')).status).toBe(200);
    await calling.accept('BYE');
    await expect.poll(() => callRecords(world)).toEqual([]);
  });

  scenario('a CANCEL outlasts a stall', pair, async (world) => {
    const [ann, ben] = await crewOf(world);
    const request = ann.composeInvite('fire');
    ann.peer.send(request);
    ben.peer.respond(await ben.nextInvite(), 180);
    await stallWrites(world);
    await ann.peer.cancel(request);
    expect((await ann.peer.finalTo(request)).status).toBe(487);
    await ben.peer.nextRequest('CANCEL');
    await expect.poll(() => callRecords(world)).toEqual([]);
  });
});
