import { describe, expect, test } from 'vitest';
import { RING_MS, Stage } from '../../test/stage';

const REQUIRED = { required: true };
const TNG1 = 5000;

/** Ann has called. Ben and Cat are required, and Dan is not. */
const calling = (action, group = {}, options = {}) =>
  new Stage(['ann', { ben: REQUIRED }, { cat: REQUIRED }, 'dan'], {
    group: { requiredMembersTimeoutMs: TNG1, onRequiredMembersTimeout: action, ...group },
    ...options,
  }).connect(['ann']);

describe('TNG1 (6.3.3.3)', () => {
  test('stops when every required member has answered, and others join later', () => {
    const stage = calling('abandon');
    expect(stage.accept('ben')).toEqual([]);
    expect(stage.last('connect')).toBeUndefined();
    expect(stage.accept('cat')).toEqual(['ann accept']);
    expect([...stage.advance(TNG1), ...stage.accept('dan')]).toEqual([]);
    expect(stage.record.state.participants).toBe(4);
  });

  test('does not run for a caller who is required', () => {
    const stage = new Stage([{ ann: REQUIRED }, 'ben'], { affiliated: ['ann', 'ann2', 'ben'] }).connect([
      'ann',
    ]);
    expect(stage.accept('ben')).toEqual(['ann accept']);
  });

  test.each(['proceed', undefined])(
    'expires into 200/111 with the action %s, and the rest still ring',
    (action) => {
      const stage = calling(action);
      expect([...stage.accept('ben'), ...stage.accept('dan'), ...stage.advance(TNG1 - 1)]).toEqual([]);
      expect(stage.advance(1)).toEqual(['ann accept 111']);
      expect(stage.last('connect').participants).toHaveLength(3);
      expect(stage.accept('cat')).toEqual([]);
      expect(stage.record.state.participants).toBe(4);
    },
  );

  test('proceeds after expiry only once the minimum number has answered', () => {
    const stage = calling('proceed', { minimumToStart: 2 });
    expect([...stage.accept('dan'), ...stage.advance(TNG1)]).toEqual([]);
    expect(stage.accept('ben')).toEqual(['ann accept 111']);
  });

  test('expires into 480/112 with abandon, with BYE to those who answered and CANCEL to the rest', () => {
    const stage = calling('abandon');
    stage.accept('ben');
    expect(stage.advance(TNG1).sort()).toEqual([
      'ann reject 480/112',
      'ben release',
      'cat cancel',
      'dan cancel',
    ]);
    expect([stage.record.state, stage.record.parts.size, stage.record.timers]).toEqual([undefined, 0, {}]);
  });

  test('does not abandon a call that has its required members, and waits for the minimum number', () => {
    const stage = calling('abandon', { minimumToStart: 3 });
    expect([...stage.accept('ben'), ...stage.accept('cat'), ...stage.advance(TNG1)]).toEqual([]);
    expect(stage.accept('dan')).toEqual(['ann accept']);
  });

  test('may be infinite: required members ring on, and the caller keeps hearing of it', () => {
    const stage = calling('abandon', { requiredMembersTimeoutMs: undefined });
    stage.accept('ben');
    expect(stage.advance(RING_MS)).toEqual(['dan cancel', 'ann progress']);
    expect(stage.advance(100 * RING_MS)).toEqual(Array(100).fill('ann progress'));
    expect(stage.accept('cat')).toEqual(['ann accept']);
  });

  test('may be longer than members ring', () => {
    const stage = calling('proceed', { requiredMembersTimeoutMs: 2.5 * RING_MS });
    stage.accept('dan');
    expect(
      stage
        .advance(3 * RING_MS)
        .filter((line) => line !== 'ann progress')
        .sort(),
    ).toEqual(['ann accept 111', 'ben cancel', 'cat cancel']);
  });

  test('takes the INVITE of a required member for its answer', () => {
    const stage = calling('abandon');
    stage.accept('ben');
    expect(stage.call('cat')).toEqual(['cat cancel', 'ann accept', 'cat accept 123']);
  });

  test('keeps no emergency waiting, whether it joins or upgrades', () => {
    const emergency = [{ emergency: true }, { resourcePriority: ['mcpttp.15'] }];
    expect(calling('abandon').call('dan', ...emergency)).toEqual(
      expect.arrayContaining(['ann accept 111', 'dan accept 123']),
    );
    const stage = calling('abandon');
    stage.accept('dan');
    expect(stage.modify('dan', ...emergency)).toEqual(
      expect.arrayContaining(['ann accept 111', 'dan accept']),
    );
  });
});

