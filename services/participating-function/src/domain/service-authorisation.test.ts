import { expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { expireClients } from './log-off';
import { followRegistration } from './registration';
import { authorise } from './service-authorisation';

const id = 'sip:ann@example.org';
const flow = { transport: 'udp', address: '127.0.0.1', port: 5070 };
const origin = { publicIdentity: id, route: { via: 'flow', edge: 'edge-1', flow } };
const PROFILE = { index: 0, enabled: true, implicitAffiliations: ['sip:fire@example.org'] };
const FOR_EVER = { expires: 4294967295 };

const newUser = () => new Rehearsal(id, { onTimer: expireClients });

function logOn(record, { seconds, profiles = [PROFILE], service = {}, ...more }) {
  const registeredUntil = seconds && record.now + seconds * 1000;
  const authorisation = {
    user: { id, profiles },
    service,
    clientId: 'radio',
    origin,
    registeredUntil,
    ...more,
  };
  return record.apply((step) => authorise(step, authorisation, 'claim'));
}

const toAffiliation = ({ letters }) =>
  letters.filter(({ to }) => to.kind === 'user-affiliation').map(({ type }) => type);

test('a binding made by PUBLISH ends with the registration, which a REGISTER without a token prolongs', () => {
  const ann = newUser();
  logOn(ann, { seconds: 600, publication: FOR_EVER });
  ann.advance(500_000);
  ann.apply((step) => followRegistration(step, { origin, expires: 600 }));
  expect(ann.advance(599_999).letters).toEqual([]);
  expect(ann.advance(1).letters).toMatchObject([{ type: 'in-use', inUse: false }, { type: 'logged-off' }]);
  expect([ann.state, ann.timers]).toEqual([undefined, {}]);
});

test('a log-on just after expiry is a new one, even if the timer has not fired', () => {
  const ann = newUser();
  logOn(ann, { seconds: 600 });
  ann.now += 600_000;
  expect(toAffiliation(logOn(ann, { seconds: 600 }))).toEqual(['logged-off', 'logged-on']);
  expect(ann.timers).toEqual({ expiry: 600_000 });
});

test("the profile's limit on authorisations wins over the service's", () => {
  const ann = newUser();
  const second = { seconds: 600, clientId: 'desk', service: { maxAuthorisations: 1 } };
  logOn(ann, { seconds: 600 });
  expect(logOn(ann, second).result.refusal.status).toBe(486);
  const profiles = [{ ...PROFILE, maxAuthorisations: 2 }];
  expect(logOn(ann, { ...second, profiles }).result.multipleDevices).toBe(true);
});

test('a disabled profile gets 403/101, and gives up its claim', () => {
  const { result, letters } = logOn(newUser(), { seconds: 600, profiles: [{ ...PROFILE, enabled: false }] });
  expect(result.refusal).toMatchObject({ status: 403, warnings: ['101 service authorisation failed'] });
  expect(letters).toMatchObject([{ type: 'in-use', inUse: false, claim: 'claim' }]);
});

test('the profile that a client selected still applies when it renews its token', () => {
  const ann = newUser();
  const profiles = [
    { ...PROFILE, enabled: false },
    { ...PROFILE, index: 1 },
  ];
  const entity = { clientId: 'radio', profileIndex: 1 };
  const { client } = logOn(ann, { profiles, publication: { ...FOR_EVER, entity } }).result;
  const publication = { ...FOR_EVER, ifMatch: client.settings.entityTag };
  expect(logOn(ann, { profiles, publication }).result.refusal).toBeUndefined();
  expect(logOn(ann, { profiles, seconds: 600 }).result.refusal).toBeUndefined();
});

test('without a limit, the 33rd client pushes out the oldest', () => {
  const ann = newUser();
  for (let number = 1; number <= 32; number++) logOn(ann, { seconds: 600, clientId: `radio${number}` });
  expect(logOn(ann, { seconds: 600 }).letters).toContainEqual(
    expect.objectContaining({ type: 'logged-off', clientId: 'radio1' }),
  );
  expect(ann.state.clients).toHaveLength(32);
});
