import { describe, expect, test } from 'vitest';
import { CREW, EMERGENCY, levelOf, LOCATION, running, TOP, without } from '../../test/emergencies';
import { GROUP, mediaWith, Stage, uri } from '../../test/stage';

describe('at set-up', () => {
  test('an emergency invites with its indicators, Resource-Priority, organisation and location', () => {
    const stage = new Stage(CREW, { group: { maxParticipants: 3 } });
    const lines = stage.call(
      'ann',
      { emergency: true, alert: true, organisation: 'Fire' },
      { ...TOP, location: LOCATION },
    );
    expect(lines).toEqual(['dan notice', 'ben invite', 'cat invite']);
    const info = {
      emergency: true,
      alert: true,
      organisation: 'Fire',
      callingUserId: uri('ann'),
      callingGroupId: GROUP,
    };
    expect(stage.last('invite', 'ben')).toMatchObject({ info, location: LOCATION, ...TOP });
    expect(stage.last('notice', 'dan')).toMatchObject({
      info: { ...info, requestUri: uri('dan') },
      location: LOCATION,
    });
    expect(stage.last('prioritise')).toMatchObject({ level: 'emergency', users: [uri('ann')] });
  });

  test('an imminent peril invites with its own indicator and Resource-Priority', () => {
    const { info, resourcePriority } = new Stage(CREW)
      .connect(['ann'], { imminentPeril: true })
      .last('invite', 'ben');
    expect([info.imminentPeril, info.emergency, info.alert, resourcePriority]).toEqual([
      true,
      undefined,
      undefined,
      ['mcpttp.10'],
    ]);
  });

  test.each([
    ['profile', {}, without('emergencyAlert')],
    ['group', { group: { rules: [{ allMembers: true, rights: ['initiate', 'emergencyCall'] }] } }, {}],
  ])(
    'an alert that the %s does not allow gives 200/149 and INFO, and the emergency stands',
    (_, options, more) => {
      const stage = new Stage(CREW, options).connect(['ann'], { emergency: true, alert: true }, more);
      expect(stage.last('invite', 'ben').info).toMatchObject(EMERGENCY);
      expect(stage.accept('ben')).toEqual(['ann accept 149', 'ann inform']);
      expect(stage.last('inform', 'ann')).toMatchObject({ info: EMERGENCY });
      expect(stage.last('inform', 'ann').resourcePriority).toBeUndefined();
    },
  );

  test.each([
    [['mcpttp.3'], false],
    [undefined, true],
  ])('the Resource-Priority %j is corrected (6.3.3.1.8)', (resourcePriority, dispensable) => {
    const stage = new Stage(CREW).connect(['ann'], EMERGENCY, { resourcePriority });
    expect(stage.last('inform', 'ann')).toMatchObject({
      resourcePriority: 'mcpttp.15',
      dispensable,
      info: EMERGENCY,
    });
  });

  test('one who joins with an emergency raises it for all', () => {
    const stage = running();
    expect(stage.call('dan', EMERGENCY, TOP).sort()).toEqual([
      'ann inform',
      'ben inform',
      'cat inform',
      'dan accept 123',
    ]);
  });

  test('one who joins an emergency unawares is told of it', () => {
    const stage = running({}, EMERGENCY);
    expect(stage.call('dan')).toEqual(['dan inform', 'dan accept 123']);
    expect(stage.last('inform', 'dan')).toMatchObject({
      dispensable: false,
      info: { emergency: true, callingUserId: uri('ann') },
    });
  });

  test('an imminent peril in a group that is in emergency gives 200/149 and INFO', () => {
    const stage = running({}, EMERGENCY);
    expect(stage.call('dan', { imminentPeril: true })).toContain('dan accept 149/123');
    expect(stage.last('inform', 'dan').info).toEqual({ emergency: true, imminentPeril: false });
    expect(stage.last('prioritise').users).toEqual([uri('ann')]);
  });

  test('false indicators cancel nothing', () => {
    const stage = running({}, { emergency: true, alert: true });
    stage.call('dan', { emergency: false, alert: false, originatedBy: uri('ann') });
    expect([levelOf(stage), stage.record.parts.has(`alert ${uri('ann')}`)]).toEqual(['emergency', true]);
  });

  test('an emergency in a chat invites the affiliated members who are not in it, with voice buffered', () => {
    const stage = new Stage(CREW, { group: { kind: 'chat' }, affiliated: ['ben', 'cat'] });
    expect(stage.call('ann', EMERGENCY, TOP)).toEqual(['ann accept', 'ben invite', 'cat invite']);
    expect(stage.last('invite', 'ben').info).toMatchObject({ sessionType: 'chat', emergency: true });
    expect(stage.last('connect').buffers).toBe(true);
    expect([...stage.refuse('ben'), ...stage.refuse('cat')]).toEqual(['ben notice', 'cat notice']);
  });
});

