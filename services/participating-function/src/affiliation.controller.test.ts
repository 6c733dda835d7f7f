import { refusal } from '@wilco/contracts';
import { describe, expect, test } from 'vitest';
import { Rehearsal } from '../../../libs/platform/test/rehearsal';
import { AffiliationController } from './affiliation.controller';
import { requestAffiliation } from './domain/affiliation-request';
import { serveSubscriber } from './domain/subscriptions';

const [ann, ben, group] = ['ann', 'ben', 'fire'].map((name) => `sip:${name}@example.org`);
const call = { group, session: 'call' };

describe('a conference SUBSCRIBE (10.1.3.3)', () => {
  function subscribe(request, { known = true, answer = { group } } = {}) {
    const platform = {
      documents: { user: (id) => Promise.resolve({ id }) },
      ask: () => Promise.resolve(answer),
    };
    const users = {
      identify: () => Promise.resolve(known ? { user: ann, client: { clientId: 'radio' } } : undefined),
    };
    return new AffiliationController(platform, users).subscribe({
      event: 'conference',
      session: 'call',
      ...request,
    });
  }

  test.each([{ requestUri: group }, undefined])(
    'is for the call of its session identity, with the info %j',
    async (info) => {
      expect(await subscribe({ info })).toEqual({ user: ann, clientId: 'radio', about: ann, call });
    },
  );

  test.each([
    ['an unknown user', {}, { known: false }, refusal(404, 141)],
    ['no session identity', { session: undefined }, {}, refusal(404, 137)],
    ['another group in its body', { info: { requestUri: 'sip:medics@example.org' } }, {}, refusal(404, 137)],
    ["the controlling function's refusal", {}, { answer: { refusal: refusal(403, 138) } }, refusal(403, 138)],
  ])('is refused for %s', async (_, request, circumstances, refused) => {
    expect(await subscribe(request, circumstances)).toEqual({ refusal: refused });
  });

  test.each([
    ['is passed to the call', {}, [{ to: { kind: 'group-call', id: group }, type: 'unsubscribe' }]],
    ['is not passed back to a call that caused it', { ended: true }, []],
  ])('is held for its client, and its end %s', (_, more, letters) => {
    const record = new Rehearsal(ann, { receive: serveSubscriber });
    record.apply((step) => (step.state = { clients: [{ clientId: 'radio', authorisedBy: 'register' }] }));
    const subscriber = { kind: 'sip-subscription', id: 'watch' };
    const subscription = { subscriber, user: ann, clientId: 'radio', about: ann, event: 'conference', call };
    const started = record.receive({ type: 'subscribe', subscription });
    expect([started.letters, record.parts.size]).toEqual([
      [{ to: { kind: 'group-call', id: group }, type: 'subscribe', subscription }],
      1,
    ]);
    expect(record.receive({ type: 'unsubscribe', subscription, ...more }).letters).toMatchObject(letters);
    expect(record.parts.size).toBe(0);
  });
});

test("a PUBLISH for another user keeps to the N2 of the profile that each of that user's clients has selected", () => {
  const record = new Rehearsal(ben);
  const profiles = [1, 2].map((index) => ({ index, maxAffiliations: 10 * index }));
  const selecting = (clientId, profileIndex) => ({
    clientId,
    settings: { expiresAt: record.now + 1, entity: { profileIndex } },
  });
  const { letters } = record.apply((step) =>
    requestAffiliation(step, {
      forwarded: true,
      expires: 4294967295,
      originator: { id: ben, profiles: [{ rights: ['allow-request-to-affiliate-other-users'] }] },
      served: { id: ann, profiles },
      servedClients: [selecting('radio', 2), selecting('desk', undefined)],
      pidf: { entity: ann, clients: [{ clientId: ann, groups: [{ group }] }] },
    }),
  );
  expect(letters).toMatchObject([
    { to: { id: ann }, clientId: 'radio', groups: [group], maxAffiliations: 20 },
    { to: { id: ann }, clientId: 'desk', groups: [group], maxAffiliations: 10 },
  ]);
});
