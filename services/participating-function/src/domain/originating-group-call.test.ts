import { describe, expect, test } from 'vitest';
import {
  ALL_EXCEPTIONS,
  ANN,
  Ann,
  CHIEF,
  FIRE,
  locationAt,
  MEDICS,
  originAt,
  WANTS_FLOOR,
} from '../../test/user-rehearsal';
import { logOff } from './log-off';
import { keepAliases } from './talker';

const CHAT = { sessionType: 'chat' };
const EMERGENCY = { sessionType: 'prearranged', emergency: true };
const MAY_CALL_FOR_HELP = { rights: ['allow-emergency-group-call', 'allow-imminent-peril-call'] };
const without = (limit) => ({ exceptions: { ...ALL_EXCEPTIONS, [limit]: false } });
const settlementsIn = ({ letters }) =>
  letters
    .filter(({ type }) => type === 'implicit-settled')
    .map(({ to, request, granted }) => [to.id, request, granted]);

test('refuses a client whose profile has been disabled since it logged on with 403/101', () => {
  expect(new Ann({ enabled: false }).call().sent).toMatchObject({
    refusal: { status: 403, warnings: ['101 service authorisation failed'] },
  });
});

describe.each([
  ['prearranged', 'prearrangedCalls', '403/109'],
  ['chat', 'chatCalls', '403/108'],
])('a %s call (TS 24.379 10.1.1.3.1.1, 10.1.2.3.1.1)', (sessionType, policy, forbidden) => {
  test('meets its refusals in the order of the steps', () => {
    const faults = {
      '404/141': { client: originAt(9) },
      [forbidden]: { policy: { [policy]: false } },
      488: { media: {} },
      '486/103': { isBusy: true },
      '486/102': { outcome: 'too-many' },
      '404/142': { group: undefined },
      500: { controllerIsRunning: false },
    };
    const order = ['404/141', forbidden, '488', '486/103', '486/102', '404/142', '500'];
    const outcomes = order.map((_, first) => {
      const {
        policy: denied,
        isBusy,
        ...rest
      } = Object.assign({}, ...order.slice(first).map((name) => faults[name]));
      const ann = new Ann({ ...MAY_CALL_FOR_HELP, maxGroupCalls: 1 });
      if (isBusy) ann.call({ requestUri: MEDICS }, { leg: 'other' });
      ann.user = { ...ann.user, ...denied };
      const facts = { ...without('maxGroupCalls'), ...rest };
      return ann.call({ sessionType, emergency: true }, { ...rest, facts }).outcome;
    });
    expect(outcomes).toEqual(order);
  });

  test('under overload, passes only as a priority call that the profile and the site allow, and says so', () => {
    const [info, facts] = [{ sessionType, emergency: true }, { overloaded: true }];
    expect(new Ann(MAY_CALL_FOR_HELP).call({ sessionType }, { facts }).outcome).toBe('500');
    expect(new Ann().call(info, { facts }).outcome).toBe('500');
    expect(new Ann().call(info, { congested: true }).outcome).toBe('500');
    expect(
      new Ann(MAY_CALL_FOR_HELP).call(info, { facts: { ...facts, ...without('overload') } }).outcome,
    ).toBe('500');
    expect(new Ann(MAY_CALL_FOR_HELP).call(info, { facts }).sent).toMatchObject({
      type: 'invite',
      congested: true,
      rights: ['emergencyCall', 'imminentPerilCall'],
    });
  });

  test.each([
    [MAY_CALL_FOR_HELP, { emergency: true }, 'admitted'],
    [MAY_CALL_FOR_HELP, { imminentPeril: true }, 'admitted'],
    [MAY_CALL_FOR_HELP, { emergency: false }, '486/103'],
    [{}, { emergency: true }, '486/103'],
  ])('at N6, counting a call that is not answered yet, with %j and %j is %s', (profile, info, outcome) => {
    const ann = new Ann({ ...profile, maxGroupCalls: 1 });
    ann.call({ requestUri: MEDICS }, { leg: 'other', client: originAt(5071) });
    expect(ann.call({ sessionType, ...info }).outcome).toBe(outcome);
  });
});

