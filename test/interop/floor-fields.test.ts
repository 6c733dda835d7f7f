import { expect } from 'vitest';
import { audio, floorLine, frame, HandRadio, setUpIdle } from '../support/hand-radio';
import { onEachDeployment } from '../support/scenarios';
import { decode, faultsIn } from '../support/tshark';

const FIELDS = ['floor_ind', 'rej_cause.floor_deny', 'rej_cause.floor_revoke', 'msg_type'].map(
  (name) => `rtcp.app_data.mcptt.${name}`,
);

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
});
