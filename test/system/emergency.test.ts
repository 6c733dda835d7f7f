// Emergencies, imminent peril and alerts between hand-written clients.
import { describe, expect } from 'vitest';
import { infoPart } from '../support/raw-bodies';
import { connectAll, RawClient, rawCrew } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const TRIO = ['ann', 'ben', 'cat'];
const fire = (options = {}, users = {}) => ({ users, groups: { fire: { members: TRIO, ...options } } });
const lacking = (right) => ({ ann: { rights: { [right]: false } } });
const EMERGENCY = { 'emergency-ind': true, 'alert-ind': false };
const WITH_ALERT = { 'emergency-ind': true, 'alert-ind': true };
const TOP = { 'Resource-Priority': 'mcpttp.15' };
const LOCATION = [
  'application/vnd.3gpp.mcptt-location-info+xml',
  `<location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0"><Report ReportType="Emergency"><CurrentLocation>
<CurrentCoordinate><longitude><threebytes>77</threebytes></longitude><latitude><threebytes>4242</threebytes></latitude>
</CurrentCoordinate></CurrentLocation></Report></location-info>`,
];

/** The indicators of a message, and its Resource-Priority. */
const stateIn = (message) =>
  [
    ...['emergency', 'alert', 'imminentperil'].flatMap((name) => {
      const value = message.element(`${name}-ind`);
      return value ? `${name}=${value}` : [];
    }),
    ...message.headers('Resource-Priority'),
  ].join(' ');

const change = (client, dialog, info, headers?) =>
  dialog.reinvite({ headers, parts: [client.sdp(), infoPart(info)] });

async function reinvited(client, dialog) {
  const request = await dialog.accept('INVITE', { parts: [client.sdp()] });
  await dialog.next('ACK');
  return request;
}

/** Ann and Ben are in a call. Cat is affiliated, and has refused. */
async function running(world, content?) {
  const [ann, ben, cat] = await rawCrew(world, TRIO, ['fire']);
  const [[calling, called]] = await Promise.all([
    connectAll('fire', [ann, ben], content),
    cat.nextInvite().then((invite) => cat.peer.respond(invite, 486)),
  ]);
  const refusal = ({ msg, user }) => msg === 'member refused' && user === cat.user;
  await expect.poll(() => world.deployment.logs.some(refusal)).toBe(true);
  return { ann, ben, cat, calling, called };
}

