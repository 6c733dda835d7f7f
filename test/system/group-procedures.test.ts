// Chat, rejoining, late entry, broadcast, acknowledged set-up and the roster, between hand-written clients.
import { describe, expect } from 'vitest';
import { speech } from '../support/calls';
import { connectAll, RawClient, rawCrew } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';
import { PeerDialog } from '../support/sip-peer';

const TRIO = ['ann', 'ben', 'cat'];
const CHAT = { info: { 'session-type': 'chat' } };
const fire = (options = {}, members = TRIO) => ({ groups: { fire: { members, ...options } } });
const lounge = (options = {}) => ({ groups: { lounge: { members: TRIO, kind: 'chat', ...options } } });
const withBenRequired = (options) => fire(options, ['ann', { ben: { required: true } }, 'cat']);

async function refuseNext(client, status) {
  client.peer.respond(await client.nextInvite(), status);
}

const rosterIn = ({ body }) =>
  [...body.matchAll(/<user entity="sip:([a-z]+)/g)].map(([, name]) => name).sort();

onEachDeployment({ shapes: ['one process'] }, (scenario) => {
  describe('chat', () => {
    scenario(
      'affiliates those who enter, invites nobody, and carries their voice',
      lounge(),
      async (world) => {
        const [ann, ben, cat] = await Promise.all([
          world.ready('ann', []),
          RawClient.ready(world, 'ben'),
          world.ready('cat', ['lounge']),
        ]);
        const talking = await ann.call(world.uri('lounge'), { info: { sessionType: 'chat' } }).answered;
        const { response } = await ben.call('lounge', CHAT);
        expect([response.outcome, response.header('P-Answer-State')]).toEqual(['200', undefined]);
        expect(response.uriIn('Contact').split('@')[0]).toBe(talking.sessionIdentity.split('@')[0]);
        await ben.expectAffiliations(['lounge']);

        const voice = new Promise((heard) => ben.media.speech.once('message', heard));
        expect((await talking.requestFloor()).type).toBe('granted');
        await talking.talk(speech(1));
        expect((await voice)[1] & 0x7f).toBe(99);
        expect(cat.callInbox.waiting).toEqual([]);
      },
    );

    scenario(
      'rolls the affiliation back when it refuses with 403/106',
      lounge({ join: ['ben'] }),
      async (world) => {
        const ann = await RawClient.ready(world, 'ann');
        expect((await ann.call('lounge', CHAT)).response.outcome).toBe('403/106');
        await ann.expectAffiliations([]);
      },
    );

    scenario(
      'refuses with 486/102 a user who is at N2',
      { users: { ann: { maxAffiliations: 1 } }, groups: { ...lounge().groups, ...fire().groups } },
      async (world) => {
        const ann = await RawClient.ready(world, 'ann', ['fire']);
        expect((await ann.call('lounge', CHAT)).response.outcome).toBe('486/102');
        await ann.expectAffiliations(['fire']);
      },
    );
  });

  describe('a running call', () => {
    scenario(
      'is rejoined by its session identity, and after its end that gets 404/137',
      fire(),
      async (world) => {
        const clients = await rawCrew(world, TRIO, ['fire']);
        const [ann, ben, cat] = await connectAll('fire', clients);
        const rejoin = { uri: cat.request.uriIn('Contact'), info: { 'mcptt-request-uri': undefined } };
        await cat.send('BYE');
        const again = await clients[2].call('fire', rejoin);
        expect(again.response.outcome).toBe('200');
        await Promise.all([ann.send('BYE'), ben.send('BYE')]);
        await again.accept('BYE');
        expect((await clients[2].call('fire', rejoin)).response.outcome).toBe('404/137');
      },
    );

    scenario(
      'invites a member who affiliates, and releases it when it deaffiliates',
      fire(),
      async (world) => {
        const [ann] = await connectAll('fire', await rawCrew(world, ['ann', 'ben'], ['fire']));
        const cat = await RawClient.ready(world, 'cat', ['fire']);
        const invite = await cat.nextInvite();
        expect(invite.element('mcptt-calling-user-id')).toBe(world.uri('ann'));
        const late = cat.answer(invite);
        await late.next('ACK');
        await cat.affiliate([]);
        await late.accept('BYE');
        expect((await ann.send('UPDATE')).outcome).toBe('200');
      },
    );

    scenario('ends at TNG3', fire({ maxDurationSeconds: 2 }), async (world) => {
      const dialogs = await connectAll('fire', await rawCrew(world, TRIO, ['fire']));
      const byes = await Promise.all(dialogs.map((dialog) => dialog.accept('BYE')));
      expect(byes).toHaveLength(3);
      expect(await world.deployment.metric('wilco_group_calls_ended_total{cause="max-duration"')).toBe(1);
    });

    scenario(
      'as a broadcast lets only its initiator talk, and ends when that stops',
      fire(),
      async (world) => {
        const [ann, ben] = await world.crew(['ann', 'ben'], ['fire']);
        const call = await ann.call(world.uri('fire'), { info: { broadcast: true }, implicitRequest: true })
          .answered;
        const leg = await (await ben.nextCall()).answered;
        expect(`${leg.invite.body}`).toContain('<broadcast-ind>true<');
        await leg.nextFloor('taken');
        expect(await leg.requestFloor()).toMatchObject({ type: 'deny', cause: 5 });
        await call.talk(speech());
        await call.releaseFloor();
        expect(await leg.nextFrames(5)).toEqual(speech());
        for (const { ended } of [call, leg]) expect((await ended).reason).toBe('released');
      },
    );
  });

  describe('set-up', () => {
    scenario(
      'answers Unconfirmed before any member has, and ends the call if none does',
      fire(),
      async (world) => {
        const [ann, ben] = await rawCrew(world, ['ann', 'ben'], ['fire']);
        const calling = await ann.call('fire');
        expect([calling.response.outcome, calling.response.header('P-Answer-State')]).toEqual([
          '200',
          'Unconfirmed',
        ]);
        await refuseNext(ben, 486);
        await calling.accept('BYE');
      },
    );

    scenario('waits for the required member', withBenRequired({}), async (world) => {
      const [ann, ben, cat] = await rawCrew(world, TRIO, ['fire']);
      const calling = ann.call('fire');
      const other = cat.answer(await cat.nextInvite());
      await other.next('ACK');
      // Its answer passes the controlling function behind the member's 200.
      expect((await other.reinvite({ parts: [cat.sdp()] })).outcome).toBe('200');
      expect(ann.peer.received.filter(({ method, status }) => method === 'INVITE' && status >= 200)).toEqual(
        [],
      );
      ben.answer(await ben.nextInvite());
      const { response } = await calling;
      expect([response.outcome, response.header('P-Answer-State')]).toEqual(['200', undefined]);
    });

    scenario(
      'proceeds with 200/111 at TNG1',
      withBenRequired({ requiredMembersSeconds: 0.5 }),
      async (world) => {
        const [ann, , cat] = await rawCrew(world, TRIO, ['fire']);
        const startedAt = performance.now();
        const [{ response }] = await connectAll('fire', [ann, cat]);
        expect(response.warning).toBe('111 group call proceeded without all required group members');
        expect(performance.now() - startedAt).toBeGreaterThan(490);
      },
    );

    scenario(
      'abandons with 480/112, BYE and CANCEL at TNG1',
      withBenRequired({ requiredMembersSeconds: 2, withoutRequiredMembers: 'abandon' }),
      async (world) => {
        const [ann, ben, cat] = await rawCrew(world, TRIO, ['fire']);
        const connecting = connectAll('fire', [ann, cat]);
        const invite = await ben.nextInvite();
        ben.peer.respond(invite, 180);
        const [calling, answered] = await connecting;
        expect(calling.response.outcome).toBe('480/112');
        await answered.accept('BYE');
        expect((await ben.peer.nextRequest('CANCEL')).branch).toBe(invite.branch);
      },
    );

    scenario(
      "passes a required member's refusal on with 112",
      withBenRequired({ withoutRequiredMembers: 'abandon' }),
      async (world) => {
        const [ann, ben] = await rawCrew(world, TRIO, ['fire']);
        const [{ response }] = await Promise.all([ann.call('fire'), refuseNext(ben, 486)]);
        expect(response.outcome).toBe('486/112');
      },
    );

    scenario(
      'refuses with 480/162 when too few are affiliated',
      fire({ minimumAffiliated: 3 }),
      async (world) => {
        const [ann] = await rawCrew(world, ['ann', 'ben'], ['fire']);
        expect((await ann.call('fire')).response.outcome).toBe('480/162');
      },
    );

    scenario('invites a further member when one refuses', fire({ maxParticipants: 2 }), async (world) => {
      const [ann, ben, cat] = await rawCrew(world, TRIO, ['fire']);
      const [[{ response }]] = await Promise.all([connectAll('fire', [ann, cat]), refuseNext(ben, 603)]);
      expect(response.outcome).toBe('200/122');
    });
  });

  describe('the conference event package', () => {
    async function subscribe(client, session, group) {
      const request = client.compose(
        'SUBSCRIBE',
        { headers: { Event: 'conference', Expires: 3600 }, parts: [client.about(group)] },
        {},
        session,
      );
      return PeerDialog.asCaller(client.peer, request, await client.peer.exchange(request));
    }

    scenario('tells who is in the call until it ends, and then answers 404/137', fire(), async (world) => {
      const clients = await rawCrew(world, TRIO, ['fire']);
      const [ann, ben, cat] = await connectAll('fire', clients);
      const where = [ann.response.uriIn('Contact'), world.uri('fire')];
      const watch = await subscribe(clients[0], ...where);
      const rosterBecomes = async (names) => {
        for (;;) {
          const notify = await watch.accept('NOTIFY');
          if (`${rosterIn(notify)}` === `${names}`) return notify;
        }
      };
      const first = await rosterBecomes(TRIO);
      expect(first.header('Content-Type')).toBe('application/conference-info+xml');
      expect(first.body).toContain(`entity="${world.uri('fire')}"`);
      await cat.send('BYE');
      await rosterBecomes(['ann', 'ben']);
      await ben.send('BYE');
      expect((await rosterBecomes([])).header('Subscription-State')).toMatch(/^terminated/);
      expect((await subscribe(clients[0], ...where)).response.outcome).toBe('404/137');
    });

    scenario(
      'is refused with 403/138 without the right, and with 480/105 in a broadcast',
      fire({ conferenceState: ['ann'] }),
      async (world) => {
        const clients = await rawCrew(world, ['ann', 'ben'], ['fire']);
        const [ann] = await connectAll('fire', clients, { info: { 'broadcast-ind': true } });
        const answers = await Promise.all(
          clients.map((one) => subscribe(one, ann.response.uriIn('Contact'), world.uri('fire'))),
        );
        expect(answers.map(({ response }) => response.outcome)).toEqual(['480/105', '403/138']);
      },
    );
  });
});
