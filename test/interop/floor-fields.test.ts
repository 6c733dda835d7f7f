import { expect, test } from 'vitest';
import { encodeFloorMessage, floorLocationOf } from '@wilco/mcptt';
import { audio, floorLine, frame, HandRadio, setUpIdle } from '../support/hand-radio';
import { onEachDeployment } from '../support/scenarios';
import { decode, faultsIn } from '../support/tshark';

const FIELDS = ['floor_ind', 'rej_cause.floor_deny', 'rej_cause.floor_revoke', 'msg_type'].map(
  (name) => `rtcp.app_data.mcptt.${name}`,
);

/** The values of these fields in each floor message, none of which tshark may find fault with. */
async function read(messages: Buffer[], ...names: string[]) {
  const fieldOf = (name) => (name === 'func_alias' ? `rtcp.mcptt.${name}` : `rtcp.app_data.mcptt.${name}`);
  const packets = messages.map((bytes) => ({ transport: 'udp', from: 20002, to: 4002, bytes }) as const);
  const frames = await decode(packets, { sip: [], floor: [20002] }, names.map(fieldOf));
  expect(faultsIn(frames)).toEqual([]);
  return frames.map((one) => Object.fromEntries(names.map((name) => [name, one[fieldOf(name)]])));
}

onEachDeployment({ shapes: ['one process'] }, (scenario) => {
  scenario(
    'tshark reads what only a newer client is sent',
    { groups: { fire: ['ann', 'ben'] } },
    async (world) => {
      const [ann, ben] = await HandRadio.crew(world, 'ann', 'ben');
      await setUpIdle(ann.with(...audio(), ...floorLine('mc_floor_ssrc=7')), ben);
      await ben.takeFloor();
      ann.signal('80');
      const deny = await ann.gets('deny');
      ann.say(frame('a1'));
      const revoke = await ann.gets('revoke');
      ann.signal('9e');
      const ack = await ann.gets('ack');

      const [from, to] = [ann.floor.serverPort, ann.floor.number];
      const packets = [deny, revoke, ack].map((bytes) => ({ transport: 'udp', from, to, bytes }) as const);
      const frames = await decode(packets, { sip: [], floor: [from] }, FIELDS);
      expect(faultsIn(frames)).toEqual([]);
      expect(frames.map((one) => FIELDS.map((field) => one[field].map(Number)))).toEqual([
        [[0x8000], [1], [], []],
        [[0x8000], [], [3], []],
        [[], [], [], [14]],
      ]);
    },
  );

  scenario(
    'tshark reads the queue and the talkers of a multi-talker group',
    { groups: { fire: { members: ['ann', 'ben', 'cat'], maxTalkers: 2 } } },
    async (world) => {
      const [ann, ben, cat] = await HandRadio.crew(world, 'ann', 'ben', 'cat');
      await setUpIdle(ann.with(...audio(), ...floorLine('mc_queueing;mc_floor_ssrc=7')), ben, cat);
      await ben.takeFloor();
      await ann.gets('taken');
      await cat.takeFloor();
      const taken = await ann.gets('taken');
      ann.signal('80');
      const position = await ann.gets('position');
      ben.signal('84');
      const stopped = await ann.floor.inbox.next('Floor Release Multi Talker', ([first]) => first === 0x8f);

      const ssrcs = [ben, cat].map(({ ssrc }) => `${parseInt(ssrc, 16)}`);
      const common = { floor_ind: [`${0x8480}`] };
      expect(
        await read([taken, position, stopped], 'floor_ind', 'user_id', 'num_ssrc', 'rtcp', 'queue_pos_inf'),
      ).toMatchObject([
        {
          ...common,
          user_id: [world.uri('ben'), world.uri('cat')],
          num_ssrc: ['2'],
          rtcp: [ssrcs[1], ...ssrcs],
        },
        { ...common, queue_pos_inf: ['1'] },
        { ...common, user_id: [world.uri('ben')], rtcp: [ssrcs[0]] },
      ]);
    },
  );
});

test('tshark reads the aliases and location of Floor Taken', async () => {
  const location = floorLocationOf({ latitude: 0x123456, longitude: 0x654321 });
  const [chief, pump] = ['sip:chief@example.org', 'sip:pump@example.org'];
  const packets = [
    { functionalAlias: chief, location },
    { functionalAliases: [chief, pump], location },
  ].map((fields) =>
    encodeFloorMessage({ type: 'taken', ssrc: 1, mayRequest: true, ...fields }, { newerFields: true }),
  );
  const place = { lat: [`${0x123456}`], long: [`${0x654321}`] };
  expect(await read(packets, 'func_alias', 'loc_type', 'lat', 'long')).toEqual([
    { func_alias: [chief], loc_type: ['6'], ...place },
    { func_alias: [chief, pump], loc_type: ['6'], ...place },
  ]);
});
