import { describe, expect } from 'vitest';
import { AliasWatch, publishAliases } from '../support/raw-aliases';
import { affiliationsIn, filterPart, pidfPart } from '../support/raw-bodies';
import { connectRaw, FOR_EVER, RawClient } from '../support/raw-client';
import { onEachDeployment, World } from '../support/scenarios';

const both = ['ann', 'ben'];
const groups = { fire: both, medics: both, police: both, chiefs: ['ben'] };
const cast = (ann = {}, ben = {}) => ({ users: { ann, ben }, groups });
const quoting = (response) => ({ 'SIP-If-Match': response.header('SIP-ETag') });
const stateOf = (notify) => notify.header('Subscription-State');

/** Subscribes, and takes the first NOTIFY. */
async function watch(client, content?) {
  const subscription = await client.subscribe('presence', content);
  expect(subscription.response.outcome).toBe('200');
  return { subscription, first: await subscription.accept('NOTIFY') };
}

const renew = (subscription, Expires, parts?) =>
  subscription.send('SUBSCRIBE', { headers: { Event: 'presence', Expires }, parts });

const rivals = Array.from({ length: 8 }, (_, number) => `rival${number}`);
const site = {
  users: Object.fromEntries(rivals.map((name) => [name, {}])),
  aliases: { marshal: { users: rivals, maxActivations: 2 } },
};

