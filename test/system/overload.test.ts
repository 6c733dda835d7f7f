import { once } from 'node:events';
import { connect as connectTcp } from 'node:net';
import { createInterface } from 'node:readline';
import { header } from '@wilco/sip';
import { expect } from 'vitest';
import { connect, expectToBeHeard, refusalOf } from '../support/calls';
import { onEachDeployment } from '../support/scenarios';
import { Message } from '../support/sip-message';

const CORE = '127.0.0.9';
const FLOOD_MS = 45_000;
/** Requests in flight. Each is dear to read and cheap to send, so the server always has one waiting. */
const WINDOW = 400;
const HEAVY_BODY = `<mcpttinfo>${'<a/>'.repeat(2000)}</mcpttinfo>`;

/** Keeps the edge without rest, from a trusted address so that no rate limit applies. */
async function flood(port: number) {
  const socket = connectTcp({ host: '127.0.0.1', port, localAddress: CORE }).on('error', () => undefined);
  await once(socket, 'connect');
  let sent = 0;
  const send = () => {
    const headers = {
      Via: `SIP/2.0/TCP ${CORE};branch=z9hG4bK${++sent}`,
      From: '<sip:nobody@example.org>;tag=1',
      To: '<sip:nobody@example.org>',
      'Call-ID': `flood-${sent}`,
      CSeq: '1 PUBLISH',
      Event: 'poc-settings',
    };
    const parts = [['application/vnd.3gpp.mcptt-info+xml', HEAVY_BODY]];
    socket.write(Message.write('PUBLISH sip:participating@example.org SIP/2.0', { headers, parts }).text);
  };
  let endsAt = performance.now() + FLOOD_MS;
  let answered = 0;
  createInterface({ input: socket }).on('line', (line) => {
    if (!line.startsWith('Call-ID')) return;
    if (performance.now() < endsAt) send();
    if (++answered === sent) socket.end();
  });
  for (let count = 0; count < WINDOW; count++) send();
  const closed = once(socket, 'close');
  return () => ((endsAt = 0), closed);
}

onEachDeployment({ shapes: ['one process'], site: { sip: { trustedPeers: [CORE] } } }, (scenario) => {
  scenario(
    'refuses ordinary calls with 500 under overload, and serves running calls and authorised emergencies',
    {
      users: { eve: { rights: { 'allow-emergency-group-call': false } } },
      groups: { fire: ['ann', 'ben'], medics: ['cat', 'dan', 'eve'] },
    },
    async ({ crew, uri, deployment, onEnd }) => {
      const patient = { timeoutMs: 30_000 };
      const [talker, listener] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire'], patient));
      const [cat, dan, eve] = await crew(['cat', 'dan', 'eve'], ['medics'], patient);
      const overloaded = () => deployment.metric('wilco_overloaded');
      expect(await overloaded()).toBe(0);

      const stopFlood = await flood(deployment.nextSipPort());
      onEnd(stopFlood);
      await expect.poll(overloaded, { timeout: 20_000 }).toBe(1);
      const ordinary = cat.call(uri('medics'));
      expect(await refusalOf(ordinary.answered)).toBe('500');
      expect(header(ordinary.response, 'Retry-After')).toBe('2');
      const emergency = { info: { emergency: true, alert: false } };
      expect(await refusalOf(eve.call(uri('medics'), emergency).answered)).toBe('500');

      const [urgent, invited] = await Promise.all([
        cat.call(uri('medics'), emergency).answered,
        dan.nextCall(),
      ]);
      expect(invited.caller).toBe(uri('cat'));
      await expectToBeHeard(talker, [listener]);
      expect((await talker.refresh('INVITE')).status).toBe(200);
      await talker.hangUp();
      expect(await listener.ended).toMatchObject({ reason: 'released' });
      expect(await overloaded()).toBe(1);

      await stopFlood();
      await urgent.hangUp();
      await expect.poll(overloaded, { timeout: 20_000 }).toBe(0);
      expect((await cat.call(uri('medics')).answered).response.status).toBe(200);
    },
    90_000,
  );
});
