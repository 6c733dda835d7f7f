import { describe, expect, test } from 'vitest';
import { notified, told, user, User } from '../../test/user';

const statuses = ({ state }) =>
  Object.fromEntries((state?.aliases ?? []).map(({ id, status }) => [id, status]));
const asked = ({ letters }) =>
  letters
    .filter(({ to }) => to.kind === 'functional-alias')
    .map(({ to, activation }) => `${activation ? '+' : '-'}${to.id}`);

function holding(aliases, ann = new User(), more = {}) {
  ann.answer(ann.publishAliases(aliases, more));
  return ann;
}

describe("a user's aliases (9A.2.2.2)", () => {
  test('are asked of their owners only when they change', () => {
    const ann = holding(['chief', 'medic']);
    expect(asked(ann.publishAliases(['medic', 'driver']))).toEqual(['+driver', '-chief']);
    expect(statuses(ann)).toEqual({ medic: 'activated', driver: 'activating', chief: 'deactivating' });
  });

  test('reach the served user ahead of the NOTIFY, in the same line of letters', () => {
    const ann = new User();
    ann.watch({ aliases: true });
    const { letters } = ann.answer(ann.publishAliases(['chief'], { pId: 'on' }));
    const to = { kind: 'served-user', id: user };
    expect(letters).toMatchObject([
      { to, type: 'aliases-changed', active: ['chief'] },
      {
        to,
        type: 'pass-on',
        notify: { aliases: { pId: 'on', aliases: [{ id: 'chief', status: 'activated' }] } },
      },
    ]);
  });

  test('are no longer active from the moment that they are given up', () => {
    const { letters } = holding(['chief']).publishAliases(['chief'], { expires: 0 });
    expect(letters).toContainEqual(expect.objectContaining({ type: 'aliases-changed', active: [] }));
  });

  test('and its affiliations each have their own subscribers', () => {
    const ann = new User();
    for (const aliases of [true, undefined]) ann.watch({ aliases });
    const kinds = ({ letters }) => letters.map(({ to }) => to.kind);
    expect(kinds(ann.publishAliases(['chief']))).toEqual(['functional-alias', 'served-user']);
    expect(kinds(ann.publish('radio', ['fire']))).toEqual(['group-affiliation', 'sip-subscription']);
  });

  test('are not changed by the answer to an earlier request', () => {
    const ann = new User();
    const [on, off, again] = [['chief'], [], ['chief']].map((aliases) => ann.publishAliases(aliases));
    for (const earlier of [on, off]) ann.answer(earlier);
    expect(statuses(ann)).toEqual({ chief: 'activating' });
    ann.answer(again, 'inactive');
    expect(ann.state).toBeUndefined();
  });

  test('are renewed by a refresh, and given up when they expire', () => {
    const ann = holding(['chief'], new User(), { expires: 60 });
    ann.advance(50_000);
    expect(ann.publishAliases(undefined, { expires: 60 }).letters).toEqual([]);
    expect(ann.advance(59_999).letters).toEqual([]);
    expect([asked(ann.advance(1)), ann.state]).toEqual([['-chief'], undefined]);
  });

  test('show an offer of take-over, or a silent deactivation, for twice timer F', () => {
    const ann = holding(['medic']);
    const [chief] = ann.publishAliases(['chief']).letters;
    ann.answer({ letters: [chief] }, 'take-over-possible');
    ann.advance(63_999);
    expect(statuses(ann)).toEqual({ chief: 'take-over-possible', medic: 'deactivating' });
    expect([ann.advance(1).letters, ann.state]).toEqual([[], undefined]);
  });

  test('end with the last client, those under way too', () => {
    const ann = holding(['chief']);
    ann.publishAliases(['chief', 'medic']);
    expect(asked(ann.receive({ type: 'logged-off', clientId: 'radio' }))).toEqual([]);
    expect([asked(ann.receive({ type: 'logged-off' })), ann.state]).toEqual([
      ['-chief', '-medic'],
      undefined,
    ]);
  });
});

describe('leaving a group that an alias may forbid leaving (9.2.2.3.3)', () => {
  const chief = (more = {}) =>
    holding(['chief'], new User({ guarded: new Set(['command']), ...more })).affiliate('radio', ['command']);
  const keep = (ann, { letters: [{ revision }] }) =>
    ann.receive({ type: 'decided', group: 'command', revision, accepted: false, kept: true });

  test('names the aliases when the user asks, however often, and not at log-off', () => {
    const ann = chief();
    for (const more of [{}, { expires: 0 }])
      expect(ann.publish('radio', [], more).letters).toMatchObject([{ clients: [], aliases: ['chief'] }]);
    const [interest] = chief().receive({ type: 'logged-off', clientId: 'radio' }).letters;
    expect([interest.clients, interest.aliases]).toEqual([[], undefined]);
  });

  test('holds its place under N2 until the group has answered', () => {
    const [ann, one] = [chief(), { maxAffiliations: 1 }];
    const leaving = ann.publish('radio', ['fire'], one);
    expect(told(leaving)).toEqual({ command: [] });
    expect(ann.claim('call', 'desk', 'chat', one).result.outcome).toBe('too-many');
    expect(ann.settle(leaving).affiliate('radio', ['fire'], one).entries).toEqual(['radio fire affiliated']);
  });

  test('is not brought about by a group of higher priority', () => {
    const ann = chief({ priorities: new Map([['chat', 9]]) });
    expect(ann.claim('call', 'radio', 'chat', { maxAffiliations: 1 }).result.outcome).toBe('too-many');
  });

  test('is undone if the group refuses, with the expiry that it had', () => {
    const ann = chief();
    const { entries } = ann.state;
    ann.watch();
    const kept = keep(ann, ann.publish('radio', [], { pId: 'out' }));
    expect([notified(kept), kept.letters.at(-1).affiliations.pId]).toEqual([
      [['radio command affiliating']],
      'out',
    ]);
    expect(ann.settle(kept).state.entries).toEqual(entries);
  });

  test('goes ahead if the client has logged off by the time that the group refuses', () => {
    const ann = chief();
    const leaving = ann.publish('radio', []);
    ann.receive({ type: 'logged-off', clientId: 'radio' });
    const [interest] = keep(ann, leaving).letters;
    expect([interest.clients, interest.aliases]).toEqual([[], undefined]);
  });
});
