import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { header } from '@wilco/sip';
import { afterAll, describe, expect } from 'vitest';
import { RawPeer } from '../../libs/sip/test/raw-peer';
import { field } from '../../libs/sip/test/sip-text';
import { connect, expectToBeHeard } from '../support/calls';
import { connectRaw, openPeer, PSI, RawClient } from '../support/raw-client';
import { RunningCommand } from '../support/running-command';
import { onEachDeployment } from '../support/scenarios';
import { SipPeer } from '../support/sip-peer';
import { directClientOn, openTlsPeer, TlsFolder, tlsPortOf } from '../support/tls';

const files = new TlsFolder();
const { ca } = files;
const shapes = ['one process'] as const;
const pair = { groups: { fire: ['ann', 'ben'] } };
const TRANSPORTS = ['udp', 'tcp', 'tls'] as const;
const UDP_SWITCH = 1300;
const hasIpv6 = Object.values(networkInterfaces()).some((list) =>
  list.some(({ address }) => address === '::1'),
);

const peerOn = (world, transport) =>
  transport === 'tls' ? openTlsPeer(world, { ca }) : openPeer(world, { transport });

/** A direct client, logged on and affiliated, whose Via and Contact name `shown` and not its own sockets. */
async function behindNat(world, name, transport, shown: SipPeer) {
  const peer = Object.defineProperty(await peerOn(world, transport), 'hostPort', { value: shown.hostPort });
  return directClientOn(world, name, peer);
}

const proxy = await SipPeer.open({ address: '127.0.0.2' });
afterAll(() => proxy.close());
const site = { sip: { trustedPeers: [proxy.address], outboundProxy: `sip:${proxy.hostPort}` } };
const flags = [
  ...files.flags,
  '--advertise',
  '127.0.0.9',
  '--advertise-sip-port',
  '30060',
  '--advertise-tls-port',
  '30061',
];

onEachDeployment({ shapes, site, flags }, (scenario) => {
  describe.each(TRANSPORTS)('over %s', (transport) => {
    const advertised = `127.0.0.9:${transport === 'tls' ? 30061 : 30060}`;

    scenario('shows the advertised address and port in both directions', pair, async (world) => {
      const elsewhere = await openPeer(world);
      const crew = await Promise.all(
        ['ann', 'ben'].map((name) => behindNat(world, name, transport, elsewhere)),
      );
      const { calling, called, ack } = await connectRaw('fire', crew);
      const subscription = await crew[0].subscribe('poc-settings');
      const notify = await subscription.accept('NOTIFY');
      await calling.send('BYE');
      for (const request of [called.request, ack, notify, await called.accept('BYE')])
        expect(request.header('Via').split(';')[0]).toBe(`SIP/2.0/${transport.toUpperCase()} ${advertised}`);
      for (const message of [calling.response, called.request, subscription.response, notify])
        expect(message.uriIn('Contact').split('@')[1]).toBe(
          advertised + (transport === 'udp' ? '' : `;transport=${transport}`),
        );
    });

    scenario(
      "keeps to a client's flow, however large the request and wherever its Contact points",
      pair,
      async (world) => {
        const elsewhere = await openPeer(world);
        const ben = await behindNat(world, 'ben', transport, elsewhere);
        const { calling, called } = await connectRaw('fire', [
          await RawClient.ready(world, 'ann', ['fire']),
          ben,
        ]);
        expect(called.request.text.length).toBeGreaterThan(UDP_SWITCH);
        await calling.send('BYE');
        await called.accept('BYE');
        // Its own listener has accepted no connection either.
        expect([elsewhere.received, ben.peer.sockets.length]).toEqual([[], transport === 'udp' ? 0 : 1]);
      },
    );

    scenario('takes a CRLF keep-alive, and answers it on a connection', {}, async (world) => {
      const peer = await peerOn(world, transport);
      const malformed = await world.deployment.metric('wilco_sip_malformed_total');
      if (transport === 'udp') {
        peer.send('\r\n\r\n');
        await peer.exchange(peer.compose('OPTIONS', PSI));
        expect(peer.received).toHaveLength(1);
      } else {
        const pong = once(peer.connection(), 'data');
        peer.send('\r\n\r\n');
        expect(`${await pong}`).toBe('\r\n');
      }
      expect(await world.deployment.metric('wilco_sip_malformed_total')).toBe(malformed);
    });
  });

  scenario('answers at the source port with rport, and at the port in the Via without', {}, async (world) => {
    const [sender, named] = [await openPeer(world), await openPeer(world)];
    const Via = `SIP/2.0/UDP handset.invalid:${named.port};branch=z9hG4bK`;
    const response = await sender.exchange(
      sender.compose('OPTIONS', PSI, { headers: { Via: `${Via}1;rport` } }),
    );
    expect(response.header('Via').split(';').slice(2).sort()).toEqual([
      'received=127.0.0.1',
      `rport=${sender.port}`,
    ]);
    const plain = sender.compose('OPTIONS', PSI, { headers: { Via: `${Via}2` } });
    sender.send(plain);
    expect((await named.finalTo(plain)).header('Via')).toBe(`${Via}2;received=127.0.0.1`);
  });

  describe('a large request to the core', () => {
    async function callThroughCore(world) {
      proxy.serverPort = world.deployment.nextSipPort();
      const ben = await RawClient.ready(world, 'ben', ['fire'], { core: proxy });
      const { calling, called, ack } = await connectRaw('fire', [
        await RawClient.ready(world, 'ann', ['fire']),
        ben,
      ]);
      await calling.send('BYE');
      const requests = [called.request, ack, await called.accept('BYE')];
      return requests.map((one) => [
        one.text.length > UDP_SWITCH,
        one.transport,
        one.header('Via').split(';')[0],
      ]);
    }
    const [UDP, TCP] = ['udp', 'tcp'].map((name) => [name, `SIP/2.0/${name.toUpperCase()} 127.0.0.9:30060`]);

    scenario('goes over TCP, and the small ones after it over UDP again', pair, async (world) => {
      expect(await callThroughCore(world)).toEqual([
        [true, ...TCP],
        [false, ...UDP],
        [false, ...UDP],
      ]);
      expect(
        await world.deployment.metric('wilco_sip_limited_total{limit="udpRequestBytes"}'),
      ).toBeGreaterThan(0);
    });

    scenario('falls back to UDP when the core refuses TCP', pair, async (world) => {
      proxy.listener.close();
      proxy.disconnect();
      expect(await callThroughCore(world)).toEqual([
        [true, ...UDP],
        [false, ...UDP],
        [false, ...UDP],
      ]);
    });
  });
});