onEachDeployment({ site }, (scenario) => {
  describe('an affiliation PUBLISH (9.2.2.2.3)', () => {
    scenario('is notified as under way and then as done, each time with its p-id', cast(), async (world) => {
      const ann = await RawClient.ready(world, 'ann');
      const { subscription } = await watch(ann);
      const notified = async () => {
        const notify = await subscription.accept('NOTIFY');
        return [affiliationsIn(notify)[ann.clientId][world.uri('fire')], notify.element('p-id')];
      };
      expect((await ann.affiliate(['fire'], { pId: 'in' })).header('Expires')).toBe(`${FOR_EVER}`);
      expect(await notified()).toEqual(['affiliating', 'in']);
      expect(await notified()).toEqual(['affiliated', 'in']);
      await ann.affiliate(['fire'], { pId: 'again' });
      expect(await notified()).toEqual(['affiliated', 'again']);

      const before = Date.now();
      await ann.affiliate([], { pId: 'out' });
      const leaving = await subscription.accept('NOTIFY');
      expect(affiliationsIn(leaving)[ann.clientId]).toEqual({ [world.uri('fire')]: 'deaffiliating' });
      const leftAt = Date.parse(/ expires="(.*?)"/.exec(leaving.body)[1]) - 2 * 32_000;
      expect(leftAt).toBeGreaterThanOrEqual(before);
      expect(leftAt).toBeLessThanOrEqual(Date.now());
      expect(await notified()).toEqual([undefined, 'out']);
    });

    scenario('replaces the whole set, less unknown groups and those of others', cast(), async (world) => {
      const ann = await RawClient.ready(world, 'ann', ['fire', 'medics']);
      expect((await ann.affiliate(['medics', 'chiefs', 'nowhere', 'police'])).outcome).toBe('200');
      await ann.expectAffiliations(['medics', 'police']);
      expect((await ann.call('fire')).response.outcome).toBe('403/120');
    });

    scenario('with no Expires or a short one gets 423 and Min-Expires (step 5)', cast(), async (world) => {
      const ann = await RawClient.ready(world, 'ann', ['fire']);
      for (const Expires of [undefined, 1, 3600, FOR_EVER - 1]) {
        const response = await ann.affiliate(['medics'], { headers: { Expires } });
        expect([response.status, response.header('Min-Expires')]).toEqual([423, '4294967295']);
      }
      await ann.expectAffiliations(['fire']);
      const longer = await ann.affiliate(['medics'], { headers: { Expires: FOR_EVER + 1 } });
      expect(longer.header('Expires')).toBe(`${FOR_EVER}`);
    });

    scenario('with Expires 0 leaves every group of that client alone (step 15)', cast(), async (world) => {
      const [ann, other] = await Promise.all(
        [1, 2].map(() => RawClient.ready(world, 'ann', ['fire', 'medics'])),
      );
      const headers = { Expires: 0 };
      expect((await ann.affiliate(['fire'], { headers })).header('Expires')).toBe('0');
      await ann.expectAffiliations([]);
      await other.expectAffiliations(['fire', 'medics']);
      await other.affiliate([], { headers, parts: [other.about()] });
      await other.expectAffiliations([]);
    });

    scenario(
      "for another user needs the right (403, before 423), and keeps to that user's N2",
      cast({ maxAffiliations: 1 }, { rights: { 'allow-request-to-affiliate-other-users': true } }),
      async (world) => {
        const [ann, ben] = await Promise.all(both.map((name) => RawClient.ready(world, name)));
        const partsFor = ({ user, clientId }) => [
          ann.about(user),
          pidfPart(user, clientId, ['fire', 'medics'].map(world.uri)),
        ];
        expect((await ann.affiliate([], { parts: partsFor(ben), headers: { Expires: 1 } })).outcome).toBe(
          '403',
        );
        expect((await ben.affiliate([], { parts: partsFor(ann) })).outcome).toBe('200');
        await ann.expectAffiliations(['fire']);
        await ben.expectAffiliations([]);
        const nobody = { user: world.uri('nobody'), clientId: 'radio' };
        expect((await ben.affiliate([], { parts: partsFor(nobody) })).outcome).toBe('404');
      },
    );

    scenario('whose entity is another user gets 200 and changes nothing (step 9)', cast(), async (world) => {
      const [ann, ben] = await Promise.all(both.map((name) => RawClient.ready(world, name, ['fire'])));
      for (const { clientId } of [ann, ben]) {
        const parts = [ann.about(), pidfPart(ben.user, clientId, [world.uri('medics')])];
        expect((await ann.affiliate([], { parts })).outcome).toBe('200');
      }
      await Promise.all([ann, ben].map((client) => client.expectAffiliations(['fire'])));
    });

    scenario(
      "counts each group once against N2, over all the user's clients (steps 14b and c)",
      cast({ maxAffiliations: 2 }),
      async (world) => {
        const [first, second] = [
          await RawClient.ready(world, 'ann', ['fire']),
          await RawClient.ready(world, 'ann'),
        ];
        expect((await second.affiliate(['medics', 'police', 'fire'])).outcome).toBe('200');
        await second.expectAffiliations(['medics', 'fire']);
        await first.affiliate(['police', 'fire']);
        await first.expectAffiliations(['fire']);
        await second.logOff();
        await first.affiliate(['police', 'fire']);
        await first.expectAffiliations(['police', 'fire']);
      },
    );

    scenario('is refreshed by entity tag, and a stale or removed tag gets 412', cast(), async (world) => {
      const ann = await RawClient.ready(world, 'ann');
      const refresh = (response) => ann.affiliate([], { headers: quoting(response), parts: [] });
      const first = await ann.affiliate(['fire']);
      const second = await refresh(first);
      expect([second.outcome, (await refresh(first)).outcome]).toEqual(['200', '412']);
      expect((await ann.affiliate([], { parts: [ann.about()] })).outcome).toBe('400');
      await ann.expectAffiliations(['fire']);

      const removal = await ann.affiliate([], { headers: { ...quoting(second), Expires: 0 }, parts: [] });
      await ann.expectAffiliations([]);
      expect((await refresh(removal)).outcome).toBe('412');
    });
  });

  describe('requests that come at once', () => {
    // Few enough that the edge's queue holds every NOTIFY of a round.
    const many = Array.from({ length: 5 }, (_, number) => `team${number}`);

    scenario(
      "from a user's devices never take it past N2",
      {
        users: { ann: { maxAffiliations: 3 } },
        groups: Object.fromEntries(many.map((name) => [name, ['ann']])),
      },
      async (world) => {
        const [watcher, ...devices] = await Promise.all(
          [...many, 'watcher'].map(() => RawClient.ready(world, 'ann')),
        );
        const { subscription } = await watch(watcher);
        const counts = [];
        for (const round of [0, 1, 2, 3, 4]) {
          const responses = devices.map((device, number) =>
            device.affiliate([many[(number + 2 * round) % many.length]]),
          );
          for (const response of await Promise.all(responses)) expect(response.outcome).toBe('200');
          // Once this is echoed and nothing is under way, the round's NOTIFYs have all been seen.
          await watcher.affiliate([], { pId: `round ${round}` });
          for (
            let isEchoed = false, statuses = [];
            !isEchoed || statuses.some((one) => one !== 'affiliated');
          ) {
            const notify = await subscription.accept('NOTIFY');
            const entries = Object.values(affiliationsIn(notify)).flatMap(Object.entries);
            counts.push(
              new Set(entries.filter(([, status]) => status !== 'deaffiliating').map(([group]) => group))
                .size,
            );
            statuses = entries.map(([, status]) => status);
            isEchoed ||= notify.element('p-id') === `round ${round}`;
          }
        }
        expect(Math.max(...counts)).toBe(3);
      },
    );

    scenario('never take an alias past its limit', {}, async ({ deployment, onEnd }) => {
      const world = new World(deployment, '');
      onEnd(() => world.end());
      const clients = await Promise.all(rivals.map((name) => RawClient.ready(world, name)));
      const watches = await Promise.all(clients.map((client) => AliasWatch.start(client)));
      await Promise.all(clients.map((client) => publishAliases(client, ['marshal'], { pId: 'mine' })));
      const outcomes = await Promise.all(watches.map((one) => one.outcomeOf('mine')));
      expect(outcomes.map(({ marshal }) => marshal).filter(Boolean)).toEqual(['activated', 'activated']);
    });
  });

  describe('a subscription to affiliations (9.2.2.2.4, 9.2.2.2.5, RFC 6665)', () => {
    scenario(
      'is notified at once, in its dialog, with the Event and entity as written',
      cast(),
      async (world) => {
        const ann = await RawClient.ready(world, 'ann');
        const asWritten = ann.user.replace('example.org', 'Example.ORG');
        const headers = { Event: 'presence;id=7', Expires: 600 };
        const { subscription, first } = await watch(ann, { headers, parts: [ann.about(asWritten)] });
        expect(subscription.response.header('Expires')).toBe('600');
        expect(first.requestUri).toBe(ann.contact);
        expect(first.tag('From')).toBe(subscription.response.tag('To'));
        expect(first.header('Event')).toBe('presence;id=7');
        expect(stateOf(first)).toMatch(/^active;expires=(600|5\d\d)$/);
        expect(first.header('Content-Type')).toBe('application/pidf+xml');
        expect(first.body).toContain(`entity="${asWritten}"`);
        expect(affiliationsIn(first)).toEqual({ [ann.clientId]: {} });
      },
    );

    scenario(
      'shows only the clients of its filter, which a refresh keeps or replaces',
      cast(),
      async (world) => {
        const [ann, other] = await Promise.all(
          ['fire', 'medics'].map((one) => RawClient.ready(world, 'ann', [one])),
        );
        const own = { [ann.clientId]: { [world.uri('fire')]: 'affiliated' } };
        const others = { [other.clientId]: { [world.uri('medics')]: 'affiliated' } };
        expect(affiliationsIn(await ann.fetch('presence'))).toEqual({ ...own, ...others });
        const { subscription, first } = await watch(ann, {
          parts: [ann.about(), filterPart(other.clientId)],
        });
        expect(affiliationsIn(first)).toEqual(others);
        await renew(subscription, 600);
        expect(affiliationsIn(await subscription.accept('NOTIFY'))).toEqual(others);
        await renew(subscription, 600, [filterPart(ann.clientId)]);
        expect(affiliationsIn(await subscription.accept('NOTIFY'))).toEqual(own);
      },
    );

    for (const Expires of [0, 1]) {
      scenario(`ends with a last NOTIFY after a refresh for ${Expires} s`, cast(), async (world) => {
        const ann = await RawClient.ready(world, 'ann', ['fire']);
        const { subscription } = await watch(ann);
        expect((await subscription.send('OPTIONS')).outcome).toBe('200');
        expect((await renew(subscription, Expires)).header('Expires')).toBe(`${Expires}`);
        if (Expires > 0) expect(stateOf(await subscription.accept('NOTIFY'))).toMatch(/^active/);
        const last = await subscription.accept('NOTIFY');
        expect(stateOf(last)).toBe('terminated;reason=timeout');
        expect(affiliationsIn(last)[ann.clientId]).toEqual({ [world.uri('fire')]: 'affiliated' });
        expect((await renew(subscription, 600)).outcome).toBe('481');
      });
    }

    scenario('ends when a NOTIFY gets 481', cast(), async (world) => {
      const ann = await RawClient.ready(world, 'ann');
      const subscription = await ann.subscribe('presence');
      ann.peer.respond(await subscription.next('NOTIFY'), 481);
      await expect
        .poll(async () => (await renew(subscription, 600)).outcome, { timeout: 20_000 })
        .toBe('481');
    });

    scenario(
      'to another user needs a right',
      cast({}, { rights: { 'allow-request-to-affiliate-other-users': true } }),
      async (world) => {
        const [ann, ben] = await Promise.all(both.map((name) => RawClient.ready(world, name, ['fire'])));
        expect((await ann.subscribe('presence', { parts: [ann.about(ben.user)] })).response.outcome).toBe(
          '403',
        );
        const { subscription, first } = await watch(ben, { parts: [ben.about(ann.user)] });
        expect(affiliationsIn(first)).toEqual({ [ann.clientId]: { [world.uri('fire')]: 'affiliated' } });
        await ann.logOff();
        expect(affiliationsIn(await subscription.accept('NOTIFY'))).toEqual({});
      },
    );
  });

  describe('implicit affiliation at log-on (9.2.2.2.15)', () => {
    const implicit = (names, more = {}) => ({ implicitAffiliations: names, ...more });

    scenario(
      'lets a client call and be called at once',
      cast(implicit(['fire']), implicit(['fire'])),
      async (world) => {
        const [ann, ben] = await Promise.all(both.map((name) => RawClient.ready(world, name)));
        await Promise.all([ann, ben].map((client) => client.expectAffiliations(['fire'])));
        await connectRaw('fire', [ann, ben]);
      },
    );

    scenario(
      'keeps to N2',
      cast(implicit(['fire', 'medics', 'police'], { maxAffiliations: 2 })),
      async (world) => {
        await (await RawClient.ready(world, 'ann')).expectAffiliations(['fire', 'medics']);
      },
    );

    scenario(
      'is not repeated by a refresh, but is by a new log-on',
      cast(implicit(['fire'])),
      async (world) => {
        const ann = await RawClient.start(world, 'ann');
        await ann.register();
        await ann.expectAffiliations(['fire']);
        const settings = await ann.publishSettings('automatic');
        await ann.affiliate(['medics']);
        await ann.expectAffiliations(['medics']);
        await ann.register();
        expect((await ann.logOn({ headers: quoting(settings) })).outcome).toBe('200');
        await ann.expectAffiliations(['medics']);
        await ann.logOn();
        await ann.expectAffiliations(['medics', 'fire']);
      },
    );
  });
});

describe('with sip.tolerate.shortExpires', () => {
  onEachDeployment(
    { shapes: ['one process'], site: { sip: { tolerate: { shortExpires: true } } } },
    (scenario) => {
      scenario(
        'an affiliation lasts as long as was asked, and so does its entity tag',
        cast(),
        async (world) => {
          const ann = await RawClient.ready(world, 'ann');
          const endless = await ann.affiliate(['fire'], { headers: { Expires: undefined } });
          expect(endless.header('Expires')).toBe(`${FOR_EVER}`);
          await ann.expectAffiliations(['fire']);
          const brief = await ann.affiliate(['fire'], { headers: { Expires: 1 } });
          expect(brief.header('Expires')).toBe('1');
          await ann.expectAffiliations([]);
          expect((await ann.affiliate([], { headers: quoting(brief), parts: [] })).outcome).toBe('412');
          // The group is told when the timer fires, a moment after the entry has become void.
          await expect
            .poll(async () => (await ann.call('fire')).response.outcome, { timeout: 20_000 })
            .toBe('403/120');
        },
      );
    },
  );
});
