import type { GroupDocument, GroupMember } from '@wilco/mcptt';
import type { Findings } from './findings';
import type { Sourced } from './origin';

type Check = (group: GroupDocument, priorityLevels: number) => string | false;

const count = ({ members }: GroupDocument, has: (member: GroupMember) => boolean): number =>
  members.filter(has).length;

/** TS 24.379 6.3.5.5, note 4. */
const requiredMembersFit: Check = (group) => {
  const required = count(group, (member) => member.required);
  return (
    required > (group.maxParticipants ?? Infinity) &&
    `has ${required} required members, but room for ${group.maxParticipants} participants`
  );
};

/** The caller takes a place, and is not among those who answer. */
const enoughCanAnswer: Check = ({ minimumToStart = 0, members, maxParticipants = Infinity, kind }) => {
  const invited = Math.max(0, Math.min(members.length, maxParticipants) - 1);
  return (
    kind === 'prearranged' &&
    minimumToStart > invited &&
    `can start no call: ${minimumToStart} members must answer, and at most ${invited} can besides the caller`
  );
};

const enoughCanAffiliate: Check = ({ minimumAffiliated = 0, members }) =>
  minimumAffiliated > members.length &&
  `can start no call: ${minimumAffiliated} members must be affiliated, and it has ${members.length}`;

const oneWayToShareTheFloor: Check = ({ audioCutIn, multiTalker, dualFloor }) => {
  const ways = [
    audioCutIn && 'audio cut-in',
    multiTalker && 'several talkers',
    dualFloor && 'dual floor',
  ].filter(Boolean);
  return ways.length > 1 && `asks for ${ways.join(' and ')}, which exclude each other`;
};

const multiTalkersHaveRoom: Check = (group) =>
  !group.multiTalker &&
  count(group, (member) => member.multiTalker) > 0 &&
  'lets members talk beside others, but has one talker at a time';

const chatInvitesNobody: Check = (group) =>
  group.kind === 'chat' &&
  count(group, (member) => member.required) > 0 &&
  'is a chat group, which invites nobody and so waits for no required member';

/** TS 24.380 14.3.3 caps every priority at the number of levels. */
const prioritiesStayApart: Check = ({ members }, levels) => {
  const top = new Set(members.map(({ priority = 0 }) => priority).filter((priority) => priority >= levels));
  return (
    top.size > 1 &&
    `has floor priorities ${[...top].join(', ')}, which all count as ${levels}: raise floor.priorityLevels`
  );
};

const CHECKS = [
  prioritiesStayApart,
  requiredMembersFit,
  enoughCanAnswer,
  enoughCanAffiliate,
  oneWayToShareTheFloor,
  multiTalkersHaveRoom,
  chatInvitesNobody,
];

/** Warns of settings that are each valid, and cannot work together. */
export function checkGroups(
  groups: readonly Sourced<GroupDocument>[],
  priorityLevels: number,
  findings: Findings,
): void {
  for (const { document, origin } of groups) {
    for (const check of CHECKS) {
      const complaint = check(document, priorityLevels);
      if (complaint) findings.warn(origin(document.id), `${document.id} ${complaint}`);
    }
  }
}
