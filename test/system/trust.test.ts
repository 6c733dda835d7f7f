import { describe, expect } from 'vitest';
import { infoPart, pidfPart } from '../support/raw-bodies';
import { connectRaw, openPeer, PSI, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const CORE = '127.0.0.2';
const STRANGER = '127.0.0.3';
const crew = { groups: { fire: ['ann', 'ben', 'eve'] } };
const asserting = (identity) => ({ headers: { 'P-Asserted-Identity': `<${identity}>` } });

async function behindCore(world, name, groups = [], options = {}) {
  const core = await openPeer(world, { address: CORE });
  return RawClient.ready(world, name, groups, { core, ...options });
}

/** The outcomes of everything that needs a binding. */
const attemptsOf = async (client, content?) => [
  (await client.affiliate(['fire'], content)).outcome,
  (await client.subscribe('presence', content)).response.outcome,
  (await client.call('fire', content)).response.outcome,
  (await client.publishSettings('manual', content?.headers)).outcome,
  (await client.logOff(content?.headers)).outcome,
];
const UNKNOWN = Array(5).fill('404/141');

onEachDeployment({ site: { sip: { trustedPeers: [CORE] } } }, (scenario) => {
  describe('P-Asserted-Identity', () => {
    scenario('counts for nothing from an address that is not trusted', crew, async (world) => {
      const ann = await behindCore(world, 'ann', ['fire']);
      const forger = await RawClient.start(world, 'ann', { address: STRANGER, clientId: ann.clientId });
      expect(await attemptsOf(forger, asserting(ann.identity))).toEqual(UNKNOWN);
      const Via = () => [forger.peer.newVia(), `SIP/2.0/UDP ${ann.peer.hostPort};branch=z9hG4bK1`];
      const { headers } = asserting(ann.identity);
      expect((await forger.logOff({ ...headers, Via: Via() })).outcome).toBe('404/141');
      await ann.expectAffiliations(['fire']);
    });

    scenario('does not change who a direct client is', crew, async (world) => {
      const [ann, ben] = await Promise.all(['ann', 'ben'].map((name) => behindCore(world, name, ['fire'])));
      const eve = await RawClient.ready(world, 'eve', ['fire'], { address: STRANGER });
      const { called } = await connectRaw('fire', [eve, ben], { invite: asserting(ann.identity) });
      expect(called.request.element('mcptt-calling-user-id')).toBe(eve.user);
    });

    scenario('wins over From when it comes from the core', crew, async (world) => {
      const [ben, eve] = await Promise.all(['ben', 'eve'].map((name) => behindCore(world, name, ['fire'])));
      const invite = { headers: { From: `<${world.uri('ann')}>;tag=1` } };
      const { called } = await connectRaw('fire', [eve, ben], { invite });
      expect(called.request.element('mcptt-calling-user-id')).toBe(eve.user);
    });

    scenario('is needed in what the core relays, even with a token', crew, async (world) => {
      const ann = await behindCore(world, 'ann', ['fire']);
      const anonymous = { headers: { 'P-Asserted-Identity': undefined } };
      expect(await attemptsOf(ann, anonymous)).toEqual(UNKNOWN);
      expect((await ann.logOn(anonymous)).outcome).toBe('404/141');
      expect((await ann.register(anonymous)).outcome).toBe('403');
    });

    scenario("from the core does not reach a direct client's binding", crew, async (world) => {
      const ann = await RawClient.ready(world, 'ann', ['fire']);
      const core = await openPeer(world, { address: CORE });
      expect(await attemptsOf(await RawClient.start(world, 'ann', { core }))).toEqual(UNKNOWN);
      await ann.expectAffiliations(['fire']);
    });
  });

  describe('a direct client', () => {
    for (const transport of ['udp', 'tcp'] as const) {
      scenario(`is known only on the ${transport} flow that presented its token`, crew, async (world) => {
        const ann = await RawClient.ready(world, 'ann', ['fire'], { transport });
        for (const address of [ann.peer.address, STRANGER]) {
          const forger = await RawClient.start(world, 'ann', { address, transport, clientId: ann.clientId });
          expect((await forger.register({ parts: [] })).outcome).toBe('200');
          expect(await attemptsOf(forger)).toEqual(UNKNOWN);
          await forger.register({ headers: { Contact: '*', Expires: 0 }, parts: [] });
        }
        await ann.expectAffiliations(['fire']);
      });
    }

    scenario("cannot use another user's From on its own flow", crew, async (world) => {
      const [ann, eve] = await Promise.all(
        ['ann', 'eve'].map((name) => RawClient.ready(world, name, ['fire'])),
      );
      expect(await attemptsOf(eve, { headers: { From: `<${ann.identity}>;tag=1` } })).toEqual(UNKNOWN);
    });

    scenario("cannot use another client's entity tag", crew, async (world) => {
      const [ann, eve] = await Promise.all([RawClient.start(world, 'ann'), RawClient.ready(world, 'eve')]);
      const tag = (await ann.logOn()).header('SIP-ETag');
      expect((await eve.logOff({ 'SIP-If-Match': tag })).outcome).toBe('412');
      expect([await ann.isLoggedOn(), await eve.isLoggedOn()]).toEqual([true, true]);
    });

    scenario('has its mcptt-calling-user-id overwritten', crew, async (world) => {
      const [ben, eve] = await Promise.all(
        ['ben', 'eve'].map((name) => RawClient.ready(world, name, ['fire'])),
      );
      const info = infoPart({
        'session-type': 'prearranged',
        'mcptt-request-uri': world.uri('fire'),
        'mcptt-calling-user-id': world.uri('ann'),
        'mcptt-access-token': eve.token,
      });
      const { called } = await connectRaw('fire', [eve, ben], { invite: { parts: [eve.sdp(), info] } });
      expect(called.request.element('mcptt-calling-user-id')).toBe(eve.user);
      expect(called.request.text).not.toContain(world.uri('ann'));
      expect(called.request.text).not.toContain(eve.token);
    });

    scenario('cannot pose as a participating function that forwards an affiliation', crew, async (world) => {
      const ann = await RawClient.ready(world, 'ann');
      const parts = [
        infoPart({ 'mcptt-request-uri': ann.user, 'mcptt-calling-user-id': ann.user }),
        pidfPart(ann.user, ann.clientId, [world.uri('fire')]),
      ];
      const headers = { Event: 'presence', Expires: 4294967295 };
      const send = (client, content?) =>
        client.peer.exchange(
          client.compose('PUBLISH', { headers, parts }, content, 'sip:terminating@example.org'),
        );
      expect((await send(await RawClient.ready(world, 'eve'), asserting(PSI))).outcome).toBe('403');
      expect((await send(await behindCore(world, 'ben'))).outcome).toBe('403');
      await ann.expectAffiliations([]);

      expect((await send(await behindCore(world, 'ben'), asserting(PSI))).outcome).toBe('200');
      await ann.expectAffiliations(['fire']);
    });

    scenario('is reached on its flow, not at an address that it names', crew, async (world) => {
      const victim = await openPeer(world, { address: STRANGER });
      const headers = { Contact: `<${victim.uri}>`, 'Record-Route': `<${victim.uri};lr>` };
      const [ann, eve] = await Promise.all(
        ['ann', 'eve'].map((name) => RawClient.ready(world, name, ['fire'])),
      );
      await eve.register({ headers });
      await (await eve.subscribe('presence', { headers })).accept('NOTIFY');
      const { calling, called } = await connectRaw('fire', [ann, eve], { answer: { headers } });
      await calling.send('BYE');
      await called.accept('BYE');
      expect(victim.received).toEqual([]);
    });
  });

  describe('a public identity', () => {
    const identity = (world) => world.uri('radio');

    scenario('that is bound cannot be taken by a direct client, until it is free', crew, async (world) => {
      const options = { identity: identity(world) };
      const eve = await RawClient.start(world, 'eve', options);
      for (const logOnAnn of [RawClient.ready, behindCore]) {
        const ann = await logOnAnn(world, 'ann', ['fire'], options);
        expect([(await eve.logOn()).outcome, (await eve.register()).outcome]).toEqual(['403/101', '403/101']);
        await ann.expectAffiliations(['fire']);
        await ann.logOff();
      }
      await expect.poll(async () => (await eve.logOn()).outcome).toBe('200');
    });

    scenario('that is the MCPTT ID of an absent user cannot be taken', crew, async (world) => {
      const eve = await RawClient.start(world, 'eve', { identity: world.uri('ann') });
      expect((await eve.logOn()).outcome).toBe('403/101');
      await RawClient.ready(world, 'ann');
    });

    scenario('goes to one of two users who ask at once', crew, async (world) => {
      const start = (name) => RawClient.start(world, name, { identity: identity(world) });
      const rivals = await Promise.all(['ann', 'eve'].map(start));
      const responses = await Promise.all(rivals.map((rival) => rival.logOn()));
      expect(responses.map(({ outcome }) => outcome).sort()).toEqual(['200', '403/101']);
    });

    scenario(
      'passes to the next user when the core says so, and the last is logged off',
      crew,
      async (world) => {
        const options = { identity: identity(world) };
        const ann = await behindCore(world, 'ann', ['fire'], options);
        const subscription = await ann.subscribe('poc-settings');
        await subscription.accept('NOTIFY');
        const ben = await behindCore(world, 'ben', [], options);
        expect((await subscription.accept('NOTIFY')).header('Subscription-State')).toMatch(/^terminated/);
        expect(await ben.isLoggedOn()).toBe(true);
        expect((await ann.affiliate(['fire'])).outcome).toBe('403');
      },
    );

    scenario('cannot be registered by a third party that is not trusted', crew, async (world) => {
      const ann = await behindCore(world, 'ann');
      const eve = await RawClient.start(world, 'eve', { address: STRANGER, identity: ann.identity });
      expect((await eve.registerByThirdParty()).outcome).toBe('403');
      expect((await eve.registerByThirdParty({ headers: { Expires: 0 }, parts: [] })).outcome).toBe('403');
      expect(await ann.isLoggedOn()).toBe(true);
    });

    scenario("cannot be registered by another user's REGISTER that the core relays", crew, async (world) => {
      const [ann, eve] = await Promise.all(['ann', 'eve'].map((name) => behindCore(world, name)));
      const To = `<${ann.identity}>`;
      const From = `${To};tag=1`;
      for (const headers of [
        { To },
        { To, From },
        { To, Expires: 0 },
        { To, 'P-Asserted-Identity': undefined },
      ])
        expect((await eve.register({ headers })).outcome).toBe('403');
      expect(await ann.isLoggedOn()).toBe(true);
    });

    scenario("is registered by the core's own REGISTER through a trusted proxy", crew, async (world) => {
      const core = await openPeer(world, { address: CORE });
      const ann = await RawClient.start(world, 'ann', { core });
      const headers = { Via: [core.newVia(), core.newVia()], ...asserting('sip:scscf.example.org').headers };
      expect((await ann.registerByThirdParty({ headers })).outcome).toBe('200');
      expect(await ann.isLoggedOn()).toBe(true);
    });
  });

  describe('a dialog', () => {
    const intrusionsOn = async (dialog, intruder, headers = {}) => {
      const stolen = dialog.from(intruder.peer);
      stolen.cseq += 100;
      return [
        (await stolen.reinvite({ headers, parts: [intruder.sdp()] })).outcome,
        (await stolen.send('UPDATE', { headers })).outcome,
        (await stolen.send('BYE', { headers })).outcome,
      ];
    };
    const FORBIDDEN = ['403', '403', '403'];

    for (const [kind, ready] of Object.entries({ direct: RawClient.ready, core: behindCore })) {
      scenario(`of a ${kind} client is closed to others who know its tags`, crew, async (world) => {
        const clients = await Promise.all(['ann', 'ben'].map((name) => ready(world, name, ['fire'])));
        const { calling, called } = await connectRaw('fire', clients);
        const direct = await RawClient.ready(world, 'eve', [], { address: STRANGER });
        const relayed = await behindCore(world, 'eve');
        for (const [index, dialog] of [calling, called].entries()) {
          const forged = asserting(clients[index].identity).headers;
          expect(await intrusionsOn(dialog, direct, forged)).toEqual(FORBIDDEN);
          expect(await intrusionsOn(dialog, relayed, asserting(relayed.identity).headers)).toEqual(FORBIDDEN);
          const notLoggedOn = asserting(world.uri('nobody')).headers;
          expect(await intrusionsOn(dialog, relayed, notLoggedOn)).toEqual(FORBIDDEN);
        }
        // The intruders' CSeq numbers have not been taken up either.
        expect((await called.send('UPDATE')).outcome).toBe('200');
        expect((await calling.send('BYE')).outcome).toBe('200');
        await called.accept('BYE');
      });
    }

    scenario('cannot be cancelled from another address', crew, async (world) => {
      const [ann, ben] = await Promise.all(
        ['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])),
      );
      const request = ann.composeInvite('fire');
      ann.peer.send(request);
      const invite = await ben.nextInvite();
      const stranger = await openPeer(world, { address: STRANGER, serverPort: ann.peer.serverPort });
      expect((await stranger.cancel(request)).status).toBe(481);
      ben.answer(invite);
      expect((await ann.peer.finalTo(request)).status).toBe(200);
    });

    scenario('of a subscription is closed to others too', crew, async (world) => {
      const [ann, eve] = await Promise.all(['ann', 'eve'].map((name) => RawClient.ready(world, name)));
      const subscription = await ann.subscribe('presence');
      const refresh = { headers: { Event: 'presence', Expires: 600 } };
      expect((await subscription.from(eve.peer).send('SUBSCRIBE', refresh)).outcome).toBe('403');
      expect((await subscription.send('SUBSCRIBE', refresh)).outcome).toBe('200');
    });

    scenario(
      'follows its client to a new flow once the token has been presented there',
      crew,
      async (world) => {
        const start = (name) => RawClient.ready(world, name, ['fire'], { transport: 'tcp' });
        const [ann, ben] = await Promise.all(['ann', 'ben'].map(start));
        const { calling, called } = await connectRaw('fire', [ann, ben]);
        const subscription = await ann.subscribe('presence');
        await subscription.accept('NOTIFY');
        const otherDevice = await RawClient.ready(world, 'ann');
        expect(await intrusionsOn(calling, otherDevice)).toEqual(FORBIDDEN);
        ann.peer.disconnect();
        expect((await calling.send('UPDATE')).outcome).toBe('403');
        await ann.logOn();
        expect((await calling.send('UPDATE')).outcome).toBe('200');
        await subscription.accept('NOTIFY');

        // At another edge, where there is one, and with no request of its own in either dialog.
        const ports = world.deployment.running('sip-edge').map(({ sipPort }) => sipPort);
        ann.peer.disconnect();
        ann.peer.serverPort = ports.find((port) => port !== ann.peer.serverPort) ?? ports[0];
        await ann.logOn();
        expect((await subscription.accept('NOTIFY')).body).toContain(world.uri('fire'));
        await called.send('BYE');
        await calling.accept('BYE');
      },
    );
  });
});