describe('by upgrade (10.1.1.4.7, 10.1.1.4.8)', () => {
  test.each([
    [{ emergency: true, alert: true }, 'mcpttp.15', 'emergency'],
    [{ imminentPeril: true }, 'mcpttp.10', 'imminent-peril'],
  ])(
    '%j re-invites the participants, and tells the other affiliated members',
    (info, resourcePriority, level) => {
      const stage = running();
      expect(stage.modify('ben', info).sort()).toEqual([
        'ann inform',
        'ben accept',
        'cat inform',
        'dan notice',
      ]);
      const told = { ...info, callingUserId: uri('ben'), callingGroupId: GROUP };
      expect(stage.last('inform', 'ann')).toMatchObject({
        resourcePriority,
        info: { ...told, requestUri: uri('ann') },
      });
      expect(stage.last('notice', 'dan').info).toMatchObject(told);
      expect(stage.last('prioritise')).toMatchObject({ level, users: [uri('ben')] });
    },
  );

  test('is a floor request if its SDP says so, after the floor has its new priority', () => {
    const stage = running();
    const media = mediaWith({ implicitRequest: true });
    stage.modify('ben', {}, { media });
    expect(stage.last('connect').participants[0].implicitRequest).toBe(false);
    stage.letters.length = 0;
    stage.modify('ben', EMERGENCY, { media });
    expect(stage.letters.filter(({ client }) => !client)).toMatchObject([
      { type: 'prioritise' },
      { type: 'connect', participants: [{ implicitRequest: true, awaitsAnswer: false }] },
    ]);
    expect(stage.last('accept', 'ben').media.floor.implicitRequest).toBe(true);
  });

  test('needs no SDP', () => {
    expect(running().modify('ben', EMERGENCY, { media: undefined })).toContain('ben accept');
  });

  test.each([
    [EMERGENCY, without('emergencyCall'), '403', { emergency: false, alert: false }],
    [{ imminentPeril: true }, without('imminentPerilCall'), '403', { imminentPeril: false }],
    [{ emergency: true, imminentPeril: true }, {}, '403/150', undefined],
    [undefined, TOP, '403', undefined],
    [EMERGENCY, { media: {} }, '488', undefined],
  ])('refuses %j with %j, and the call stays up', (info, more, outcome, body) => {
    const stage = running();
    expect(stage.modify('ben', info, more)).toEqual([`ben reject ${outcome}`]);
    expect(stage.last('reject', 'ben').refusal.info).toEqual(body);
    expect([levelOf(stage), stage.record.state.participants]).toEqual([undefined, 3]);
  });

  test('a second emergency only sends MESSAGE, and the same one again nothing', () => {
    const stage = running({}, EMERGENCY);
    expect(stage.modify('ben', EMERGENCY, TOP)).toEqual([
      'ann notice',
      'cat notice',
      'dan notice',
      'ben accept',
    ]);
    expect(stage.last('prioritise').users).toEqual([uri('ann'), uri('ben')]);
    expect([...stage.modify('ben', EMERGENCY, TOP), ...stage.modify('cat', undefined, TOP)]).toEqual([
      'ben accept',
      'cat accept',
    ]);
    expect(stage.modify('ben', { emergency: true, alert: true })).toContain('dan notice');
  });

  test('an emergency replaces an imminent peril, and not the other way round', () => {
    const stage = running({}, { imminentPeril: true });
    expect(stage.modify('ben', EMERGENCY)).toContain('ann inform');
    expect(stage.last('prioritise')).toMatchObject({ level: 'emergency', users: [uri('ben')] });
    expect(stage.modify('cat', { imminentPeril: true })).toEqual(['cat accept 149', 'cat inform']);
    expect(stage.last('inform', 'cat').info).toEqual({ emergency: true, imminentPeril: false });
  });

  test('tells a member who is still ringing, and invites to a chat those who are outside', () => {
    expect(new Stage(CREW).connect(['ann', 'ben']).modify('ben', EMERGENCY)).toContain('dan inform');
    const chat = new Stage(CREW, { group: { kind: 'chat' } }).connect(['ann']);
    chat.call('ben');
    expect(chat.modify('ben', EMERGENCY)).toEqual(['ann inform', 'ben accept', 'cat invite', 'dan invite']);
    expect(chat.last('invite', 'cat').info.callingUserId).toBe(uri('ben'));
  });
});

