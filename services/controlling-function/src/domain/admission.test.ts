import { describe, expect, test } from 'vitest';
import { Stage, uri } from '../../test/stage';

const TRIO = ['ann', 'ben', 'cat'];
const allowing = (...rights) => ({ rules: [{ allMembers: true, rights }] });
const outcome = (lines) => lines.find((line) => line.includes('reject'))?.split(' ')[2] ?? 'admitted';

test.each([
  ['an ordinary call', {}, {}, true, '500'],
  ['an emergency that profile and group allow', { emergency: true }, {}, true, 'admitted'],
  ['that emergency where the site makes no exception', { emergency: true }, {}, false, '500'],
  ['an emergency that the profile does not allow', { emergency: true }, { rights: [] }, true, '500'],
  ['an imminent peril call that the group does not allow', { imminentPeril: true }, {}, true, '500'],
])('under overload, here or on the way, answers %s', (_, info, more, overload, expected) => {
  const options = {
    group: allowing('initiate', 'emergencyCall'),
    calls: { priorityExceptions: { overload } },
  };
  const here = new Stage(TRIO, { ...options, facts: { overloaded: true } }).call('ann', info, more);
  const onTheWay = new Stage(TRIO, options).call('ann', info, { ...more, congested: true });
  expect([outcome(here), outcome(onTheWay)]).toEqual([expected, expected]);
});

test('refuses a group that is only for preconfigured use with 403/167, before 120, and stores nothing', () => {
  const stage = new Stage(TRIO, { group: { preconfiguredUseOnly: true }, affiliated: [] });
  expect(stage.call('ann', { emergency: true, alert: true })).toEqual(['ann reject 403/167']);
  expect([stage.record.state, stage.record.parts.size, stage.record.timers]).toEqual([undefined, 0, {}]);
});

test.each([
  // emergency, alert, imminent peril; by default; strict
  [true, true, undefined, 'admitted', 'admitted'],
  [true, false, undefined, 'admitted', 'admitted'],
  [false, undefined, undefined, 'admitted', 'admitted'],
  [false, true, undefined, 'admitted', 'admitted'],
  [undefined, undefined, true, 'admitted', 'admitted'],
  [undefined, undefined, false, 'admitted', 'admitted'],
  [true, undefined, undefined, 'admitted', '403/150'],
  [undefined, false, undefined, 'admitted', '403/150'],
  [undefined, true, undefined, 'admitted', '403/150'],
  [false, false, true, 'admitted', '403/150'],
  [true, false, false, 'admitted', '403/150'],
  [true, false, true, '403/150', '403/150'],
  [undefined, true, true, '403/150', '403/150'],
])(
  '6.3.3.1.17: emergency %s, alert %s, imminent peril %s',
  (emergency, alert, imminentPeril, ...expected) => {
    const answer = (strict) =>
      new Stage(TRIO, { sip: { strict } }).call('ann', { emergency, alert, imminentPeril });
    expect([false, true].map(answer).map(outcome)).toEqual(expected);
  },
);

describe('a priority call', () => {
  test.each([
    ['profile', { emergency: true }, {}, ['imminentPerilCall'], { emergency: false, alert: false }],
    [
      'group',
      { emergency: true },
      allowing('initiate', 'imminentPerilCall'),
      undefined,
      { emergency: false, alert: false },
    ],
    ['profile', { imminentPeril: true }, {}, ['emergencyCall'], { imminentPeril: false }],
    [
      'group',
      { imminentPeril: true },
      allowing('initiate', 'emergencyCall'),
      undefined,
      { imminentPeril: false },
    ],
  ])('needs the right in the %s: %j', (_, info, group, rights, body) => {
    const stage = new Stage(TRIO, { group });
    expect(stage.call('ann', info, rights && { rights })).toEqual(['ann reject 403']);
    expect(stage.last('reject', 'ann').refusal.info).toEqual(body);
    expect(stage.record.parts.size).toBe(0);
  });

  test.each([{ emergency: true }, { imminentPeril: true }])('needs no affiliation: %j', (info) => {
    const stage = new Stage(TRIO, { affiliated: ['ben'] });
    expect(stage.call('ann')).toEqual(['ann reject 403/120']);
    expect(stage.call('ann', info)).toContain('ben invite');
    stage.accept('ben');
    expect(stage.call('cat', info)).toContain('cat accept 123');
  });

  test.each([
    [{}, 'mcpttp.15', '403'],
    [{}, 'MCPTTP.10', '403'],
    [{ imminentPeril: true }, 'mcpttp.15', '403'],
    [{ imminentPeril: true }, 'mcpttp.10', 'admitted'],
    [{ emergency: true }, 'mcpttp.10', 'admitted'],
    [{}, 'mcpttp.0', 'admitted'],
    [{}, 'ets.1', 'admitted'],
  ])('%j with Resource-Priority %s: %s', (info, value, expected) => {
    expect(outcome(new Stage(TRIO).call('ann', info, { resourcePriority: [value] }))).toBe(expected);
  });
});

describe('too few affiliated', () => {
  test.each([
    [TRIO, { minimumAffiliated: 3 }],
    [TRIO, { minimumToStart: 2 }],
    [['ann', 'ben', { cat: { affiliationRequired: true } }], {}],
  ])('is 480/162 for %j with %j', (members, group) => {
    const stage = new Stage(members, { group, affiliated: ['ann', 'ben', 'ben2'] });
    expect(stage.call('ann')).toEqual(['ann reject 480/162']);
    stage.affiliate('cat');
    expect(outcome(stage.call('ann'))).toBe('admitted');
  });

  test('does not include a required member who is not affiliated', () => {
    const stage = new Stage(['ann', 'ben', { cat: { required: true } }], { affiliated: ['ann', 'ben'] });
    expect(stage.connect(['ann']).accept('ben')).toEqual(['ann accept']);
  });
});

describe('rejoining (10.1.1.4.5.1)', () => {
  const rejoin = (stage, client, rejoins = stage.record.state.id) =>
    stage.call(client, { sessionType: undefined }, { rejoins });

  test('is answered without 123', () => {
    const stage = new Stage(TRIO).connect(TRIO);
    stage.hangUp('cat');
    expect(rejoin(stage, 'cat')).toEqual(['cat accept']);
  });

  test("gets 404/137 for a session that is not the running call's, and starts no call", () => {
    expect(rejoin(new Stage(TRIO), 'cat', 'gone')).toEqual(['cat reject 404/137']);
    expect(rejoin(new Stage(TRIO).connect(TRIO), 'cat', 'gone')).toEqual(['cat reject 404/137']);
  });

  test('gets 403/121, then 403/120, then 486/122', () => {
    const rules = [...allowing('initiate').rules, { users: [uri('cat'), uri('dan')], rights: ['join'] }];
    const stage = new Stage([...TRIO, 'dan', 'eve'], {
      affiliated: TRIO,
      group: { rules, maxParticipants: 2 },
    });
    stage.connect(['ann', 'ben']);
    expect(['eve', 'dan', 'cat'].map((client) => outcome(rejoin(stage, client)))).toEqual([
      '403/121',
      '403/120',
      '486/122',
    ]);
  });

  test('keeps an index from the session identity to the group while the call runs', () => {
    const stage = new Stage(TRIO).connect(['ann', 'ben']);
    const to = { kind: 'call-session', id: stage.record.state.id };
    expect(stage.last('belongs-to')).toMatchObject({ to, group: stage.document.id });
    stage.hangUp('ben');
    expect(stage.last('belongs-to')).toEqual({ to, type: 'belongs-to' });
  });
});