test('a call to a chat group that does not say so is a chat call', () => {
  const facts = { impliesChat: true };
  expect(new Ann({}, { chatCalls: false }).call({}, { facts }).outcome).toBe('403/108');
  expect(new Ann({}, { prearrangedCalls: false }).call({}, { facts })).toMatchObject({
    outcome: 'admitted',
    asked: { group: FIRE },
  });
});

test("a rejoin goes to its session's group, or gets 404/137", () => {
  const rejoin = (group) => new Ann().call({ requestUri: MEDICS }, { rejoins: 'call', facts: { group } });
  expect(rejoin(FIRE).sent).toMatchObject({ to: { id: FIRE }, rejoins: 'call', info: { requestUri: FIRE } });
  expect(rejoin(undefined).outcome).toBe('404/137');
});

describe('implicit affiliation (9.2.2.2.12 to .14)', () => {
  test('is asked for a chat call, within N2', () => {
    expect(new Ann({ maxAffiliations: 2 }).call(CHAT).asked).toEqual({
      request: 'leg',
      user: ANN,
      clientId: 'radio',
      group: FIRE,
      maxAffiliations: 2,
      mayExceed: false,
    });
  });

  test('is asked for a prearranged call only if it is an authorised priority call, which may exceed N2', () => {
    const elsewhere = { ...MAY_CALL_FOR_HELP, emergencyGroup: { id: MEDICS, selection: 'DedicatedGroup' } };
    expect(new Ann(MAY_CALL_FOR_HELP).call({ sessionType: 'prearranged' }).asked).toBeUndefined();
    expect(new Ann().call(EMERGENCY).asked).toBeUndefined();
    expect(new Ann(elsewhere).call(EMERGENCY).asked).toBeUndefined();
    expect(new Ann(MAY_CALL_FOR_HELP).call(EMERGENCY).asked.mayExceed).toBe(true);
    expect(
      new Ann(MAY_CALL_FOR_HELP).call(EMERGENCY, { facts: without('maxAffiliations') }).asked.mayExceed,
    ).toBe(false);
  });

  test('is not asked for a call that an earlier step refuses', () => {
    expect(new Ann().call(CHAT, { media: {} }).asked).toBeUndefined();
  });

  test.each([
    ['accept', (ann) => ann.accept(), true],
    ['reject', (ann) => ann.receive({ type: 'reject', leg: 'leg', refusal: { status: 403 } }), false],
    [
      'a reject that leaves an alert',
      (ann) => ann.receive({ type: 'reject', leg: 'leg', refusal: { status: 480, info: { alert: true } } }),
      true,
    ],
    ['cancel', (ann) => ann.receive({ type: 'cancel', leg: 'leg' }), false],
    ['release', (ann) => ann.receive({ type: 'release', leg: 'leg', by: 'server' }), false],
    ['log-off', (ann) => ann.apply((step) => logOff(step, step.state.clients[0], 'test')), false],
  ])('is settled by %s, once', (_, end, granted) => {
    const ann = new Ann();
    expect(settlementsIn(ann.call(CHAT))).toEqual([]);
    expect(settlementsIn(end(ann))).toEqual([[ANN, 'leg', granted]]);
    expect(settlementsIn(ann.receive({ type: 'release', leg: 'leg', by: 'client' }))).toEqual([]);
  });

  test('is kept alive by the progress of its call', () => {
    const ann = new Ann();
    ann.call(CHAT);
    const { letters } = ann.receive({ type: 'progress', leg: 'leg', ringing: false });
    expect(letters.at(-1)).toMatchObject({ type: 'implicit-pending', request: 'leg' });
  });

  test('is rolled back by a refusal here, even one that a second run of the rule finds early', () => {
    for (const changes of [
      { facts: { group: undefined } },
      { facts: { controllerIsRunning: false } },
      { media: {} },
    ])
      expect(settlementsIn(new Ann().call(CHAT, changes))).toEqual([[ANN, 'leg', false]]);
  });

  test('troubles the affiliation service for no ordinary prearranged call', () => {
    const ann = new Ann();
    expect([ann.call({}, { media: {} }), ann.call(), ann.accept()].flatMap(settlementsIn)).toEqual([]);
  });
});

