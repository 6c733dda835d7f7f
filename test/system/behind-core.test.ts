import { afterAll, describe, expect } from 'vitest';
import { connectRaw, ICSI, openPeer, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';
import { SipPeer } from '../support/sip-peer';

const CORE = '127.0.0.2';
const pair = { groups: { fire: ['ann', 'ben'] } };
const FAR_ROUTE = '<sip:127.0.0.4;lr>';

for (const transport of ['udp', 'tcp'] as const) {
  const proxy = await SipPeer.open({ address: CORE, transport });
  afterAll(() => proxy.close());

  /** Requests come in from one element of the core, and dialogs are routed through another. Neither is the proxy. */
  async function stage(world) {
    const [core, router] = await Promise.all([1, 2].map(() => openPeer(world, { address: CORE, transport })));
    const [ann, ben] = await Promise.all(
      ['ann', 'ben'].map((name) => RawClient.start(world, name, { core })),
    );
    const nearRoute = `<${router.uri};lr>`;
    const recorded = { headers: { 'Record-Route': [nearRoute, FAR_ROUTE] } };
    for (const client of [ann, ben]) {
      expect((await client.registerByThirdParty()).outcome).toBe('200');
      expect((await client.publishSettings('automatic')).outcome).toBe('200');
      const subscription = (await client.subscribe('presence', recorded)).from(router);
      await client.affiliate(['fire']);
      while (!(await subscription.accept('NOTIFY')).body.includes('"affiliated"'));
    }
    const nextInvite = () => proxy.nextRequest('INVITE', (one) => one.requestUri === ben.identity);
    // A response lists the routers as the callee saw them: ours is the last.
    const answer = (invite, tag?) =>
      ben.answer(invite, { headers: { 'Record-Route': `${FAR_ROUTE}, ${nearRoute}` } }, tag).from(router);
    return { ann, ben, router, routes: [nearRoute, FAR_ROUTE], recorded, nextInvite, answer };
  }

  describe(`with an outbound proxy over ${transport}`, () => {
    const site = {
      sip: { trustedPeers: ['127.0.0.2/32'], outboundProxy: proxy.uri },
      calls: { unconfirmedAnswer: false },
    };
    onEachDeployment({ site }, (scenario) => {
      scenario('invites a member through the proxy, as 6.3.2.2.3 has it', pair, async (world) => {
        const { ann, ben, nextInvite } = await stage(world);
        const calling = ann.call('fire');
        const invite = await nextInvite();
        expect(invite.transport).toBe(transport);
        expect(invite.header('Via')).toMatch(
          `SIP/2.0/${transport.toUpperCase()} 127.0.0.1:${ann.peer.serverPort};`,
        );
        expect(invite.headers('Route')).toEqual([`<${proxy.uri};lr>`]);
        expect(invite.uriIn('P-Asserted-Identity')).toBe('sip:terminating@example.org');
        expect(invite.header('P-Asserted-Service')).toBe(ICSI);
        expect(invite.header('Contact').split(';')).toEqual(
          expect.arrayContaining(['isfocus', '+g.3gpp.mcptt']),
        );
        expect(invite.headers('Accept-Contact')).toEqual(ann.composeInvite('fire').headers('Accept-Contact'));
        expect(invite.header('Answer-Mode')).toBe('Auto');
        expect(
          ['request-uri', 'calling-user-id', 'calling-group-id'].map((name) =>
            invite.element(`mcptt-${name}`),
          ),
        ).toEqual([ben.user, ann.user, world.uri('fire')]);
        proxy.respond(invite, 486);
        const ack = await proxy.nextRequest('ACK', ({ branch }) => branch === invite.branch);
        expect(ack.headers('Route')).toEqual(invite.headers('Route'));
        expect((await calling).response.status).toBeGreaterThanOrEqual(400);
      });

      for (const leaver of ['caller', 'member']) {
        scenario(`follows the route set of each dialog when the ${leaver} leaves`, pair, async (world) => {
          const { ann, router, routes, recorded, nextInvite, answer } = await stage(world);
          const [calling, called] = await Promise.all([
            ann.call('fire', recorded),
            nextInvite().then(answer),
          ]);
          expect(calling.response.values('Record-Route')).toEqual(routes);
          expect(calling.response.values('Via')).toHaveLength(2);
          const ack = await called.next('ACK');
          expect([ack.requestUri, ack.values('Route')]).toEqual([called.response.uriIn('Contact'), routes]);

          const [leaving, staying, target] =
            leaver === 'caller'
              ? [calling, called, ack.requestUri]
              : [called, calling.from(router), ann.contact];
          expect((await leaving.send('BYE')).outcome).toBe('200');
          const bye = await staying.accept('BYE');
          expect([bye.requestUri, bye.values('Route'), bye.transport]).toEqual([target, routes, transport]);
        });
      }

      scenario(
        'keeps the first fork that answers, and ends the second by its own route',
        pair,
        async (world) => {
          const { ann, routes, nextInvite, answer } = await stage(world);
          const calling = ann.call('fire');
          const invite = await nextInvite();
          const first = answer(invite, 'first');
          await first.next('ACK');
          const second = answer(invite, 'second');
          expect((await second.next('ACK')).values('Route')).toEqual(routes);
          expect((await second.accept('BYE')).values('Route')).toEqual(routes);
          expect((await second.send('BYE')).outcome).toBe('481');
          expect((await calling).response.outcome).toBe('200');
          expect((await first.send('UPDATE')).outcome).toBe('200');
        },
      );

      scenario('knows a user by either of two asserted identities', pair, async (world) => {
        const core = await openPeer(world, { address: CORE, transport });
        const ann = await RawClient.ready(world, 'ann', [], { core, identity: 'tel:+15550100' });
        const headers = { 'P-Asserted-Identity': `"Ann, A." <${world.uri('alias')}>, <tel:+1-555-0100>` };
        expect((await ann.publishSettings('manual', headers)).outcome).toBe('200');
      });

      scenario('reaches direct clients without the proxy', pair, async (world) => {
        const start = (name) => RawClient.ready(world, name, ['fire'], { transport });
        const { called } = await connectRaw('fire', await Promise.all(['ann', 'ben'].map(start)));
        expect([called.request.transport, called.request.headers('Route')]).toEqual([transport, []]);
      });
    });
  });
}
