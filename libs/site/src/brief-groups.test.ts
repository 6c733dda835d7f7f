import { groupAllows, type GroupDocument, type GroupRight } from '@wilco/mcptt';
import { assert, describe, expect, it } from 'vitest';
import { briefSite, faultsOf, siteYaml, warningsOf } from './test-site';

const withYard = (options: string): string => `users: [ida, jon]\ngroups:\n  yard: ${options}`;

async function yard(options: string): Promise<GroupDocument> {
  const [group] = (await briefSite(withYard(options))).groups;
  assert(group);
  return group;
}

const allowed = (group: GroupDocument, right: GroupRight): boolean[] =>
  group.members.map(({ id }) => groupAllows(group, id, right));

describe('a brief group', () => {
  it('is prearranged, unprotected and open to all its members by default', async () => {
    const group = await yard('[ida, jon]');
    expect(group).toMatchObject({
      id: 'sip:yard@rail.example',
      kind: 'prearranged',
      disabled: false,
      protectMedia: false,
    });
    expect(allowed(group, 'initiate')).toEqual([true, true]);
    expect(allowed(group, 'join')).toEqual([true, true]);
  });

  it('takes a kind, a participant limit and a hang timer, and can be disabled', async () => {
    const group = await yard('{ kind: chat, disabled: true, maxParticipants: 2, hangTimerSeconds: 1.5 }');
    expect(group).toMatchObject({ kind: 'chat', disabled: true, maxParticipants: 2, hangTimerMs: 1_500 });
  });

  it('takes options for a member', async () => {
    const { members } = await yard(
      '{ members: [ida, jon: { receiveOnly: true, priority: 7, required: true }] }',
    );
    expect(members).toMatchObject([
      { id: 'sip:ida@rail.example', receiveOnly: false, required: false },
      { id: 'sip:jon@rail.example', receiveOnly: true, priority: 7, required: true },
    ]);
  });

  it('lets only those listed initiate or join', async () => {
    const group = await yard('{ members: [ida, jon], initiate: [jon], join: [] }');
    expect(allowed(group, 'initiate')).toEqual([false, true]);
    expect(allowed(group, 'join')).toEqual([false, false]);
    expect(allowed(group, 'emergencyCall')).toEqual([true, true]);
  });

  it('takes the rules of set-up and the time limits', async () => {
    const group =
      await yard(`{ members: [ida, jon: { affiliationRequired: true }], priority: 9, minimumToStart: 1,
      minimumAffiliated: 2, requiredMembersSeconds: 2.5, withoutRequiredMembers: abandon, maxDurationSeconds: 60,
      emergencySeconds: 30, imminentPerilSeconds: 20, preconfiguredUseOnly: true }`);
    expect(group).toMatchObject({
      members: [{ affiliationRequired: false }, { affiliationRequired: true }],
      priority: 9,
      minimumToStart: 1,
      minimumAffiliated: 2,
      requiredMembersTimeoutMs: 2_500,
      onRequiredMembersTimeout: 'abandon',
      maxDurationMs: 60_000,
      emergencyTimeoutMs: 30_000,
      imminentPerilTimeoutMs: 20_000,
      preconfiguredUseOnly: true,
    });
  });

  it('takes a way to share the floor', async () => {
    expect(await yard('{ audioCutIn: true }')).toMatchObject({ audioCutIn: true, multiTalker: false });
    expect(await yard('{ dualFloor: true }')).toMatchObject({ dualFloor: true });
    expect(await yard('{ members: [ida, jon: { multiTalker: false }], maxTalkers: 2 }')).toMatchObject({
      multiTalker: true,
      maxTalkers: 2,
      members: [{ multiTalker: true }, { multiTalker: false }],
    });
  });

  it.each(['emergencyCall', 'emergencyAlert', 'imminentPerilCall', 'conferenceState'])(
    'gives %s only to those listed',
    async (right) => {
      expect(allowed(await yard(`{ members: [ida, jon], ${right}: [jon] }`), right)).toEqual([false, true]);
    },
  );

  it.each([
    [
      'members: [ida: { required: true }, jon: { required: true }], maxParticipants: 1',
      '2 required members, but room for 1',
    ],
    ['members: [ida, jon], minimumToStart: 2', '2 members must answer, and at most 1 can'],
    ['members: [ida, jon], minimumToStart: 1, maxParticipants: 1', 'at most 0 can'],
    ['members: [ida, jon], minimumAffiliated: 3', '3 members must be affiliated, and it has 2'],
    ['audioCutIn: true, maxTalkers: 2', 'audio cut-in and several talkers, which exclude each other'],
    ['members: [ida: { priority: 10 }, jon: { priority: 200 }]', '10, 200, which all count as 4'],
    ['dualFloor: true, maxTalkers: 2', 'several talkers and dual floor'],
    ['members: [ida: { multiTalker: true }]', 'one talker at a time'],
    ['members: [ida: { required: true }], kind: chat', 'waits for no required member'],
  ])('gets a warning with %j', async (options, cause) => {
    expect(warningsOf(await briefSite(withYard(`{ ${options} }`)))).toEqual([
      expect.stringMatching(`^site.yaml:5: sip:yard@rail.example .*${cause}`),
    ]);
  });

  it('gets no warning when its limits are only just met', async () => {
    const options =
      '{ members: [ida: { required: true }, jon: { required: true }], maxParticipants: 2, minimumToStart: 1, minimumAffiliated: 2 }';
    expect(warningsOf(await briefSite(withYard(options)))).toEqual([]);
  });

  it.each([
    ['{ withoutRequiredMembers: wait }', 'must be one of proceed, abandon'],
    ['{ member: [ida] }', 'did you mean "members"?'],
    ['{ kind: open }', 'must be one of prearranged, chat'],
    ['[ida, ida]', 'ida is already a member on line 5'],
    ['{ members: [ida], initiate: [jon] }', 'jon is not a member of this group'],
  ])('is refused when written as %j', async (options, cause) => {
    expect(await faultsOf({ 'site.yaml': siteYaml(withYard(options)) })).toEqual([
      expect.stringContaining(cause),
    ]);
  });
});
