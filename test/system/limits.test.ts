import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'vitest';
import { freePort } from '../support/programs';
import { infoPart } from '../support/raw-bodies';
import { connectRaw, openPeer, PSI, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const CORE = '127.0.0.2';
const limits = {
  messageBytes: 8000,
  headers: 40,
  bodyParts: 4,
  connectionsPerSource: 2,
  silenceSeconds: 3,
  requestsPerSecond: 1,
  requestBurst: 40,
};

const countOf = ({ deployment }, limit) => deployment.metric(`wilco_sip_limited_total{limit="${limit}"}`);
const ask = (peer, content?) => peer.exchange(peer.compose('OPTIONS', PSI, content));

// Each scenario has a source address of its own, and so an allowance of its own.
onEachDeployment({ shapes: ['one process'], site: { sip: { limits, trustedPeers: [CORE] } } }, (scenario) => {
  scenario(
    'counts a response whose peer has gone, and logs no error for it',
    { groups: { fire: ['ann', 'ben'] } },
    async (world) => {
      const address = '127.0.0.20';
      const ann = await RawClient.ready(world, 'ann', ['fire'], { address, transport: 'tcp' });
      const ben = await RawClient.ready(world, 'ben', ['fire'], { address });
      await ben.publishSettings('manual');
      const Via = `SIP/2.0/TCP ${address}:${await freePort()};branch=z9hG4bKgone`;
      ann.peer.send(ann.composeInvite('fire', { headers: { Via } }));
      const invite = await ben.nextInvite();
      ann.peer.disconnect();
      await expect.poll(() => world.deployment.metric('wilco_sip_connections')).toBe(0);
      ben.peer.respond(invite, 486);
      await expect.poll(() => world.deployment.metric('wilco_sip_undelivered_total')).toBeGreaterThan(0);
    },
  );

  scenario('holds a message to the limits that the site sets, and counts each refusal', {}, async (world) => {
    const peer = await openPeer(world, { address: '127.0.0.3', transport: 'tcp' });
    const sdp = (bytes) => ['application/sdp', 'x'.repeat(bytes)];
    const room =
      limits.messageBytes - peer.compose('OPTIONS', PSI, { parts: [sdp(1000)] }).text.length + 1000;
    const USUAL_HEADERS = 8;
    const contentOf = {
      messageBytes: (extra) => ({ parts: [sdp(room + extra)] }),
      headers: (extra) => ({ headers: { Subject: Array(limits.headers - USUAL_HEADERS + extra).fill('x') } }),
      bodyParts: (extra) => ({ parts: Array(limits.bodyParts + extra).fill(sdp(1)) }),
    };
    const outcomes = {};
    for (const [limit, content] of Object.entries(contentOf)) {
      const [at, past] = [await ask(peer, content(0)), await ask(peer, content(1))];
      outcomes[limit] = [at.status, past.status, await countOf(world, limit)];
    }
    expect(outcomes).toEqual({
      messageBytes: [200, 413, 1],
      headers: [200, 400, 1],
      bodyParts: [200, 400, 1],
    });
  });

  scenario('answers 400 to SDP with a seventeenth stream', { groups: { fire: ['ann'] } }, async (world) => {
    const ann = await RawClient.ready(world, 'ann', ['fire'], { address: '127.0.0.6' });
    const statusWith = async (streams) => {
      const [type, text] = ann.sdp();
      const sdp = [type, text + 'm=video 0 RTP/AVP 96\r\n'.repeat(streams - 2)];
      const info = infoPart({ 'session-type': 'prearranged', 'mcptt-request-uri': world.uri('nowhere') });
      return (await ann.call('fire', { parts: [sdp, info] })).response.status;
    };
    expect([await statusWith(16), await statusWith(17)]).toEqual([404, 400]);
  });

  scenario('closes a connection too many from one source, but none of the core', {}, async (world) => {
    for (const address of ['127.0.0.4', '127.0.0.4', CORE, CORE, CORE])
      expect((await ask(await openPeer(world, { address, transport: 'tcp' }))).status).toBe(200);
    await once((await openPeer(world, { address: '127.0.0.4', transport: 'tcp' })).connection(), 'close');
    expect(await countOf(world, 'connectionsPerSource')).toBe(1);
    await expect.poll(() => world.deployment.metric('wilco_sip_connections')).toBe(5);
  });

  scenario('closes a connection that never sends anything', {}, async (world) => {
    const before = await countOf(world, 'silenceSeconds');
    await once(connect(world.deployment.nextSipPort(), '127.0.0.1').resume(), 'close');
    expect(await countOf(world, 'silenceSeconds')).toBe(before + 1);
  });

  scenario(
    'turns a flood away, while a call from the same address goes on and the core is served',
    { groups: { fire: ['ann', 'ben'] } },
    async (world) => {
      const address = '127.0.0.5';
      const crew = await Promise.all(
        ['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'], { address })),
      );
      const { calling, called } = await connectRaw('fire', crew);
      const flood = (peer) => Promise.all(Array.from({ length: 60 }, () => ask(peer)));
      const refusals = (await flood(await openPeer(world, { address }))).filter(
        ({ status }) => status !== 200,
      );
      expect(refusals.length).toBeGreaterThan(10);
      for (const refusal of refusals)
        expect(`${refusal.status} ${refusal.header('Retry-After')}`).toMatch(/^503 [1-5]$/);
      expect(await countOf(world, 'requestsPerSecond')).toBe(refusals.length);

      expect([(await calling.send('UPDATE')).status, (await calling.send('BYE')).status]).toEqual([200, 200]);
      await called.accept('BYE');
      const fromCore = await flood(await openPeer(world, { address: CORE }));
      expect(fromCore.map(({ status }) => status)).toEqual(Array(60).fill(200));
    },
  );

  scenario('counts each kilobyte of a body as a request', {}, async (world) => {
    const peer = await openPeer(world, { address: '127.0.0.21' });
    const heavy = { parts: [['application/sdp', 'x'.repeat(7 * 1024)]] };
    const responses = await Promise.all(Array.from({ length: 10 }, () => ask(peer, heavy)));
    expect(responses.map(({ status }) => status)).toEqual([...Array(6).fill(200), ...Array(4).fill(503)]);
  });
});
