import { describe, expect } from 'vitest';
import { affiliationsIn, pidfPart } from '../support/raw-bodies';
import { connectRaw, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const both = ['ann', 'ben'];
const dispatching = {
  users: { ben: { rights: { 'allow-request-to-affiliate-other-users': true } } },
  groups: { fire: both, medics: both, police: both },
};

onEachDeployment({ shapes: ['one process'], stacks: ['native'] }, (scenario) => {
  describe('a PUBLISH for another user, in mandatory mode (9.2.2.2.3)', () => {
    scenario('is notified to that user, who is then called', dispatching, async (world) => {
      const [ann, ben] = [await RawClient.ready(world, 'ann'), await RawClient.ready(world, 'ben', ['fire'])];
      const subscriptions = await Promise.all(
        [ann, ben].map((one) => one.subscribe('presence', { parts: [one.about(ann.user)] })),
      );
      for (const subscription of subscriptions) await subscription.accept('NOTIFY');
      const pidf = pidfPart(ann.user, ann.clientId, [world.uri('fire')], 'order');
      expect((await ben.affiliate([], { parts: [ben.about(ann.user), pidf] })).outcome).toBe('200');
      for (const subscription of subscriptions) {
        for (const status of ['affiliating', 'affiliated']) {
          const notify = await subscription.accept('NOTIFY');
          expect(affiliationsIn(notify)).toEqual({ [ann.clientId]: { [world.uri('fire')]: status } });
          expect(notify.element('p-id')).toBe('order');
        }
      }
      await connectRaw('fire', [ben, ann]);
    });

    scenario("reaches the clients that it names, or else all of that user's", dispatching, async (world) => {
      const [radio, desk, ben] = await Promise.all(
        ['ann', 'ann', 'ben'].map((name) => RawClient.ready(world, name)),
      );
      const tuple = (id, group) =>
        /<tuple.*<\/tuple>/.exec(pidfPart(radio.user, id, [world.uri(group)])[1])[0];
      const order = (...tuples) => {
        const [type, text] = pidfPart(radio.user, 'none', []);
        return ben.affiliate([], {
          parts: [ben.about(radio.user), [type, text.replace(/<tuple.*<\/tuple>/, tuples.join(''))]],
        });
      };
      const expectGroups = (atRadio, atDesk) =>
        Promise.all([radio.expectAffiliations(atRadio), desk.expectAffiliations(atDesk)]);

      await order(tuple(radio.clientId, 'fire'), tuple(desk.clientId, 'medics'));
      await expectGroups(['fire'], ['medics']);
      await order(tuple(radio.user, 'police'));
      await expectGroups(['police'], ['police']);
      await order(tuple(ben.clientId, 'fire'));
      await expectGroups(['fire'], ['fire']);

      const last = await order(tuple(desk.clientId, 'medics'));
      expect(
        (
          await ben.affiliate([], {
            headers: { 'SIP-If-Match': last.header('SIP-ETag'), Expires: 0 },
            parts: [],
          })
        ).outcome,
      ).toBe('200');
      await expectGroups(['fire'], []);
      await ben.affiliate([], { headers: { Expires: 0 }, parts: [ben.about(radio.user)] });
      await expectGroups([], []);
    });
  });
});
