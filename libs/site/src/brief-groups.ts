import {
  groupDocumentSchema,
  groupMemberSchema,
  groupRightSchema,
  MAX_DOCUMENT_PRIORITY,
  toGroupId,
  toMcpttId,
  type GroupDocument,
  type GroupMember,
  type GroupRule,
  type McpttId,
} from '@wilco/mcptt';
import { BriefNames } from './brief-names';
import type { Sourced } from './origin';
import { entriesOf } from './yaml/entries';
import type { Field } from './yaml/field';
import type { Keys } from './yaml/keys';
import { boolean, integer, limitFrom, oneOf, secondsAsMs, text } from './yaml/scalars';

const RESTRICTABLE_RIGHTS = [
  'initiate',
  'join',
  'emergencyCall',
  'emergencyAlert',
  'imminentPerilCall',
  'conferenceState',
] as const;
const MEMBER_OPTIONS = ['priority', 'receiveOnly', 'required', 'affiliationRequired', 'multiTalker'] as const;
const OPTIONS = [
  'members',
  'displayName',
  'kind',
  'disabled',
  'preconfiguredUseOnly',
  ...RESTRICTABLE_RIGHTS,
  'priority',
  'maxParticipants',
  'minimumToStart',
  'minimumAffiliated',
  'requiredMembersSeconds',
  'withoutRequiredMembers',
  'hangTimerSeconds',
  'maxDurationSeconds',
  'emergencySeconds',
  'imminentPerilSeconds',
  'audioCutIn',
  'dualFloor',
  'maxTalkers',
] as const;

type Members = ReadonlyMap<McpttId, GroupMember>;

function readMembers(field: Field, names: BriefNames, isMultiTalker: boolean): Members {
  const members = new Map<McpttId, GroupMember>();
  for (const { name, options } of entriesOf(field, MEMBER_OPTIONS)) {
    const id = names.read(name, toMcpttId);
    const settings = {
      priority: options.priority.value(integer(0, MAX_DOCUMENT_PRIORITY)),
      receiveOnly: options.receiveOnly.value(boolean),
      required: options.required.value(boolean),
      affiliationRequired: options.affiliationRequired.value(boolean),
      multiTalker: options.multiTalker.value(boolean) ?? isMultiTalker,
    };
    if (id === undefined) continue;
    if (members.has(id)) name.fault(`${name.text} is already a member on line ${names.origin(id).line}`);
    else members.set(id, groupMemberSchema.parse({ id, ...settings }));
  }
  return members;
}

/** Members have every right, except one that is given to a list of them. */
function readRules(
  options: Keys<(typeof RESTRICTABLE_RIGHTS)[number]>,
  members: Members,
  names: BriefNames,
): GroupRule[] {
  const restricted = RESTRICTABLE_RIGHTS.filter((right) => options[right].shape !== 'empty');
  const open = groupRightSchema.options.filter((right) => !restricted.some((other) => other === right));
  const memberNamed = (name: Field): McpttId[] => {
    const id = names.read(name, toMcpttId);
    if (id !== undefined && members.has(id)) return [id];
    if (id !== undefined) name.fault(`${name.text} is not a member of this group`);
    return [];
  };
  return [
    { allMembers: true, users: [], rights: open },
    ...restricted.map((right) => ({
      allMembers: false,
      users: options[right].items().flatMap(memberNamed),
      rights: [right],
    })),
  ];
}

export function readBriefGroups(field: Field, domain: string): Sourced<GroupDocument>[] {
  return entriesOf(field, OPTIONS).flatMap(({ name, options }) => {
    const names = new BriefNames(name, domain);
    const id = names.read(name, toGroupId);
    const maxTalkers = options.maxTalkers.value(limitFrom(1));
    const multiTalker = (maxTalkers ?? 1) > 1;
    const members = readMembers(options.members, names, multiTalker);
    const group = {
      id,
      displayName: options.displayName.value(text),
      kind: options.kind.value(oneOf(['prearranged', 'chat'])) ?? 'prearranged',
      disabled: options.disabled.value(boolean),
      supportsSpeech: true,
      members: [...members.values()],
      rules: readRules(options, members, names),
      maxParticipants: options.maxParticipants.value(limitFrom(1)),
      preconfiguredUseOnly: options.preconfiguredUseOnly.value(boolean),
      priority: options.priority.value(integer(0, MAX_DOCUMENT_PRIORITY)),
      minimumToStart: options.minimumToStart.value(limitFrom(1)),
      minimumAffiliated: options.minimumAffiliated.value(limitFrom(1)),
      requiredMembersTimeoutMs: options.requiredMembersSeconds.value(secondsAsMs),
      onRequiredMembersTimeout: options.withoutRequiredMembers.value(oneOf(['proceed', 'abandon'])),
      hangTimerMs: options.hangTimerSeconds.value(secondsAsMs),
      maxDurationMs: options.maxDurationSeconds.value(secondsAsMs),
      emergencyTimeoutMs: options.emergencySeconds.value(secondsAsMs),
      imminentPerilTimeoutMs: options.imminentPerilSeconds.value(secondsAsMs),
      audioCutIn: options.audioCutIn.value(boolean),
      dualFloor: options.dualFloor.value(boolean),
      multiTalker,
      maxTalkers,
    };
    return id === undefined ? [] : { document: groupDocumentSchema.parse(group), origin: names.origin };
  });
}
