import { infoOf } from '@wilco/client';
import { header, withoutHeader, withHeader } from '@wilco/sip';
import { describe, expect } from 'vitest';
import { connect, expectToBeHeard, refusalOf, speech } from '../support/calls';
import { onEachDeployment } from '../support/scenarios';

const pair = { groups: { fire: ['ann', 'ben'] } };
const fire = (options, members = ['ann', 'ben', 'cat']) => ({ groups: { fire: { members, ...options } } });

const withoutAmrWb = (request) => ({
  ...request,
  body: Buffer.from(`${request.body}`.replace('AMR-WB/16000', 'SPEEX/16000')),
});
const withoutTags = (request) => withoutHeader(request, 'Accept-Contact');
const onlyTag = (tag) => (request) => withHeader(request, 'Accept-Contact', `*;${tag};require;explicit`);

onEachDeployment(
  { site: { calls: { ringSeconds: 2 }, floor: { t1Seconds: 1, t2Seconds: 0.5, t3Seconds: 0.2 } } },
  (scenario, shape) => {
    describe('the originating participating function (10.1.1.3.1.1)', () => {
      scenario('refuses a caller who has not logged on with 404/141', pair, async ({ client, uri }) => {
        const call = (await client('ann')).call(uri('fire'), { tamper: withoutAmrWb });
        expect(await refusalOf(call.answered)).toBe('404/141');
        expect(header(call.response, 'Warning')).toBe(
          '399 127.0.0.1 "141 user unknown to the participating function"',
        );
      });

      scenario(
        'refuses a kind of call that the user may not make with 403/109 or 403/108, before 488',
        { ...pair, users: { ann: { prearrangedCalls: false, chatCalls: false } } },
        async ({ ready, uri }) => {
          const ann = await ready('ann', ['fire']);
          expect(await refusalOf(ann.call(uri('fire'), { tamper: withoutAmrWb }).answered)).toBe('403/109');
          expect(await refusalOf(ann.call(uri('fire'), { info: { sessionType: 'chat' } }).answered)).toBe(
            '403/108',
          );
        },
      );

      scenario('refuses an offer without AMR-WB with 488, before 142', pair, async ({ ready }) => {
        const ann = await ready('ann', ['fire']);
        expect(
          await refusalOf(ann.call('sip:fire@elsewhere.example', { tamper: withoutAmrWb }).answered),
        ).toBe('488');
      });

      scenario(
        'refuses a call beyond N6 with 486/103 on any device, until another has ended',
        { users: { ann: { maxGroupCalls: 1 } }, groups: { fire: ['ann', 'ben'], medics: ['ann', 'cat'] } },
        async ({ ready, uri }) => {
          const [ann, second, ben] = await Promise.all([
            ready('ann', ['fire']),
            ready('ann', ['medics']),
            ready('ben', ['fire']),
            ready('cat', ['medics']),
          ]);
          const [, invited] = await connect(uri('fire'), [ben, ann]);
          expect(await refusalOf(second.call(uri('medics')).answered)).toBe('486/103');
          expect(await refusalOf(second.call('sip:fire@elsewhere.example').answered)).toBe('486/103');
          await invited.hangUp();
          expect((await second.call(uri('medics')).answered).response.status).toBe(200);
        },
      );

      scenario(
        'refuses a group with no known controlling function with 404/142',
        pair,
        async ({ ready, uri }) => {
          const ann = await ready('ann', ['fire']);
          expect(await refusalOf(ann.call('sip:fire@elsewhere.example').answered)).toBe('404/142');
          expect(await refusalOf(ann.call(uri('fire'), { info: { requestUri: undefined } }).answered)).toBe(
            '404/142',
          );
        },
      );

      scenario('refuses a session type that it does not serve with 403/100', pair, async ({ ready, uri }) => {
        const ann = await ready('ann', ['fire']);
        expect(await refusalOf(ann.call(uri('ben'), { info: { sessionType: 'private' } }).answered)).toBe(
          '403/100',
        );
      });
    });

    describe('the controlling function (10.1.1.4.2)', () => {
      scenario(
        'refuses a call without both feature tags with 403, before 113',
        pair,
        async ({ ready, uri }) => {
          const ann = await ready('ann', ['fire']);
          const icsi = '+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt"';
          for (const tamper of [withoutTags, onlyTag('+g.3gpp.mcptt'), onlyTag(icsi)]) {
            expect(await refusalOf(ann.call(uri('unknown'), { tamper }).answered)).toBe('403');
          }
        },
      );

      scenario('refuses a group that has no document with 404/113', pair, async ({ ready, uri }) => {
        expect(await refusalOf((await ready('ann', [])).call(uri('unknown')).answered)).toBe('404/113');
      });

      scenario(
        'refuses a disabled group with 403/115, before 116',
        { ...fire({ disabled: true }), users: { eve: {} } },
        async ({ ready, uri }) => {
          expect(await refusalOf((await ready('eve', [])).call(uri('fire')).answered)).toBe('403/115');
        },
      );

      scenario(
        'refuses one who is no member with 403/116, before 117',
        { ...pair, users: { eve: {} } },
        async ({ ready, uri }) => {
          const call = (await ready('eve', [])).call(uri('fire'), { info: { sessionType: 'chat' } });
          expect(await refusalOf(call.answered)).toBe('403/116');
        },
      );

      scenario(
        'refuses the wrong kind of call with 404/117 or 404/118, before 120',
        { groups: { fire: ['ann'], lounge: { members: ['ann'], kind: 'chat' } } },
        async ({ ready, uri }) => {
          const ann = await ready('ann', []);
          const chat = { info: { sessionType: 'chat' } };
          expect(await refusalOf(ann.call(uri('fire'), chat).answered)).toBe('404/117');
          expect(await refusalOf(ann.call(uri('lounge')).answered)).toBe('404/118');
        },
      );

      scenario(
        'refuses a client that is not itself affiliated with 403/120, and one that may not initiate with 403/119',
        fire({ initiate: ['ben'] }),
        async ({ ready, uri }) => {
          const [affiliated, other, ben] = await Promise.all([
            ready('ann', ['fire']),
            ready('ann', []),
            ready('ben', ['fire']),
          ]);
          const borrowed = { info: { clientId: affiliated.clientId } };
          expect(await refusalOf(other.call(uri('fire'), borrowed).answered)).toBe('403/120');
          expect(await refusalOf(affiliated.call(uri('fire')).answered)).toBe('403/119');
          expect(ben.callInbox.waiting).toEqual([]);
        },
      );

      scenario('refuses a client that has left the group with 403/120', pair, async ({ crew, uri }) => {
        const [ann] = await crew(['ann', 'ben'], ['fire']);
        await ann.affiliate([]);
        expect(await refusalOf(ann.call(uri('fire')).answered)).toBe('403/120');
      });

      scenario(
        'refuses a joiner with 403/120, then 403/121, then 486/122, and lets one in when a seat is free',
        fire({ join: ['dan'], maxParticipants: 3 }, ['ann', 'ben', 'cat', 'dan', 'eve']),
        async ({ crew, ready, uri }) => {
          const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben', 'cat'], ['fire']));
          const [dan, eve] = await Promise.all([ready('dan', ['fire']), ready('eve', [])]);
          expect(await refusalOf(eve.call(uri('fire')).answered)).toBe('403/120');
          await eve.affiliate([uri('fire')]);
          expect(await refusalOf(eve.call(uri('fire')).answered)).toBe('403/121');
          expect(await refusalOf(dan.call(uri('fire')).answered)).toBe('486/122');
          await ben.requestFloor();
          await ben.hangUp();
          await ann.nextFloor('idle');
          expect((await dan.call(uri('fire')).answered).warningCodes).toEqual([123]);
        },
      );

      scenario(
        'invites required members first up to the limit, and says so with 200/122',
        fire({ maxParticipants: 2 }, ['ann', 'ben', { cat: { required: true } }]),
        async ({ crew, uri }) => {
          const [ann, ben, cat] = await crew(['ann', 'ben', 'cat'], ['fire']);
          const [call, leg] = await connect(uri('fire'), [ann, cat]);
          expect(call.warnings).toEqual(['122 too many participants']);
          await expectToBeHeard(call, [leg]);
          expect(ben.callInbox.waiting).toEqual([]);
        },
      );

      scenario('refuses with 480 when nobody else is affiliated', pair, async ({ ready, uri }) => {
        expect(await refusalOf((await ready('ann', ['fire'])).call(uri('fire')).answered)).toBe('480');
      });

      scenario(
        'refuses indicators that contradict each other with 403/150, and tolerates a missing alert-ind',
        pair,
        async ({ crew, uri }) => {
          const [ann, ben] = await crew(['ann', 'ben'], ['fire']);
          const both = { info: { emergency: true, imminentPeril: true } };
          expect(await refusalOf(ann.call(uri('fire'), both).answered)).toBe('403/150');
          await ann.call(uri('fire'), { info: { emergency: true } }).answered;
          expect(infoOf((await ben.nextCall()).invite).emergency).toBe(true);
        },
      );
    });

    describe('the terminating participating function (10.1.1.3.2)', () => {
      scenario(
        'refuses with 480/146 for a member who has published no settings, until it has',
        pair,
        async ({ client, ready, uri }) => {
          const [ann, ben] = await Promise.all([ready('ann', ['fire']), client('ben')]);
          await ben.logOn({ by: 'register', publishSettings: false });
          await ben.affiliate([uri('fire')]);
          expect(await refusalOf(ann.call(uri('fire')).answered)).toBe('480/146');
          await ben.publishSettings({ answerMode: 'automatic' });
          expect((await ann.call(uri('fire')).answered).response.status).toBe(200);
        },
      );
    });

    describe('timers', () => {
      scenario('gives up with 480 when nobody answers in time', pair, async ({ crew, uri }) => {
        const [ann, ben] = await crew(['ann', 'ben'], ['fire'], { answerMode: 'manual' });
        expect(await refusalOf(ann.call(uri('fire')).answered)).toBe('480');
        expect((await (await ben.nextCall()).ended).reason).toBe('cancelled');
      });

      scenario(
        'takes the floor from a silent talker at T1, and revokes it at T2',
        pair,
        async ({ crew, uri }) => {
          const [ann, ben] = await connect(uri('fire'), await crew(['ann', 'ben'], ['fire']));
          await ann.requestFloor();
          await ben.nextFloor('idle');
          await ben.requestFloor();
          expect(await ben.talk(speech(80))).toBeLessThan(80);
          expect((await ben.nextFloor('revoke')).cause).toBe(2);
        },
      );
    });

    if (shape === 'one process') return;

    // Last, since they take services away.
    describe('with a service away', () => {
      const stop = (deployment, service) =>
        Promise.all(deployment.running(service).map(({ program }) => program.kill('SIGTERM')));

      scenario(
        'refuses with 500 and Retry-After when there is no media service',
        pair,
        async ({ crew, uri, deployment }) => {
          const [ann] = await crew(['ann', 'ben'], ['fire']);
          await stop(deployment, 'media');
          const call = ann.call(uri('fire'));
          expect(await refusalOf(call.answered)).toBe('500');
          expect(header(call.response, 'Retry-After')).toBe('2');
        },
      );

      scenario(
        'refuses with 500/114 when the group document cannot be had',
        pair,
        async ({ ready, uri, deployment }) => {
          const ann = await ready('ann', []);
          await stop(deployment, 'group-management-proxy');
          expect(await refusalOf(ann.call(uri('fire')).answered)).toBe('500/114');
        },
      );
    });
  },
);

onEachDeployment(
  {
    shapes: ['one process'],
    site: { sip: { tolerate: { missingFeatureTags: true, wrongGroupKind: true } } },
  },
  (scenario) => {
    scenario(
      'connects a call without feature tags and of the wrong kind where the site tolerates that',
      pair,
      async ({ crew, uri }) => {
        const [ann] = await crew(['ann', 'ben'], ['fire']);
        const call = await ann.call(uri('fire'), { tamper: withoutTags, info: { sessionType: 'chat' } })
          .answered;
        expect(call.response.status).toBe(200);
      },
    );
  },
);
