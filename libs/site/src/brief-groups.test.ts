import { groupAllows, type GroupDocument, type GroupRight } from '@wilco/mcptt';
import { assert, describe, expect, it } from 'vitest';
import { briefSite, faultsOf, siteYaml } from './test-site';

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

  it.each([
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