// Skipped on a machine whose loopback has no IPv6.
describe.skipIf(!hasIpv6)('IPv6', () => {
  onEachDeployment({ shapes, flags: [...files.flags, '--host', '::1'] }, (scenario) => {
    scenario(
      'carries a call and its voice on each transport',
      { groups: { fire: [...TRANSPORTS] } },
      async (world) => {
        const portOf = (transport) =>
          transport === 'tls' ? tlsPortOf(world) : world.deployment.nextSipPort();
        const crew = await Promise.all(
          TRANSPORTS.map((transport) =>
            world.ready(transport, ['fire'], {
              transport,
              ca,
              server: { host: '::1', port: portOf(transport) },
            }),
          ),
        );
        const [caller, ...members] = await connect(world.uri('fire'), crew);
        expect(`${caller.response.body}`).toContain('c=IN IP6 ::1\r\n');
        expect(header(caller.response, 'Contact')).toContain(`@[::1]:${portOf('udp')}>`);
        expect(header(members[1].invite, 'Via')).toContain(`SIP/2.0/TLS [::1]:${portOf('tls')};`);
        await expectToBeHeard(caller, members);
        await members[0].nextFloor('idle');
        await expectToBeHeard(members[0], [caller, members[1]]);
      },
    );

    scenario('answers a raw peer, with its address in received', {}, async (world) => {
      const peer = await RawPeer.open('::1', world.deployment.nextSipPort());
      world.onEnd(() => peer.close());
      peer.send(peer.request('OPTIONS', { sentBy: 'handset.invalid' }));
      expect(field(await peer.inbox.next(), 'Via')).toContain(`;rport=${peer.port};received=::1`);
    });

    scenario('serves wilco client', pair, async (world) => {
      const { siteDir, dataDir } = world.deployment;
      const server = { host: '::1', port: world.deployment.nextSipPort() };
      const ben = await world.ready('ben', ['fire'], { server });
      const args = ['--site', siteDir, '--data-dir', dataDir, '--server', `[::1]:${server.port}`];
      const ann = new RunningCommand(['client', world.uri('ann'), ...args], siteDir);
      world.onEnd(() => ann.signal('SIGKILL'));
      await ann.prints('Commands:');
      ann.type('talk');
      expect(await (await (await ben.nextCall()).answered).nextFrames(5)).toHaveLength(5);
    });
  });
});
