import { describe, expect, test } from 'vitest';
import { RING_MS, Stage, uri } from '../../test/stage';
import { admitWatcher } from './conference';

const TRIO = ['ann', 'ben', 'cat'];
const CHANGED = { type: 'document-changed' };
const running = (group = {}) => new Stage([...TRIO, 'dan'], { affiliated: TRIO, group }).connect(TRIO);

describe('late entry (10.1.1.4.6)', () => {
  test("invites a client that affiliates during the call, in the initiator's name, and rings it its full time", () => {
    const stage = running();
    stage.advance(RING_MS - 1000);
    expect(stage.affiliate('dan')).toEqual(['dan invite']);
    expect(stage.last('invite', 'dan').info.callingUserId).toBe(uri('ann'));
    expect(stage.advance(RING_MS - 1)).toEqual([]);
    expect(stage.advance(1)).toEqual(['dan cancel']);
  });

  test("invites a participant's further device even to a full call, and keeps another user for a free seat", () => {
    const stage = new Stage([...TRIO, 'dan'], { affiliated: TRIO, group: { maxParticipants: 3 } }).connect([
      'ann',
      'ben',
    ]);
    expect([...stage.affiliate('ben2'), ...stage.affiliate('dan')]).toEqual(['ben2 invite']);
    expect(stage.refuse('cat')).toEqual(['dan invite']);
  });

  test('leaves alone a client that has a leg, and one that may not join', () => {
    expect(running().affiliate('ben')).toEqual([]);
    expect(running({ rules: [{ allMembers: true, rights: ['initiate'] }] }).affiliate('dan')).toEqual([]);
  });

  test('stores nothing when no call runs', () => {
    const stage = new Stage(TRIO);
    expect([stage.affiliate('ann'), stage.record.parts.size]).toEqual([[], 0]);
  });
});

describe('deaffiliation', () => {
  test('takes that client out of the call', () => {
    const stage = running();
    stage.affiliate('cat2');
    expect(stage.deaffiliate('cat')).toEqual(['cat release']);
    expect(stage.deaffiliate('cat2')).toEqual(['cat2 cancel']);
    expect(stage.deaffiliate('ben')).toEqual(['ben release', 'ann release']);
  });

  test('refuses a caller who still waits with 403/120', () => {
    expect(new Stage(TRIO).connect(['ann']).deaffiliate('ann')).toEqual([
      'ann reject 403/120',
      'ben cancel',
      'cat cancel',
    ]);
  });

  test('ends the call when too few are left', () => {
    expect(running({ minimumAffiliated: 3 }).deaffiliate('cat')).toEqual([
      'cat release',
      'ann release',
      'ben release',
    ]);
  });

  test('is ignored if the news has been overtaken', () => {
    const stage = running({ minimumAffiliated: 3 });
    const [left, joined] = [stage.affiliationChange([], ['cat']), stage.affiliationChange(['dan'], [])];
    stage.affiliated = TRIO;
    expect([...stage.receive(left), ...stage.receive(joined)]).toEqual([]);
  });
});

describe('a changed document', () => {
  test('takes a removed member out of the call', () => {
    const stage = running();
    stage.edit(['ann', 'ben']);
    expect(stage.receive(CHANGED)).toEqual(['cat release']);
  });

  test('changes what a participant may do on the floor', () => {
    const stage = running();
    stage.edit(['ann', 'ben', { cat: { receiveOnly: true } }]);
    expect(stage.receive(CHANGED)).toEqual([]);
    expect(stage.letters.filter(({ type }) => type === 'update')).toMatchObject([
      { leg: stage.legOf('cat'), receiveOnly: true },
    ]);
  });

  test('keeps a removed member in reserve from being invited', () => {
    const stage = new Stage([...TRIO, 'dan'], { group: { maxParticipants: 2 } }).connect(['ann']);
    stage.edit(['ann', 'ben', 'dan'], { maxParticipants: 2 });
    stage.receive(CHANGED);
    expect(stage.refuse('ben')).toEqual(['dan invite']);
  });

  test.each([{ disabled: true }, { kind: 'chat' }, { preconfiguredUseOnly: true }, 'missing'])(
    'ends the call: %j',
    (change) => {
      const stage = running();
      if (change === 'missing') stage.document = change;
      else stage.edit(TRIO, change);
      expect(stage.receive(CHANGED)).toHaveLength(3);
      expect(stage.record.state).toBeUndefined();
    },
  );
});

describe('the conference event package (10.1.3.4)', () => {
  const subscription = (stage, session = stage.record.state.id) => ({
    subscriber: { kind: 'sip-subscription', id: 'watcher' },
    user: uri('ann'),
    about: uri('ann'),
    clientId: 'ann',
    event: 'conference',
    call: { group: stage.document.id, session },
  });
  const watch = (stage, type = 'subscribe', session?) =>
    stage.receive({ type, subscription: subscription(stage, session) });
  const rosters = (stage) =>
    stage.letters
      .filter(({ type }) => type === 'notify')
      .map(({ final, conference }) =>
        [...conference.users.map(({ id }) => id.slice(4, 7)).sort(), ...(final ? ['end'] : [])].join(' '),
      );

  test.each([
    ['404/137', {}, {}, 'another'],
    ['403/138', { rules: [{ allMembers: true, rights: ['initiate'] }] }, { broadcast: true }],
    ['480/105', {}, { broadcast: true }],
    [undefined, {}, {}],
  ])('answers %s', (expected, group, info, session?) => {
    const stage = new Stage(TRIO, { group }).connect(TRIO, info);
    const { state: call } = stage.record;
    const refused = admitWatcher({
      call,
      session: session ?? call.id,
      group: stage.document,
      user: uri('ann'),
    });
    expect(refused && `${refused.status}/${refused.warnings[0].slice(0, 3)}`).toBe(expected);
  });

  test('tells of the connected users at once, after joins and departures, and at the end', () => {
    const stage = new Stage([...TRIO, 'dan']).connect(['ann', 'ben']);
    watch(stage);
    stage.accept('cat');
    stage.accept('dan');
    stage.advance(0);
    stage.hangUp('ben');
    stage.advance(0);
    stage.report('media-lost');
    expect(rosters(stage)).toEqual(['ann ben', 'ann ben cat dan', 'ann cat dan', 'end']);
  });

  test("names a user's alias, and tells when that goes", () => {
    const stage = new Stage(TRIO).connect(TRIO, {}, { talker: { functionalAlias: 'sip:chief@example.org' } });
    watch(stage);
    expect(stage.last('notify').conference.users).toContainEqual({
      id: uri('ann'),
      functionalAlias: 'sip:chief@example.org',
    });
    stage.on('ann', { type: 'talker-changed', talker: {} });
    stage.advance(0);
    expect(stage.last('notify').conference.users).toContainEqual({ id: uri('ann') });
  });

  test('gives the roster once for a fetch, and nothing of another call', () => {
    const stage = running();
    watch(stage, 'unsubscribe');
    watch(stage, 'subscribe', 'another');
    stage.hangUp('cat');
    stage.advance(0);
    expect(rosters(stage)).toEqual(['ann ben cat end', 'end']);
  });

  test('ends a subscription that a changed document no longer allows', () => {
    const stage = running();
    watch(stage);
    stage.receive(CHANGED);
    stage.edit(TRIO, { rules: [] });
    stage.receive(CHANGED);
    expect(rosters(stage)).toEqual(['ann ben cat', 'end']);
  });
});
