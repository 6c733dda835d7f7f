import { describe, expect, test } from 'vitest';
import { CREW, EMERGENCY, levelOf, LOCATION, running, TOP, without } from '../../test/emergencies';
import { RING_MS, Stage, uri } from '../../test/stage';

describe('nobody misses it', () => {
  test('a member who is being rung is sent MESSAGE for a raise and for a cancel', () => {
    const stage = new Stage(CREW).connect(['ann', 'ben']);
    expect(stage.modify('ben', EMERGENCY)).toContain('dan notice');
    expect(stage.modify('ben', { emergency: false })).toContain('dan notice');
  });

  test('a member whose invitation fails is sent MESSAGE', () => {
    const stage = new Stage(CREW).connect(['ann', 'ben'], { emergency: true, alert: true });
    expect(stage.refuse('cat', 480, ['146'])).toEqual(['cat notice']);
    expect(stage.advance(RING_MS)).toEqual(['dan notice', 'dan cancel']);
    expect(stage.last('notice', 'dan').info).toMatchObject({ emergency: true, alert: true });
  });

  test('a member who may not join a chat is sent MESSAGE, and no INVITE', () => {
    const rules = [{ users: [uri('ann'), uri('ben')], rights: ['join', 'emergencyCall'] }];
    const stage = new Stage(['ann', 'ben', 'cat'], { group: { kind: 'chat', rules } });
    expect(stage.call('ann', EMERGENCY, TOP).sort()).toEqual(['ann accept', 'ben invite', 'cat notice']);
  });

  test.each([
    [{ group: { minimumAffiliated: 9 } }, 'ann reject 480/162'],
    [{ affiliated: [] }, 'ann reject 480'],
  ])('the alert of a call that cannot start with %j is raised', (options, refused) => {
    const stage = new Stage(CREW, options);
    expect(stage.call('ann', { emergency: true, alert: true }).slice(-2)).toEqual(['ann notice', refused]);
    expect(stage.last('reject', 'ann').refusal.info).toEqual({ alert: true });
    expect([stage.affiliate('dan2'), levelOf(stage)]).toEqual([['dan2 notice'], undefined]);
  });

  test('an alert is not raised beside an emergency that is not allowed', () => {
    const stage = new Stage(CREW);
    expect(stage.call('ann', { emergency: true, alert: true }, without('emergencyCall'))).toEqual([
      'ann reject 403',
    ]);
  });

  test('a caller whom all refuse learns that its alert stands, and of its cancel even if not affiliated', () => {
    const stage = new Stage(CREW, { affiliated: ['ben'] }).connect(['ann'], { emergency: true, alert: true });
    stage.refuse('ben');
    expect(stage.last('reject', 'ann').refusal.info).toEqual({ alert: true });
    expect(stage.message('ben', { alert: false, originatedBy: uri('ann') })).toEqual([
      'ann notice',
      'ben notice',
    ]);
  });

  test('a client that logs on again is told of alerts, and invited if it is on a new flow', () => {
    const stage = running({}, { emergency: true, alert: true });
    const returned = (clientId, moved) =>
      stage.receive({ type: 'client-returned', user: uri(clientId), clientId, moved });
    expect(returned('dan', false)).toEqual(['dan notice', 'dan notice']);
    expect(returned('dan', true)).toEqual(['dan notice', 'dan invite']);
    expect(returned('dan2', true)).toEqual([]);
  });
});

describe('nothing lingers', () => {
  test.each([
    ['an upgrade', () => running(), (stage) => stage.modify('ben', EMERGENCY, { location: LOCATION })],
    [
      'the set-up',
      () => new Stage(CREW),
      (stage) => stage.connect(['ann', 'ben'], EMERGENCY, { location: LOCATION }),
    ],
  ])('the location that came with %s goes to nobody after the cancel', (_, start, raise) => {
    const stage = start();
    raise(stage);
    stage.affiliate('cat2');
    expect(stage.last('invite', 'cat2').location).toEqual(LOCATION);
    stage.modify('ben', { emergency: false });
    stage.affiliate('dan2');
    const { info, location } = stage.last('invite', 'dan2');
    expect([info.callingUserId, location]).toEqual([uri('ann'), undefined]);
  });

  test('the location of an alert that is refused goes to nobody, unless the caller shares it as a talker', () => {
    const invitation = (talker) =>
      new Stage(CREW)
        .connect(['ann'], { alert: true }, { location: LOCATION, talker, ...without('emergencyAlert') })
        .last('invite', 'ben');
    expect([invitation({}).location, invitation({ sharesLocation: true }).location]).toEqual([
      undefined,
      LOCATION,
    ]);
  });

  test('the state and alerts of a group go when it is removed, and not when it is only changed', () => {
    const stage = running({ group: { emergencyTimeoutMs: 9000 } }, { emergency: true, alert: true });
    stage.report('media-lost');
    stage.receive({ type: 'document-changed' });
    expect(stage.record.parts.size).toBe(2);
    stage.document = 'missing';
    stage.receive({ type: 'document-changed' });
    expect([stage.record.parts.size, stage.record.timers]).toEqual([0, {}]);
  });
});
