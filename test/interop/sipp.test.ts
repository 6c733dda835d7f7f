import { afterAll, expect } from 'vitest';
import type { Packet } from '../support/pcap';
import { onEachDeployment, type World } from '../support/scenarios';
import { SipLine } from '../support/sip-line';
import { play } from '../support/sipp';
import { decode, faultsIn, type Frame, type Ports } from '../support/tshark';
import { CAST, clientBehindCore, completeCall, directClient, recordRouteOf } from './sipp-call';

const FIELD = {
  method: 'sip.Method',
  status: 'sip.Status-Code',
  route: 'sip.Route',
  app: 'rtcp.app.name',
  subtype: 'rtcp.app.subtype',
  talker: 'rtcp.mcptt.granted_partys_id',
  priority: 'rtcp.app_data.mcptt.priority',
  duration: 'rtcp.app_data.mcptt.duration',
  denied: 'rtcp.app_data.mcptt.rej_cause.floor_deny',
  revoked: 'rtcp.app_data.mcptt.rej_cause.floor_revoke',
  acknowledged: 'rtcp.app_data.mcptt.msg_type',
  frameType: 'amr.wb.toc.ft',
  to: 'udp.dstport',
};

const proxy = await SipLine.open('udp');
afterAll(() => proxy.close());

async function lineTo(world: World, transport: 'udp' | 'tcp', packets: Packet[]) {
  const line = await SipLine.open(transport);
  world.onEnd(() => line.close());
  return line.leadTo(world.deployment.nextSipPort(), packets);
}

async function recordCall(world: World, route: 'udp' | 'tcp' | 'core') {
  const packets: Packet[] = [];
  await proxy.leadTo(world.deployment.nextSipPort(), packets);
  const party = async (name: string) =>
    route === 'core'
      ? clientBehindCore(world, name, await lineTo(world, 'udp', packets), proxy)
      : directClient(world, name, await lineTo(world, route, packets));
  const [caller, member] = [await party('ann'), await party('ben')];
  const { ann, ben } = await completeCall(caller, member, packets);
  const ports: Ports = {
    sip: [caller.line.port, member.line.port, proxy.port],
    floor: [ann.floor.number, ben.floor.number],
  };
  return { packets, ports, ben };
}

const distinct = (frames: Frame[], field: string) => [...new Set(frames.flatMap((frame) => frame[field]))];

/** That tshark knew each packet for what it is, found no fault, and read in it what TS 24.380 8.2 means. */
async function expectCleanDecoding(world: World, { packets, ports, ben }) {
  const frames = await decode(packets, ports, Object.values(FIELD));
  expect(frames).toHaveLength(packets.length);
  expect(faultsIn(frames)).toEqual([]);
  const overUdp = frames.filter((frame) => frame[FIELD.to].length > 0);
  const unknown = distinct(overUdp, 'frame.protocols').filter((path) => !/:(sip|rtcp|rtp)/.test(path));
  expect(unknown).toEqual([]);

  const methods = ['REGISTER', 'PUBLISH', 'SUBSCRIBE', 'NOTIFY', 'INVITE', 'ACK', 'BYE'];
  expect(distinct(frames, FIELD.method)).toEqual(methods);
  expect(distinct(frames, FIELD.status).filter((status) => Number(status) >= 200)).toEqual(['200']);

  expect(distinct(frames, FIELD.app)).toEqual(['MCPT']);
  const subtypes = distinct(frames, FIELD.subtype).map((subtype) => Number(subtype) & 0x0f);
  expect(new Set(subtypes)).toEqual(new Set([0, 1, 2, 3, 4, 5, 6, 10]));
  expect(distinct(frames, FIELD.talker)).toEqual([world.uri('ann'), world.uri('ben')]);
  const annsGrant = frames.find((frame) => Number(frame[FIELD.subtype][0]) % 16 === 1);
  expect(annsGrant).toMatchObject({ [FIELD.priority]: ['3'], [FIELD.duration]: ['30'] });
  // Another client has permission; no permission to send a media burst; Floor Release.
  expect(distinct(frames, FIELD.denied)).toEqual(['1']);
  expect(distinct(frames, FIELD.revoked)).toEqual(['3']);
  expect(distinct(frames, FIELD.acknowledged).map((type) => Number(type) & 0x0f)).toEqual([4]);

  const heardByBen = frames.filter((frame) => Number(frame[FIELD.to][0]) === ben.speech.number);
  expect(heardByBen.flatMap((frame) => frame[FIELD.frameType])).toEqual(['2', '2', '2']);
  return frames;
}

const sip = { trustedPeers: ['127.0.0.1'], outboundProxy: `sip:127.0.0.1:${proxy.port};transport=udp` };

onEachDeployment({ site: { sip } }, (scenario) => {
  scenario('SIPp completes a call as an IMS core, and tshark finds no fault', CAST, async (world) => {
    const frames = await expectCleanDecoding(world, await recordCall(world, 'core'));
    // RFC 3261 12.2.1.1: the requests within the member's dialog follow the recorded route.
    const toProxy = frames.filter((frame) => Number(frame[FIELD.to][0]) === proxy.port);
    const withinDialog = toProxy.filter((frame) => /ACK|BYE/.test(frame[FIELD.method][0]));
    expect(distinct(withinDialog, FIELD.method)).toEqual(['ACK', 'BYE']);
    for (const frame of withinDialog) expect(frame[FIELD.route]).toEqual([recordRouteOf(proxy)]);
  });
});

onEachDeployment({ shapes: ['one process'] }, (scenario) => {
  for (const transport of ['udp', 'tcp'] as const) {
    scenario(`SIPp completes a call over ${transport}, and tshark finds no fault`, CAST, async (world) => {
      await expectCleanDecoding(world, await recordCall(world, transport));
    });
  }

  scenario('a scenario fails when the server refuses it', CAST, async (world) => {
    const { keys, line } = await directClient(world, 'ann', await lineTo(world, 'udp', []));
    await play('register', line, keys);
    await expect(play('authorise', line, { ...keys, token: 'forged' })).rejects.toThrow(/403 Forbidden/);
  });

  scenario(
    'tshark finds a floor message, an SDP line and a header that were damaged',
    CAST,
    async (world) => {
      const { packets, ports } = await recordCall(world, 'udp');
      const damage = (which: RegExp, change: (text: string) => string) => {
        const index = packets.findIndex(({ bytes }) => which.test(bytes.toString('latin1')));
        packets[index].bytes = Buffer.from(change(packets[index].bytes.toString('latin1')), 'latin1');
        return index + 1;
      };
      const damaged = [
        damage(/^INVITE sip:handset/, (text) => text.replace('t=0 0', 't 0 0')),
        damage(/^ACK /, (text) => text.replace('Max-Forwards:', 'Max-Forwards ')),
        damage(/^.{8}MCPT.*sip:ann/s, (text) => text.slice(0, -12)),
      ];
      const frames = await decode(packets, ports);
      const faulty = frames.filter((frame) => faultsIn([frame]).length > 0);
      expect(distinct(faulty, 'frame.number').map(Number)).toEqual(damaged.sort((a, b) => a - b));
    },
  );
});
