import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import type { Packet } from '../support/pcap';
import { RawMedia } from '../support/raw-media';
import type { World } from '../support/scenarios';
import type { SipLine } from '../support/sip-line';
import { play, standBy } from '../support/sipp';

const ICSI = 'urn:urn-7:3gpp-service.ims.icsi.mcptt';

export const CAST = { groups: { fire: [{ ann: { priority: 5 } }, 'ben'] } };

export const recordRouteOf = ({ port }: SipLine) => `<sip:127.0.0.1:${port};transport=udp;lr>`;

/** A user with the keywords of the scenarios. The SIP identity is not the MCPTT ID, so a mix-up shows. */
async function partyOf({ uri, token }: World, name: string) {
  return {
    user: uri(name),
    identity: uri(`handset-of-${name}`),
    group: uri('fire'),
    client: `urn:uuid:${randomUUID()}`,
    token: await token(name),
  };
}

/** `origin` and `answerer` are the headers that tell a direct client's requests and answers from a core's. */
export async function directClient(world: World, name: string, line: SipLine) {
  const keys = {
    ...(await partyOf(world, name)),
    origin: `P-Preferred-Service: ${ICSI}`,
    answerer: 'Server: SIPp',
  };
  return { keys, line, invitedOn: line, logOn: ['register', 'authorise'] };
}

export async function clientBehindCore(world: World, name: string, line: SipLine, proxy: SipLine) {
  const party = await partyOf(world, name);
  const added = (hop: SipLine) => [
    `Record-Route: ${recordRouteOf(hop)}`,
    `P-Asserted-Identity: <${party.identity}>`,
  ];
  const handsetVia = `Via: SIP/2.0/UDP 127.0.0.1:${line.port};branch=z9hG4bK-handset`;
  const keys = {
    ...party,
    origin: [handsetVia, ...added(line), `P-Asserted-Service: ${ICSI}`].join('\r\n'),
    answerer: added(proxy).join('\r\n'),
  };
  return { keys, line, invitedOn: proxy, logOn: ['third-party-register', 'settings'] };
}

type Party = Awaited<ReturnType<typeof directClient>>;

async function getReady({ keys, line, logOn }: Party) {
  for (const scenario of logOn) await play(scenario, line, keys);
  const told = await play('affiliate', line, keys);
  expect(told).toEqual({ entity: keys.user, tuple: keys.client, affiliated: keys.group });
}

async function expectToBeHeard(talker: RawMedia, listener: RawMedia, frames: string[]) {
  for (const frame of frames) {
    const said = talker.say(frame);
    expect(await listener.hears()).toEqual(said);
  }
}

/** Ann talks; Ben is denied, talks all the same and is stopped; then Ben has his turn. */
async function takeTurns(ann: RawMedia, ben: RawMedia) {
  const bothIdle = () => Promise.all([ann.gets('idle'), ben.gets('idle')]);
  await bothIdle();
  ann.request();
  await Promise.all([ann.gets('granted'), ben.gets('taken')]);
  await expectToBeHeard(ann, ben, ['a0', 'a8', 'b0']);

  ben.request();
  await ben.gets('deny');
  ben.say('f8');
  await ben.gets('revoke');
  ben.release();
  await ben.gets('taken');

  ann.release({ ack: true });
  await ann.gets('ack');
  await bothIdle();
  ben.request();
  await Promise.all([ben.gets('granted'), ann.gets('taken')]);
  await expectToBeHeard(ben, ann, ['c0', 'c8']);
  ben.release();
  await bothIdle();
}

/** From log-on to BYE. Gives the two parties' media. */
export async function completeCall(caller: Party, member: Party, packets: Packet[]) {
  for (const party of [caller, member]) await getReady(party);
  const [ann, ben] = [await RawMedia.open('0a0a0a0a', packets), await RawMedia.open('0b0b0b0b', packets)];
  const portsOf = ({ speech, floor }: RawMedia) => ({ speech: speech.number, floor: floor.number });

  const answered = await standBy('answer', member.invitedOn, { ...member.keys, ...portsOf(ben) });
  const [call, invitation] = await Promise.all([
    play('call', caller.line, { ...caller.keys, ...portsOf(ann) }),
    answered(),
  ]);
  const { user, group } = caller.keys;
  expect(invitation).toMatchObject({ invited: member.keys.user, caller: user, group });

  [ann.speech.peer, ann.floor.peer] = [Number(call.speech), Number(call.floor)];
  [ben.speech.peer, ben.floor.peer] = [Number(invitation.speech), Number(invitation.floor)];
  await takeTurns(ann, ben);

  const released = await standBy('released', member.invitedOn);
  const [, bye] = await Promise.all([play('hang-up', caller.line, { ...caller.keys, ...call }), released()]);
  expect(bye.call).toBe(invitation.call);
  return { ann, ben };
}
