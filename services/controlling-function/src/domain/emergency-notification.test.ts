import { describe, expect, test } from 'vitest';
import { GROUP, Stage, uri } from '../../test/stage';

const TRIO = ['ann', 'ben', 'cat'];
const LOCATION = { body: '<location-info/>' };
const ALERT = { alert: true, organisation: 'Fire', functionalAlias: 'sip:chief@example.org' };

function alerted() {
  const stage = new Stage(TRIO);
  stage.message('ann', ALERT, { location: LOCATION });
  return stage;
}

describe('raising an alert (12.1.3.1)', () => {
  test('tells every other affiliated client, and then sends the receipt', () => {
    const stage = new Stage([...TRIO, 'dan'], { affiliated: ['ann2', 'ben', 'cat'] });
    expect(stage.message('ann', ALERT, { location: LOCATION })).toEqual([
      'ann2 notice',
      'ben notice',
      'cat notice',
      'ann notice',
    ]);
    const { info, location } = stage.last('notice', 'ben');
    expect(info).toEqual({
      ...ALERT,
      requestUri: uri('ben'),
      callingUserId: uri('ann'),
      callingGroupId: GROUP,
    });
    expect(location).toEqual(LOCATION);
    expect(stage.last('notice', 'ann').info).toMatchObject({
      alert: true,
      alertReceived: true,
      clientId: 'ann',
    });
  });

  test('tells those who are in a call too, and changes nothing of that', () => {
    const stage = new Stage(TRIO).connect(TRIO);
    expect(stage.message('ann', ALERT)).toEqual(['ben notice', 'cat notice', 'ann notice']);
    expect(stage.last('prioritise')).toBeUndefined();
  });

  const named = { rules: [{ users: [uri('eve')], rights: ['emergencyAlert'] }] };
  test.each([
    ['403', 'ann', {}, { featureTags: { mcptt: true, icsi: false } }, undefined],
    ['404/113', 'ann', { facts: { group: 'missing' } }, {}, undefined],
    ['500/114', 'ann', { facts: { group: 'unavailable' } }, {}, undefined],
    ['403/115', 'ann', { group: { disabled: true } }, {}, undefined],
    ['403/168', 'ann', { group: { preconfiguredUseOnly: true } }, { rights: [] }, undefined],
    ['403', 'ann', {}, { rights: [] }, { alert: false }],
    ['403', 'ann', { group: named }, {}, { alert: false }],
    ['403/120', 'eve', { group: named }, {}, undefined],
    ['403/150', 'ann', {}, { info: { alert: true, imminentPeril: true } }, undefined],
    ['403/150', 'ann', {}, { info: { emergency: true } }, undefined],
    ['403/150', 'ann', {}, { info: { emergency: true, alert: false } }, undefined],
  ])('is refused with %s from %s with %j %j', (outcome, client, options, more, body) => {
    const stage = new Stage(TRIO, options);
    expect(stage.message(client, ALERT, more)).toEqual([`${client} reject ${outcome}`]);
    expect(stage.last('reject', client).refusal.info).toEqual(body);
    expect(stage.record.parts.size).toBe(0);
  });

  test('tells a client that affiliates later of each open alert but its own (12.1.3.4)', () => {
    const stage = alerted();
    stage.message('ann', ALERT);
    stage.message('ben', ALERT);
    expect(stage.affiliate('ben')).toEqual(['ben notice']);
    expect(stage.last('notice', 'ben')).toMatchObject({
      info: { ...ALERT, callingUserId: uri('ann') },
      location: LOCATION,
    });
    expect(stage.affiliate('cat2')).toEqual(['cat2 notice', 'cat2 notice']);
  });

  test('outlives a call', () => {
    const stage = alerted().connect(TRIO);
    stage.report('media-lost');
    expect(stage.affiliate('cat2')).toEqual(['cat2 notice']);
  });
});

describe('cancelling (12.1.3.2, 12.1.3.3)', () => {
  test.each([
    ['ann', undefined, ['ben notice', 'cat notice', 'ann notice']],
    ['ben', uri('ann'), ['ann notice', 'cat notice', 'ben notice']],
  ])('%s clears the alert, and nothing is left', (client, originatedBy, lines) => {
    const stage = alerted();
    expect(stage.message(client, { alert: false, originatedBy })).toEqual(lines);
    expect(stage.last('notice', 'cat').info).toEqual({
      alert: false,
      originatedBy,
      requestUri: uri('cat'),
      callingUserId: uri(client),
      callingGroupId: GROUP,
    });
    expect(stage.last('notice', client).info).toMatchObject({
      alert: false,
      alertReceived: true,
      clientId: client,
    });
    expect([stage.affiliate('cat2'), stage.record.parts.size]).toEqual([[], 0]);
  });

  test("sends only the receipt for an alert that is not open, and leaves another's alone", () => {
    const stage = alerted();
    expect(stage.message('ben', { alert: false })).toEqual(['ben notice']);
    expect(stage.record.parts.size).toBe(1);
  });

  test('needs the right, and membership', () => {
    const stage = alerted();
    expect(stage.message('ann', { alert: false }, { rights: [] })).toEqual(['ann reject 403']);
    expect(stage.last('reject', 'ann').refusal.info).toEqual({ alert: true });
    expect(stage.message('eve', { alert: false, originatedBy: uri('ann') })).toEqual(['eve reject 403/120']);
    expect(stage.record.parts.size).toBe(1);
  });

  function inEmergency() {
    const stage = new Stage(TRIO).connect(TRIO, { emergency: true, alert: true });
    stage.report('media-lost');
    return stage;
  }

  test("ends the group's emergency with no call running, with the alert or without", () => {
    const [kept, cleared] = [inEmergency(), inEmergency()];
    expect(kept.message('ann', { emergency: false })).toEqual(['ben notice', 'cat notice', 'ann notice']);
    expect([...kept.record.parts.keys()]).toEqual([`alert ${uri('ann')}`]);
    cleared.message('ann', { emergency: false, alert: false });
    for (const client of TRIO)
      expect(cleared.last('notice', client).info).toMatchObject({ emergency: false, alert: false });
    expect(cleared.record.parts.size).toBe(0);
  });

  test('refuses that without the right, and says what stands', () => {
    const stage = inEmergency();
    expect(stage.message('ann', { emergency: false, alert: false }, { rights: ['cancelAlert'] })).toEqual([
      'ann reject 403',
    ]);
    expect(stage.last('reject', 'ann').refusal.info).toEqual({ emergency: true, alert: true });
  });

  test('ends the emergency alone for one who may not cancel alerts, and says so in the receipt', () => {
    const stage = inEmergency();
    stage.message('ann', { emergency: false, alert: false }, { rights: ['cancelEmergency'] });
    expect(stage.last('notice', 'ann').info).toMatchObject({
      emergency: false,
      alert: true,
      alertReceived: true,
    });
  });

  test('re-invites the participants of a running call, the sender among them', () => {
    const stage = new Stage(TRIO).connect(TRIO, { imminentPeril: true });
    expect(stage.message('ann', { imminentPeril: false }).sort()).toEqual([
      'ann inform',
      'ann notice',
      'ben inform',
      'cat inform',
    ]);
  });
});