describe('what the controlling function is told', () => {
  test("has the caller's own identity and organisation, whatever the client says", () => {
    const forged = {
      callingUserId: CHIEF,
      organisation: 'Forged',
      alertReceived: true,
      callingGroupId: MEDICS,
      clientId: 'other',
      accessToken: 'secret',
    };
    const asked = { ...EMERGENCY, alert: false, broadcast: true };
    const own = { ...asked, requestUri: FIRE, callingUserId: ANN, clientId: 'radio' };
    expect(new Ann({ organisation: 'Brigade' }).call({ ...asked, ...forged }).sent.info).toEqual({
      ...own,
      organisation: 'Brigade',
    });
    expect(new Ann().call({ ...asked, ...forged }).sent.info).toEqual(own);
  });

  test('has its Resource-Priority unchecked (step 15)', () => {
    expect(new Ann().call({}, { resourcePriority: ['mcpttp.15'] }).sent.resourcePriority).toEqual([
      'mcpttp.15',
    ]);
  });

  test.each([
    ['allow-emergency-group-call', 'emergencyCall', 'emergencyGroup'],
    ['allow-imminent-peril-call', 'imminentPerilCall', 'imminentPerilGroup'],
    ['allow-activate-emergency-alert', 'emergencyAlert', 'emergencyAlertGroup'],
    ['allow-cancel-group-emergency', 'cancelEmergency', undefined],
    ['allow-cancel-imminent-peril', 'cancelImminentPeril', undefined],
    ['allow-cancel-emergency-alert', 'cancelAlert', undefined],
  ])('has %s as %s, where its target fits (6.3.3.1.13)', (action, right, target) => {
    const rightsIn = (id) =>
      new Ann({ rights: [action], [target]: { id, selection: 'DedicatedGroup' } }).call().sent.rights;
    expect([rightsIn(FIRE), rightsIn(MEDICS)]).toEqual([[right], target ? [] : [right]]);
  });

  test('has an alias only while it is active (step 13a)', () => {
    const ann = new Ann();
    const inactive = ann.call({ functionalAlias: CHIEF }, { leg: 'first' }).sent;
    expect([inactive.info.functionalAlias, inactive.talker]).toEqual([undefined, {}]);
    ann.apply((step) => keepAliases(step, [CHIEF]));
    const active = ann.call({ functionalAlias: CHIEF }).sent;
    expect([active.info.functionalAlias, active.talker]).toEqual([
      CHIEF,
      { functionalAlias: CHIEF, aliases: [CHIEF] },
    ]);
  });

  test.each([
    [['allow-location-info-when-talking'], {}, WANTS_FLOOR, true],
    [['allow-location-info-when-talking'], {}, undefined, false],
    [[], {}, WANTS_FLOOR, false],
    [['allow-emergency-group-call'], { emergency: true }, undefined, true],
    [['allow-activate-emergency-alert'], { alert: true }, undefined, true],
    [['allow-activate-emergency-alert'], { alert: false }, undefined, false],
    [[], { emergency: true, alert: true }, undefined, false],
  ])(
    'with %j and %j, has the location given, or else the last known (steps 14, 16): case %#',
    (rights, info, media, isTold) => {
      const ann = new Ann({ rights });
      const locationIn = (changes) => ann.call(info, { ...(media && { media }), ...changes }).sent.location;
      expect(locationIn({ leg: 'a' })).toBeUndefined();
      const told = isTold ? locationAt(5) : undefined;
      expect([locationIn({ leg: 'b', location: locationAt(5) }), locationIn({ leg: 'c' })]).toEqual([
        told,
        told,
      ]);
      expect(locationIn({ leg: 'd', client: originAt(5071) })).toBeUndefined();
    },
  );
});
