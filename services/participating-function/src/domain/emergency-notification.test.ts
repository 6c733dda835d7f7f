import { expect, test } from 'vitest';
import {
  ALL_EXCEPTIONS,
  ANN,
  Ann,
  CHIEF,
  FIRE,
  locationAt,
  origin,
  originAt,
  outcomeOf,
} from '../../test/user-rehearsal';
import { admitNotification, concludeNotification } from './emergency-notification';
import { keepAliases } from './talker';

const MAY_ALERT = { rights: ['allow-activate-emergency-alert', 'allow-cancel-emergency-alert'] };
const featureTags = { mcptt: true, icsi: true };

function notify(ann, info, { facts = {}, ...changes } = {}) {
  const known = { user: ann.user, group: FIRE, overloaded: false, exceptions: ALL_EXCEPTIONS, ...facts };
  const { result } = ann.apply((step) =>
    admitNotification(step, { origin, info, featureTags, ...changes }, known),
  );
  return { ...result, outcome: result.refusal ? outcomeOf(result.refusal) : 'admitted' };
}

test('under overload, only an alert that the profile and the site allow passes (TS 24.379 12.1.2.1 step 1)', () => {
  const facts = { overloaded: true };
  const exceptions = { ...ALL_EXCEPTIONS, overload: false };
  expect(notify(new Ann(MAY_ALERT), { alert: true }, { facts }).outcome).toBe('admitted');
  expect(notify(new Ann(MAY_ALERT), { alert: false }, { facts }).outcome).toBe('500');
  expect(notify(new Ann(), { alert: true }, { congested: true }).outcome).toBe('500');
  expect(notify(new Ann(MAY_ALERT), { alert: true }, { facts: { ...facts, exceptions } }).outcome).toBe(
    '500',
  );
});

test.each([
  ['404/141', {}, { origin: originAt(9) }],
  ['403/101', { enabled: false }, {}],
  ['404/142', {}, { facts: { group: undefined } }],
])('is refused with %s, and leaves nothing to settle', (outcome, profile, changes) => {
  const ann = new Ann({ ...MAY_ALERT, ...profile });
  expect([notify(ann, { alert: true }, changes).outcome, ann.timers]).toEqual([outcome, {}]);
});

test('asks for an affiliation, past N2 only for an authorised alert (steps 3 and 4)', () => {
  const ann = new Ann({ ...MAY_ALERT, maxAffiliations: 1 });
  const exceptions = { ...ALL_EXCEPTIONS, maxAffiliations: false };
  expect(notify(ann, { alert: true }).affiliation).toMatchObject({
    user: ANN,
    clientId: 'radio',
    group: FIRE,
    maxAffiliations: 1,
    mayExceed: true,
  });
  const others = [
    notify(ann, { alert: false }),
    notify(new Ann(), { alert: true }),
    notify(ann, { alert: true }, { facts: { exceptions } }),
  ];
  expect(others.map(({ affiliation }) => affiliation.mayExceed)).toEqual([false, false, false]);
});

test('passes on the request with our word for the sender, and an alias only while active (steps 8 to 9)', () => {
  const ann = new Ann({ ...MAY_ALERT, organisation: 'Brigade' });
  const asked = {
    alert: false,
    originatedBy: CHIEF,
    functionalAlias: CHIEF,
    callingUserId: CHIEF,
    organisation: 'Forged',
    alertReceived: true,
  };
  const info = {
    alert: false,
    originatedBy: CHIEF,
    callingUserId: ANN,
    organisation: 'Brigade',
    requestUri: FIRE,
    clientId: 'radio',
  };
  expect(notify(ann, asked).notification).toEqual({
    user: ANN,
    clientId: 'radio',
    group: FIRE,
    info,
    featureTags,
    rights: ['emergencyAlert', 'cancelAlert'],
  });
  ann.apply((step) => keepAliases(step, [CHIEF]));
  expect(notify(ann, asked).notification.info).toEqual({ ...info, functionalAlias: CHIEF });
});

test('copies the location, and gives an alert without one the last that is known (step 10)', () => {
  const ann = new Ann(MAY_ALERT);
  const sent = [
    notify(ann, { alert: true }),
    notify(ann, { alert: false }, { location: locationAt(2) }),
    notify(ann, { alert: false }),
    notify(ann, { alert: true }),
  ];
  expect(sent.map(({ notification }) => notification.location)).toEqual([
    undefined,
    locationAt(2),
    undefined,
    locationAt(2),
  ]);
});

test.each([true, false])('settles the affiliation as granted: %s, once', (granted) => {
  const ann = new Ann(MAY_ALERT);
  const { request } = notify(ann, { alert: true }).affiliation;
  expect(ann.apply((step) => concludeNotification(step, request, granted)).letters).toEqual([
    { to: { kind: 'user-affiliation', id: ANN }, type: 'implicit-settled', request, granted },
  ]);
  expect(ann.timers).toEqual({});
});

test('rolls the affiliation back if its process dies before the outcome', () => {
  const ann = new Ann(MAY_ALERT);
  const { request } = notify(ann, { alert: true }).affiliation;
  expect(ann.advance(15_000).letters).toMatchObject([{ type: 'implicit-settled', request, granted: false }]);
});
