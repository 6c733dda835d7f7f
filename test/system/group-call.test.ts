import { infoOf } from '@wilco/client';
import { featureTagsIn } from '@wilco/mcptt';
import { header, headerLines } from '@wilco/sip';
import { describe, expect } from 'vitest';
import { connect, expectToBeHeard, refusalOf, speech } from '../support/calls';
import { onEachDeployment } from '../support/scenarios';

const trio = { groups: { fire: ['ann', 'ben', 'cat'] } };
const MANUAL = { answerMode: 'manual' } as const;

onEachDeployment({}, (scenario) => {
  describe('set-up', () => {
    scenario(
      'invites the affiliated members, who hear the caller',
      { groups: { fire: ['ann', 'ben', 'cat', 'dan'] } },
      async ({ crew, ready, uri }) => {
        const [ann, ben, cat] = await crew(['ann', 'ben', 'cat'], ['fire']);
        const dan = await ready('dan', []);
        const call = await ann.call(uri('fire'), { implicitRequest: true }).answered;
        expect(call.remoteMedia.floor).toMatchObject({ implicitRequest: true, granted: true });
        expect(call.warnings).toEqual([]);

        const heard = await Promise.all([ben, cat].map((member) => member.nextCall()));
        for (const leg of heard) expect((await leg.nextFloor('taken')).grantedParty).toBe(uri('ann'));
        await call.talk(speech());
        for (const leg of heard) expect(await leg.nextFrames(5)).toEqual(speech());
        expect(call.voiceInbox.waiting).toEqual([]);
        expect(dan.callInbox.waiting).toEqual([]);
      },
    );

    scenario('tells a member who calls which group, and names the session', trio, async ({ crew, uri }) => {
      const [call, leg] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
      expect(infoOf(leg.invite)).toEqual({
        sessionType: 'prearranged',
        requestUri: uri('ben'),
        callingUserId: uri('ann'),
        callingGroupId: uri('fire'),
      });
      expect(header(leg.invite, 'Answer-Mode')).toBe('Auto');
      expect(header(leg.invite, 'P-Asserted-Identity')).toBe('<sip:terminating@example.org>');
      expect(featureTagsIn(headerLines(leg.invite, 'Accept-Contact'))).toMatchObject({
        mcptt: true,
        icsi: true,
      });
      for (const message of [leg.invite, call.response]) {
        expect(featureTagsIn(headerLines(message, 'Contact'))).toEqual({
          mcptt: true,
          icsi: true,
          isfocus: true,
        });
      }
      expect(header(call.response, 'P-Asserted-Identity')).toBe('<sip:controlling@example.org>');
      expect(header(call.response, 'Session-Expires')).toBe('1800;refresher=uac');
      expect(leg.sessionIdentity.split('@')[0]).toBe(call.sessionIdentity.split('@')[0]);
    });

    scenario('overwrites the calling user that a client claims', trio, async ({ crew, uri }) => {
      const [ann, ben] = await crew(['ann', 'ben'], ['fire']);
      ann.call(uri('fire'), { info: { callingUserId: uri('cat') } });
      expect((await ben.nextCall()).caller).toBe(uri('ann'));
    });

    scenario(
      'rings a member who answers manually, and answers the caller only then',
      trio,
      async ({ ready, uri }) => {
        const [ann, ben] = await Promise.all([ready('ann', ['fire']), ready('ben', ['fire'], MANUAL)]);
        let call;
        await new Promise((ringing) => {
          call = ann.call(uri('fire'), { onProgress: ({ status }) => status === 180 && ringing() });
        });
        const leg = await ben.nextCall();
        expect(header(leg.invite, 'Answer-Mode')).toBe('Manual');
        expect(call.phase).toBe('setting-up');
        await Promise.all([leg.answer(), call.answered]);
        await expectToBeHeard(call, [leg]);
      },
    );

    scenario('tells a member who answers late who is talking', trio, async ({ crew, ready, uri }) => {
      const cat = await ready('cat', ['fire'], MANUAL);
      const [call] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
      await call.requestFloor();
      const late = await (await cat.nextCall()).answer();
      expect((await late.nextFloor('taken')).grantedParty).toBe(uri('ann'));
    });

    scenario('connects UDP and TCP clients with different payload formats', trio, async ({ ready, uri }) => {
      const clients = await Promise.all([
        ready('ann', ['fire'], { transport: 'tcp', payloadType: 104, octetAlign: true }),
        ready('ben', ['fire'], { octetAlign: false }),
        ready('cat', ['fire'], { transport: 'tcp', octetAlign: true }),
      ]);
      const [ann, ben, cat] = await connect(uri('fire'), clients);
      await expectToBeHeard(ann, [ben, cat]);
      await expectToBeHeard(ben, [ann, cat], speech(5, 20));
    });

    scenario('passes on the best refusal when every member refuses', trio, async ({ crew, ready, uri }) => {
      const members = await crew(['ben', 'cat'], ['fire'], MANUAL);
      const call = (await ready('ann', ['fire'])).call(uri('fire'));
      const [ben, cat] = await Promise.all(members.map((member) => member.nextCall()));
      ben.decline(486);
      cat.decline();
      expect(await refusalOf(call.answered)).toBe('480/110');
    });

    scenario('goes on when one member refuses and another accepts', trio, async ({ crew, ready, uri }) => {
      const members = await crew(['ben', 'cat'], ['fire'], MANUAL);
      const call = (await ready('ann', ['fire'])).call(uri('fire'));
      const [ben, cat] = await Promise.all(members.map((member) => member.nextCall()));
      ben.decline(603);
      await Promise.all([cat.answer(), call.answered]);
      await expectToBeHeard(call, [cat]);
    });

    scenario('keeps the leg through a re-INVITE and an UPDATE', trio, async ({ crew, uri }) => {
      const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
      for (const call of [ann, ben]) {
        const { port } = call.remoteMedia.speech;
        expect((await call.refresh('INVITE')).status).toBe(200);
        expect((await call.refresh('UPDATE')).status).toBe(200);
        expect(call.remoteMedia.speech.port).toBe(port);
      }
      await expectToBeHeard(ben, [ann]);
    });

    scenario(
      'marks the log lines of every service on the way with one call id',
      trio,
      async ({ crew, uri, deployment }) => {
        const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
        await expectToBeHeard(ann, [ben]);
        const started = () =>
          deployment.logs.find(({ msg, group }) => msg === 'call started' && group === uri('fire'));
        await expect.poll(started).toBeDefined();
        const { callId } = started();
        const services = () =>
          new Set(deployment.logs.filter((line) => line.callId === callId).map(({ service }) => service));
        // The document services are asked only when a cache misses.
        await expect
          .poll(() => [...services()])
          .toEqual(
            expect.arrayContaining([
              'sip-edge',
              'participating-function',
              'controlling-function',
              'affiliation',
              'media',
            ]),
          );
      },
    );
  });

  describe('several devices', () => {
    scenario(
      "invites each of a member's devices, and the caller's other one",
      trio,
      async ({ crew, uri }) => {
        const [ann, ...listeners] = await connect(
          uri('fire'),
          await crew(['ann', 'ann', 'ben', 'ben'], ['fire']),
        );
        await expectToBeHeard(ann, listeners);
      },
    );

    scenario(
      'invites only the devices at which a member is affiliated',
      trio,
      async ({ crew, ready, uri }) => {
        const idle = await ready('ben', []);
        const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
        await expectToBeHeard(ann, [ben]);
        expect(idle.callInbox.waiting).toEqual([]);
      },
    );

    scenario("does not take the caller's own device for an answer", trio, async ({ crew, ready, uri }) => {
      const ben = await ready('ben', ['fire'], MANUAL);
      const [ann, other] = await crew(['ann', 'ann'], ['fire']);
      const call = ann.call(uri('fire'));
      const own = await (await other.nextCall()).answered;
      (await ben.nextCall()).decline(486);
      expect(await refusalOf(call.answered)).toBe('486');
      expect((await own.ended).reason).toBe('released');
    });
  });

  describe('joining', () => {
    scenario(
      'lets a late joiner in with 200/123, and grants it an idle floor',
      trio,
      async ({ crew, ready, uri }) => {
        const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
        const cat = await (await ready('cat', ['fire'])).call(uri('fire'), { implicitRequest: true })
          .answered;
        expect(cat.warnings).toEqual(['123 MCPTT session already exists']);
        expect(cat.remoteMedia.floor).toMatchObject({ implicitRequest: true, granted: true });
        await expectToBeHeard(cat, [ann, ben]);
      },
    );

    scenario('withdraws the invitation of a member who calls in instead', trio, async ({ crew, uri }) => {
      const [ann, ben] = await crew(['ann', 'ben'], ['fire'], MANUAL);
      const first = ann.call(uri('fire'));
      const invitation = await ben.nextCall();
      const second = await ben.call(uri('fire')).answered;
      expect((await invitation.ended).reason).toBe('cancelled');
      await expectToBeHeard(await first.answered, [second]);
    });

    scenario('makes one call of calls that start at the same moment', trio, async ({ crew, uri }) => {
      const clients = await crew(['ann', 'ben', 'cat'], ['fire'], MANUAL);
      const calls = await Promise.all(clients.map((client) => client.call(uri('fire')).answered));
      expect(calls.flatMap((call) => call.warningCodes)).toEqual([123, 123]);
      await expectToBeHeard(calls[0], calls.slice(1));
    });

    scenario('replaces the leg of a client that has restarted', trio, async ({ crew, ready, uri }) => {
      const clients = await crew(['ann', 'ben'], ['fire']);
      const [ann] = await connect(uri('fire'), clients);
      await clients[1].close();
      const again = await ready('ben', ['fire'], { clientId: clients[1].clientId });
      const ben = await again.call(uri('fire')).answered;
      await expectToBeHeard(ann, [ben]);
      await ben.hangUp();
      expect((await ann.ended).reason).toBe('released');
    });
  });

  describe('floor control', () => {
    scenario("denies a second talker, and forwards only the holder's voice", trio, async ({ crew, uri }) => {
      const [ann, ben, cat] = await connect(uri('fire'), await crew(['ann', 'ben', 'cat'], ['fire']));
      await ann.requestFloor();
      expect(await ben.requestFloor()).toMatchObject({ type: 'deny', cause: 1 });
      await ben.sendVoice(speech(3, 40));
      expect((await ben.nextFloor('revoke')).cause).toBe(3);
      await ann.talk(speech());
      expect(await cat.nextFrames(5)).toEqual(speech());
      await ann.releaseFloor();
      await cat.nextFloor('idle');
    });

    scenario('frees the floor when the talker leaves', trio, async ({ crew, uri }) => {
      const [ann, ben, cat] = await connect(uri('fire'), await crew(['ann', 'ben', 'cat'], ['fire']));
      await ann.requestFloor();
      await ben.nextFloor('taken');
      await ann.hangUp();
      await ben.nextFloor('idle');
      await expectToBeHeard(ben, [cat]);
    });

    scenario(
      'denies a receive-only member',
      { groups: { fire: ['ann', { ben: { receiveOnly: true } }] } },
      async ({ crew, uri }) => {
        const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
        expect(await ben.requestFloor()).toMatchObject({ type: 'deny', cause: 5 });
        await expectToBeHeard(ann, [ben]);
      },
    );

    scenario(
      "caps the floor priority at the member's",
      { groups: { fire: [{ ann: { priority: 3 } }, 'ben'] } },
      async ({ crew, uri }) => {
        const [ann] = await crew(['ann', 'ben'], ['fire']);
        expect((await ann.call(uri('fire'), { priority: 7 }).answered).remoteMedia.floor.priority).toBe(3);
      },
    );
  });

  describe('release', () => {
    scenario(
      'goes on without its initiator, and ends with the last participant but one',
      trio,
      async ({ crew, uri }) => {
        const [ann, ben, cat] = await connect(uri('fire'), await crew(['ann', 'ben', 'cat'], ['fire']));
        await ann.hangUp();
        await expectToBeHeard(ben, [cat]);
        await ben.hangUp();
        expect((await cat.ended).reason).toBe('released');
      },
    );

    scenario(
      'stops ringing the members when the caller cancels, and can be called again',
      trio,
      async ({ crew, uri }) => {
        const [ann, ...members] = await crew(['ann', 'ben', 'cat'], ['fire'], MANUAL);
        const call = ann.call(uri('fire'));
        const legs = await Promise.all(members.map((member) => member.nextCall()));
        await call.cancel();
        expect(call.response.status).toBe(487);
        for (const leg of legs) expect((await leg.ended).reason).toBe('cancelled');

        const again = ann.call(uri('fire'));
        await (await members[0].nextCall()).answer();
        expect((await again.answered).warnings).toEqual([]);
      },
    );

    scenario('leaves nobody in the call when an answer crosses the CANCEL', trio, async ({ crew, uri }) => {
      const [ann, ben] = await crew(['ann', 'ben'], ['fire'], MANUAL);
      const call = ann.call(uri('fire'));
      const leg = await ben.nextCall();
      await Promise.all([call.cancel(), leg.answer()]);
      expect((await leg.ended).reason).toBe('released');
    });

    scenario(
      'ends the call when the hang timer expires',
      { groups: { fire: { members: ['ann', 'ben'], hangTimerSeconds: 1 } } },
      async ({ crew, uri }) => {
        const [ann, ben] = await crew(['ann', 'ben'], ['fire']);
        const call = await ann.call(uri('fire'), { implicitRequest: true }).answered;
        const leg = await ben.nextCall();
        await call.talk(speech(60));
        const releasedAt = performance.now();
        await call.releaseFloor();
        for (const { ended } of [call, leg]) expect((await ended).reason).toBe('released');
        expect(performance.now() - releasedAt).toBeGreaterThan(950);
      },
    );

    scenario('takes a client that logs off out of its call', trio, async ({ crew, uri }) => {
      const clients = await crew(['ann', 'ben'], ['fire']);
      const calls = await connect(uri('fire'), clients);
      await clients[1].logOff({ only: 'publish' });
      for (const { ended } of calls) expect((await ended).reason).toBe('released');
    });
  });
});
