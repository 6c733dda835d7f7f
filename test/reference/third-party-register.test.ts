import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { openPeer, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';
import { referenceFile } from '../support/schemas';
import { Message } from '../support/sip-message';

const sample = readFileSync(referenceFile('samples/third-party-register.sip'), 'utf8');

/** With every address on loopback, and its padded Content-Length made right again. */
function onLoopback(expires: number) {
  const text = sample.replace(/\d+\.\d+\.\d+\.\d+/g, '127.0.0.1').replace(/\r?\n/g, '\r\n');
  const { length } = new Message(text).body;
  return new Message(
    text
      .replace(/(?<=Content-Length: +)\d+/, `${length}`)
      .replace('Expires: 300', `Expires: ${expires}`)
      .replace('branch=z9hG4bK', `branch=z9hG4bK${expires}`),
  );
}

onEachDeployment({ shapes: ['one process'], site: { sip: { trustedPeers: ['127.0.0.9'] } } }, (scenario) => {
  scenario(
    "an S-CSCF's REGISTER without a token registers, and logs nobody on",
    { users: { ann: {} } },
    async (world) => {
      const core = await openPeer(world, { address: '127.0.0.9', transport: 'tcp' });
      const ann = await RawClient.start(world, 'ann', { core, identity: 'sip:6505550769@example.com' });
      const response = await core.exchange(onLoopback(300));
      expect([response.status, response.header('Expires')]).toEqual([200, '300']);
      expect(await ann.isLoggedOn()).toBe(false);

      expect((await ann.logOn()).status).toBe(200);
      expect((await core.exchange(onLoopback(0))).status).toBe(200);
      expect(await ann.isLoggedOn()).toBe(false);
    },
  );
});