describe("a required member's refusal", () => {
  test('goes to the caller with 112 under abandon', () => {
    const stage = calling('abandon');
    stage.accept('dan');
    expect(stage.refuse('ben', 603).sort()).toEqual(['ann reject 603/112', 'cat cancel', 'dan release']);
  });

  test('counts only once all of its devices have refused', () => {
    const stage = calling('abandon', {}, { affiliated: ['ann', 'ben', 'ben2', 'cat'] });
    expect([...stage.refuse('ben'), ...stage.accept('cat')]).toEqual([]);
    expect(stage.accept('ben2')).toEqual(['ann accept']);
  });

  test('is what its BYE or its deaffiliation amounts to', () => {
    const stage = calling('abandon');
    stage.accept('ben');
    expect(stage.hangUp('ben')).toContain('ann reject 480/112');
    expect(calling('abandon').deaffiliate('ben')).toContain('ann reject 480/112');
  });

  test('leaves TNG1 running under proceed, until all the others have responded', () => {
    const stage = calling('proceed');
    expect([...stage.refuse('ben'), ...stage.accept('cat')]).toEqual([]);
    expect(stage.accept('dan')).toEqual(['ann accept 111']);
    expect(stage.record.timers.acknowledgement).toBeUndefined();
  });

  test('ends in 200/111 at once under proceed, if all the others have answered', () => {
    const stage = calling('proceed');
    stage.accept('cat');
    stage.accept('dan');
    expect(stage.refuse('ben')).toEqual(['ann accept 111']);
  });

  test('ends in 200/111 at TNG1 under proceed, if another stays silent', () => {
    const stage = calling('proceed');
    stage.refuse('ben');
    stage.accept('cat');
    expect(stage.advance(TNG1)).toEqual(['ann accept 111']);
  });

  test('is the best refusal under proceed, if nobody accepts', () => {
    const stage = calling('proceed');
    expect([stage.refuse('ben', 603), stage.refuse('cat'), stage.refuse('dan')].flat()).toEqual([
      'ann reject 603',
    ]);
  });
});

describe('the minimum number to start', () => {
  const needingTwo = () =>
    new Stage(['ann', 'ben', 'cat'], {
      group: { minimumToStart: 2 },
      affiliated: ['ann', 'ann2', 'ben', 'ben2', 'cat'],
    });

  test('counts users other than the caller', () => {
    const stage = needingTwo().connect(['ann']);
    expect(['ann2', 'ben', 'ben2'].flatMap((client) => stage.accept(client))).toEqual([]);
    expect(stage.accept('cat')).toEqual(['ann accept']);
  });

  test('abandons the call with 480/112 once it cannot be reached', () => {
    expect(needingTwo().connect(['ann', 'ben']).refuse('cat')).toContain('ann reject 480/112');
    expect(needingTwo().connect(['ann', 'ben']).advance(RING_MS)).toContain('ann reject 480/112');
  });
});

describe('the participant limit (6.3.5.5)', () => {
  const limited = () =>
    new Stage(['ann', 'ben', 'cat', 'dan', { eve: REQUIRED }], { group: { maxParticipants: 3 } });

  test('invites required members first, and tells the caller with 122', () => {
    const stage = limited();
    expect(stage.call('ann')).toEqual(['eve invite', 'ben invite']);
    expect(stage.accept('eve')).toEqual(['ann accept 122']);
  });

  test('invites a further member for each that refuses or stays silent, and none twice', () => {
    const stage = limited().connect(['ann', 'eve']);
    expect(stage.refuse('ben')).toEqual(['cat invite']);
    expect(stage.advance(RING_MS)).toEqual(['cat cancel', 'dan invite']);
    expect(stage.refuse('dan')).toEqual([]);
  });

  test('invites a further member before the caller is answered, too', () => {
    const stage = new Stage(['ann', 'ben', 'cat'], { group: { maxParticipants: 2 } }).connect(['ann']);
    expect(stage.refuse('ben')).toEqual(['cat invite']);
    expect(stage.accept('cat')).toEqual(['ann accept 122']);
  });

  test('passes over a member in reserve who has deaffiliated', () => {
    const stage = limited().connect(['ann', 'eve']);
    stage.deaffiliate('cat');
    expect(stage.refuse('ben')).toEqual(['dan invite']);
  });

  test('frees a seat for an emergency: that of one who still rings, else of the lowest priority', () => {
    const members = ['ann', { ben: { priority: 3 } }, { cat: { priority: 1 } }, 'dan'];
    const full = (...clients) => new Stage(members, { group: { maxParticipants: 3 } }).connect(clients);
    expect(full('ann', 'cat').call('dan', { emergency: true })).toContain('ben cancel');
    const stage = full('ann', 'ben', 'cat');
    expect(stage.call('dan', { imminentPeril: true })).toEqual(['dan reject 486/122']);
    expect(stage.call('dan', { emergency: true })).toEqual(
      expect.arrayContaining(['cat release', 'dan accept 123']),
    );
    expect(stage.record.state.seats).toBe(3);
  });

  test('takes no seat from the initiator or a required member', () => {
    const stage = new Stage(['ann', { ben: REQUIRED }, 'cat'], { group: { maxParticipants: 2 } });
    expect(stage.connect(['ann', 'ben']).call('cat', { emergency: true })).toEqual(['cat reject 486/122']);
  });
});