describe('by cancel', () => {
  test.each([
    [EMERGENCY, { emergency: false }],
    [{ imminentPeril: true }, { imminentPeril: false }],
  ])('%j ends with a re-INVITE at normal priority, and MESSAGE to the rest', (raised, info) => {
    const stage = running({}, raised);
    expect(stage.modify('ben', info).sort()).toEqual([
      'ann inform',
      'ben accept',
      'cat inform',
      'dan notice',
    ]);
    expect(stage.last('inform', 'ann')).toMatchObject({
      resourcePriority: 'mcpttp.0',
      info: { ...info, callingUserId: uri('ben') },
    });
    expect(stage.last('notice', 'dan').info).toMatchObject(info);
    expect([levelOf(stage), stage.last('prioritise').level]).toEqual([undefined, 'normal']);
  });

  test.each([
    [{ emergency: true, alert: true }, { emergency: false }, 'cancelEmergency', { emergency: true }],
    [
      { emergency: true, alert: true },
      { emergency: false, alert: false },
      'cancelEmergency',
      { emergency: true, alert: true },
    ],
    [{ imminentPeril: true }, { imminentPeril: false }, 'cancelImminentPeril', { imminentPeril: true }],
  ])('%j stands against %j without %s', (raised, info, right, body) => {
    const stage = running({}, raised);
    expect(stage.modify('ann', info, without(right))).toEqual(['ann reject 403']);
    expect(stage.last('reject', 'ann').refusal.info).toEqual(body);
    expect(levelOf(stage)).toBeDefined();
  });

  test.each([
    ['ann', undefined],
    ['ben', uri('ann')],
  ])('%s clears the alert with it', (client, originatedBy) => {
    const stage = running({}, { emergency: true, alert: true });
    stage.modify(client, { emergency: false, alert: false, originatedBy });
    const { emergency, alert, originatedBy: named } = stage.last('inform', 'cat').info;
    expect([emergency, alert, named]).toEqual([false, false, originatedBy]);
    expect(stage.record.parts.has(`alert ${uri('ann')}`)).toBe(false);
  });

  test('gives 200/149 and INFO when only the alert may not be cancelled', () => {
    const stage = running({}, { emergency: true, alert: true });
    expect(stage.modify('ann', { emergency: false, alert: false }, without('cancelAlert'))).toContain(
      'ann accept 149',
    );
    expect(stage.last('inform', 'ann').info).toEqual({ alert: true });
    expect(stage.last('inform', 'ben').info.alert).toBeUndefined();
    expect(levelOf(stage)).toBeUndefined();
  });

  test.each([{ alert: false }, { imminentPeril: false }, { emergency: false, imminentPeril: true }])(
    'leaves an emergency and its alert alone for %j',
    (info) => {
      const stage = running({}, { emergency: true, alert: true });
      stage.modify('ann', info);
      expect([levelOf(stage), stage.record.parts.has(`alert ${uri('ann')}`)]).toEqual(['emergency', true]);
    },
  );
});

describe('beyond the call', () => {
  function afterCall(options = {}, info = EMERGENCY) {
    const stage = running(options, info);
    stage.report('media-lost');
    return stage;
  }

  test('the next call is an emergency call, whoever makes it', () => {
    const stage = afterCall();
    expect(stage.call('ben')).toContain('ben inform');
    expect(stage.last('invite', 'cat')).toMatchObject({
      info: { emergency: true, callingUserId: uri('ben') },
      ...TOP,
    });
    expect(stage.last('prioritise')).toMatchObject({ level: 'emergency', users: [uri('ann')] });
  });

  test('a client that affiliates is told, by INVITE if a call runs and else by MESSAGE', () => {
    expect(running({}, EMERGENCY).affiliate('dan2')).toEqual(['dan2 invite']);
    const stage = afterCall();
    expect(stage.affiliate('dan2')).toEqual(['dan2 notice']);
    expect(stage.last('notice', 'dan2').info).toMatchObject({ emergency: true, callingUserId: uri('ann') });
  });

  test('TNG2 ends the emergency and not the call, and TNG3 starts afresh', () => {
    const stage = running({
      service: { emergencyGroupTimeLimitMs: 8000 },
      group: { maxDurationMs: 5000, emergencyTimeoutMs: 1 },
    });
    stage.advance(4000);
    stage.modify('ben', EMERGENCY);
    expect(stage.advance(7999)).toEqual([]);
    expect(stage.advance(1).sort()).toEqual(['ann inform', 'ben inform', 'cat inform', 'dan notice']);
    expect(stage.last('inform', 'ben')).toMatchObject({
      resourcePriority: 'mcpttp.0',
      info: { emergency: false },
    });
    expect(stage.advance(4999)).toEqual([]);
    expect(stage.advance(1)).toContain('ann release');
  });

  test.each([
    [{ emergencyTimeoutMs: 60_000 }, EMERGENCY],
    [{ imminentPerilTimeoutMs: 60_000 }, { imminentPeril: true }],
  ])('the limit %j runs on after the call, and then nothing is left', (group, info) => {
    const stage = afterCall({ group }, info);
    expect(stage.advance(60_000)).toEqual(CREW.map((client) => `${client} notice`));
    expect([stage.record.parts.size, stage.record.timers]).toEqual([0, {}]);
  });

  test('TNG2 is infinite where nothing sets it', () => {
    expect(afterCall().record.timers).toEqual({});
  });

  test('a late expiry spares an emergency that was raised since', () => {
    const stage = running({ group: { emergencyTimeoutMs: 1000 } }, EMERGENCY);
    expect(stage.receive({ type: 'priority-expired' })).toEqual([]);
  });
});
