import { expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { claimIdentity, publicIdentity } from './public-identity';

const [ann, ben] = ['sip:ann@example.org', 'sip:ben@example.org'];
const newIdentity = () => new Rehearsal('sip:radio@example.org', publicIdentity);
const claim = (identity, user, via = 'flow') =>
  identity.apply((step) => claimIdentity(step, user, { route: { via } }));
const report = (identity, user, inUse, settled?) =>
  identity.receive({ type: 'in-use', user, inUse, claim: settled?.result });
const displacing = (id) => [{ type: 'displaced', to: { kind: 'served-user', id } }];

test('a claim keeps other users out, and lapses if its log-on is never finished', () => {
  const identity = newIdentity();
  claim(identity, ann);
  identity.advance(9999);
  expect(claim(identity, ben).result).toBeUndefined();
  identity.advance(1);
  expect([identity.state, identity.timers]).toEqual([undefined, {}]);
});

test('an identity that is in use stays with its user until log-off', () => {
  const identity = newIdentity();
  report(identity, ann, true, claim(identity, ann));
  identity.advance(86_400_000);
  expect(claim(identity, ben).result).toBeUndefined();
  report(identity, ann, false);
  expect(identity.state).toBeUndefined();
});

test('the report of a log-off does not free an identity that its user has claimed again', () => {
  const identity = newIdentity();
  report(identity, ann, true, claim(identity, ann));
  claim(identity, ann);
  report(identity, ann, false);
  expect(claim(identity, ben).result).toBeUndefined();
});

test("the core's claim displaces the last user, whose log-off leaves the new one alone", () => {
  const identity = newIdentity();
  report(identity, ann, true, claim(identity, ann));
  const taken = claim(identity, ben, 'core');
  expect(taken.letters).toMatchObject(displacing(ann));
  report(identity, ben, true, taken);
  report(identity, ann, false);
  expect(identity.state).toEqual({ user: ben, inUse: true, claims: [] });
});

test('a log-on that outlasts its claim is undone if another user has the identity by then', () => {
  const identity = newIdentity();
  const slow = claim(identity, ann);
  identity.advance(10_000);
  report(identity, ben, true, claim(identity, ben));
  expect(report(identity, ann, true, slow).letters).toMatchObject(displacing(ann));
  expect(identity.state.user).toBe(ben);
});