onEachDeployment({}, (scenario, shape) => {
  describe('calls', () => {
    scenario(
      'an emergency affiliates its caller, past N2 and N6, and invites with its priority',
      {
        users: { ann: { maxAffiliations: 1, maxGroupCalls: 1, organisation: 'County Fire' } },
        groups: { fire: TRIO, medics: ['ann', 'dan'] },
      },
      async (world) => {
        const [ann, dan] = await rawCrew(world, ['ann', 'dan'], ['medics']);
        await connectAll('medics', [ann, dan]);
        const ben = await RawClient.ready(world, 'ben', ['fire']);
        const info = infoPart({
          'session-type': 'prearranged',
          'mcptt-request-uri': world.uri('fire'),
          ...WITH_ALERT,
          'mc-org': 'Forged',
        });
        const [{ response }, { request }] = await connectAll('fire', [ann, ben], {
          headers: TOP,
          parts: [ann.sdp(), info, LOCATION],
        });
        expect(response.outcome).toBe('200');
        expect(stateIn(request)).toBe('emergency=true alert=true mcpttp.15');
        expect(['mc-org', 'latitude'].map((name) => request.element(name))).toEqual(['County Fire', '4242']);
        await ann.expectAffiliations(['medics', 'fire']);
      },
    );

    scenario(
      'one that the group does not allow gets 403, and its affiliation is rolled back',
      fire({ emergencyCall: ['ben'] }),
      async (world) => {
        const ann = await RawClient.ready(world, 'ann');
        const { response } = await ann.call('fire', { info: EMERGENCY, headers: TOP });
        expect([response.outcome, stateIn(response)]).toEqual(['403', 'emergency=false alert=false']);
        await ann.expectAffiliations([]);
      },
    );

    scenario(
      'an alert that is refused gives 200/149, and INFO after the ACK',
      fire({}, lacking('allow-activate-emergency-alert')),
      async (world) => {
        const { calling, called } = await running(world, { info: WITH_ALERT, headers: TOP });
        expect(calling.response.outcome).toBe('200/149');
        expect(stateIn(called.request)).toBe('emergency=true alert=false mcpttp.15');
        const info = await calling.accept('INFO');
        expect([info.header('Info-Package'), stateIn(info)]).toEqual([
          'g.3gpp.mcptt-info',
          'emergency=true alert=false',
        ]);
      },
    );

    scenario(
      'imminent peril, emergency and cancel reach participants by re-INVITE, and others by MESSAGE',
      fire(),
      async (world) => {
        const { ann, ben, cat, calling, called } = await running(world);
        for (const [info, priority, told] of [
          [{ 'imminentperil-ind': true }, 'mcpttp.10', 'imminentperil=true'],
          [WITH_ALERT, 'mcpttp.15', 'emergency=true alert=true'],
          [{ 'emergency-ind': false, 'alert-ind': false }, 'mcpttp.0', 'emergency=false alert=false'],
        ]) {
          expect((await change(ben, called, info, { 'Resource-Priority': priority })).outcome).toBe('200');
          const [request, message] = await Promise.all([reinvited(ann, calling), cat.nextMessage()]);
          expect([stateIn(request), stateIn(message)]).toEqual([`${told} ${priority}`, told]);
          for (const one of [request, message]) expect(one.element('mcptt-calling-user-id')).toBe(ben.user);
        }
      },
    );

    scenario(
      'a cancel without the right gets 403, and imminent peril in an emergency 200/149',
      fire({}, lacking('allow-cancel-group-emergency')),
      async (world) => {
        const { ann, calling } = await running(world, { info: EMERGENCY, headers: TOP });
        const refused = await change(ann, calling, { 'emergency-ind': false });
        expect([refused.outcome, stateIn(refused)]).toEqual(['403', 'emergency=true']);
        expect((await change(ann, calling, { 'imminentperil-ind': true })).outcome).toBe('200/149');
        expect(stateIn(await calling.accept('INFO'))).toBe('emergency=true imminentperil=false');
      },
    );

    scenario('TNG2 returns the call to normal priority', fire({ emergencySeconds: 0.5 }), async (world) => {
      const { ann, ben, cat, calling, called } = await running(world);
      await change(ann, calling, EMERGENCY, TOP);
      expect([stateIn(await cat.nextMessage()), stateIn(await cat.nextMessage())]).toEqual([
        'emergency=true alert=false',
        'emergency=false',
      ]);
      expect(stateIn(await reinvited(ann, calling))).toBe('emergency=false mcpttp.0');
      expect([stateIn(await reinvited(ben, called)), stateIn(await reinvited(ben, called))]).toEqual([
        'emergency=true alert=false mcpttp.15',
        'emergency=false mcpttp.0',
      ]);
    });
  });

  describe('alerts', () => {
    scenario('a client that restarts is told again of one that is open', fire(), async (world) => {
      const [ann, ben] = await rawCrew(world, ['ann', 'ben'], ['fire']);
      await ann.message('fire', { 'alert-ind': true });
      await ben.nextMessage();
      const restarted = await RawClient.ready(world, 'ben', ['fire'], { clientId: ben.clientId });
      expect((await restarted.nextMessage()).element('mcptt-calling-user-id')).toBe(ann.user);
    });

    scenario(
      'one that comes with a call that cannot start is raised, and affiliates',
      fire(),
      async (world) => {
        const ann = await RawClient.ready(world, 'ann');
        const { response } = await ann.call('fire', { info: WITH_ALERT, headers: TOP });
        expect([response.outcome, stateIn(response)]).toEqual(['480', 'alert=true']);
        await ann.expectAffiliations(['fire']);
        const ben = await RawClient.ready(world, 'ben', ['fire']);
        expect(stateIn(await ben.nextMessage())).toBe('alert=true');
      },
    );

    scenario(
      'one is raised, told to a later affiliate, and cancelled by another user',
      fire({}, { ann: { organisation: 'County Fire' } }),
      async (world) => {
        const [ann, ben] = await Promise.all([
          RawClient.ready(world, 'ann'),
          RawClient.ready(world, 'ben', ['fire']),
        ]);
        expect((await ann.message('fire', { 'alert-ind': true }, [LOCATION])).outcome).toBe('200');
        const receipt = await ann.nextMessage();
        expect(
          ['alert-ind', 'alert-ind-rcvd', 'mcptt-client-id'].map((name) => receipt.element(name)),
        ).toEqual(['true', 'true', ann.clientId]);
        await ann.expectAffiliations(['fire']);

        const cat = await RawClient.ready(world, 'cat', ['fire']);
        const elements = [
          'mcptt-request-uri',
          'mcptt-calling-user-id',
          'mcptt-calling-group-id',
          'alert-ind',
          'mc-org',
          'latitude',
        ];
        for (const client of [ben, cat]) {
          const alert = await client.nextMessage();
          expect(elements.map((name) => alert.element(name))).toEqual([
            client.user,
            ann.user,
            world.uri('fire'),
            'true',
            'County Fire',
            '4242',
          ]);
        }

        expect((await ben.message('fire', { 'alert-ind': false, 'originated-by': ann.user })).outcome).toBe(
          '200',
        );
        for (const client of [ann, ben, cat]) {
          const cancel = await client.nextMessage();
          expect([stateIn(cancel), cancel.element('originated-by')]).toEqual(['alert=false', ann.user]);
        }
      },
    );

    scenario(
      'one on a preconfigured group gets 403/168, and its affiliation is rolled back',
      fire({ preconfiguredUseOnly: true }),
      async (world) => {
        const ann = await RawClient.ready(world, 'ann');
        expect((await ann.message('fire', { 'alert-ind': true })).outcome).toBe('403/168');
        await ann.expectAffiliations([]);
      },
    );
  });

  scenario(
    'the emergency outlives the call and its processes, until a MESSAGE cancels it',
    fire(),
    async (world) => {
      const { deployment } = world;
      const [ann, ben] = await rawCrew(world, ['ann', 'ben'], ['fire']);
      const hangUp = ([calling, called]) => Promise.all([calling.send('BYE'), called.accept('BYE')]);
      await hangUp(await connectAll('fire', [ann, ben], { info: WITH_ALERT, headers: TOP }));
      if (shape === 'separate processes') {
        const service = 'controlling-function';
        await Promise.all(deployment.running(service).map(({ program }) => program.kill('SIGKILL')));
        await deployment.launch([service]);
      }

      const cat = await RawClient.ready(world, 'cat', ['fire']);
      expect([stateIn(await cat.nextMessage()), stateIn(await cat.nextMessage())]).toEqual([
        'alert=true',
        'emergency=true alert=true',
      ]);
      await cat.affiliate([]);
      await cat.expectAffiliations([]);
      const next = await connectAll('fire', [ben, ann]);
      expect(stateIn(next[1].request)).toBe('emergency=true alert=false mcpttp.15');
      expect(stateIn(await reinvited(ben, next[0]))).toBe('emergency=true alert=true mcpttp.15');
      await hangUp(next);

      expect((await ann.message('fire', { 'emergency-ind': false, 'alert-ind': false })).outcome).toBe('200');
      expect(stateIn(await ben.nextMessage())).toBe('emergency=false alert=false');
      if (shape === 'separate processes')
        await expect.poll(() => deployment.livingRecords()).not.toContain(`group-call ${world.uri('fire')}`);
      expect(stateIn((await connectAll('fire', [ben, ann]))[1].request)).toBe('');
    },
  );
});
