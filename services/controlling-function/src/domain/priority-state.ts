// The group's in-progress emergency and imminent peril states (TS 24.379 10.1.1.4.7, 10.1.1.4.8, 6.3.3.1.16).

import { groupAllows, type McpttId, type McpttInfo } from '@wilco/mcptt';
import { documentIn, type Facts, type GroupFacts } from './facts';
import { updateCall, type CallStep } from './group-call';
import { inviteMembers } from './invitations';
import { membersToInvite } from './members-to-invite';
import {
  informParticipants,
  notBeingInvited,
  notifyAffiliated,
  outsideAndNotBeingInvited,
  outsideCall,
  stateToldBy,
} from './notices';
import { partOf, putPart, type GroupPriority, type Originator, type PriorityLevel } from './parts';

/** TNG3 (6.3.3.5) does not run in an emergency, and starts afresh after one. */
export function limitDuration(step: CallStep, facts: Facts): void {
  const limitMs = documentIn(facts)?.maxDurationMs;
  const runs = step.state && limitMs !== undefined && partOf(step, 'priority')?.level !== 'emergency';
  step.setTimer('duration', runs ? step.now + limitMs : undefined);
}

export function prioritiseFloor(step: CallStep): void {
  if (!step.state) return;
  const { level = 'normal', users = [] } = partOf(step, 'priority') ?? {};
  step.send(step.state.media, { type: 'prioritise', level, users: [...users] });
}

function store(step: CallStep, priority: GroupPriority | undefined): void {
  putPart(step, 'priority', '', priority);
  step.setTimer('priority', priority?.expiresAt);
  prioritiseFloor(step);
}

/** A listener's emergency must be heard, so it makes an ordinary call of a broadcast. */
function openBroadcast(step: CallStep, user: McpttId): void {
  if (!step.state?.broadcast || user === step.state.initiator) return;
  updateCall(step, { broadcast: false, endsWithInitiator: false });
  step.send(step.state.media, { type: 'end-broadcast' });
}

/** TNG2 is the service configuration's to set. */
function newState(step: CallStep, { group, service }: GroupFacts, level: PriorityLevel): GroupPriority {
  const [resourcePriority, limitMs] =
    level === 'emergency'
      ? [service.resourcePriority.emergency, service.emergencyGroupTimeLimitMs ?? group.emergencyTimeoutMs]
      : [service.resourcePriority.imminentPeril, group.imminentPerilTimeoutMs];
  return {
    level,
    users: [],
    resourcePriority,
    expiresAt: limitMs === undefined ? undefined : step.now + limitMs,
  };
}

/**
 * Puts the group in that state, or adds a user to those who are behind it. An emergency replaces an imminent peril.
 * `renews` says that there is news even if the user was behind it already.
 */
export function raisePriority(
  step: CallStep,
  facts: GroupFacts,
  level: PriorityLevel,
  originator: Originator,
  renews: boolean,
): void {
  const { user } = originator;
  const previous = partOf(step, 'priority');
  const isNew = previous?.level !== level;
  const state = previous && !isNew ? previous : newState(step, facts, level);
  putPart(step, 'inviter', 'priority', originator);
  if (level === 'emergency') openBroadcast(step, user);
  if (!state.users.includes(user)) {
    store(step, { ...state, users: [...state.users, user] });
    step.log('warn', `${level} raised`, { group: step.id, user });
  } else if (!renews) return;

  const news = stateToldBy(step, originator);
  if (isNew) {
    step.perform({ type: 'raised', kind: level });
    if (level === 'emergency') limitDuration(step, facts);
    informParticipants(step, news, state.resourcePriority, originator);
  }
  // 10.1.2.4.1.1: the only occasion on which anyone is invited to a chat.
  if (step.state?.kind === 'chat')
    inviteMembers(
      step,
      membersToInvite(facts).filter((member) => groupAllows(facts.group, member.user, 'join')),
    );
  notifyAffiliated(
    step,
    (isNew ? outsideAndNotBeingInvited : notBeingInvited)(step, facts.affiliated),
    news,
    originator,
  );
}

export interface Cancellation {
  readonly by: Originator;
  /** The canceller's own leg has its new priority from that request. */
  readonly byReinvite: boolean;
  /** Tells of an alert that was cancelled with it. */
  readonly also: McpttInfo | undefined;
}

/** The call goes on at normal priority. Without a cancellation, the state has expired. */
export function endPriority(step: CallStep, facts: Facts, cancellation?: Cancellation): void {
  const previous = partOf(step, 'priority');
  if (!previous) return;
  const { level, users } = previous;
  const { by, byReinvite, also } = cancellation ?? {};
  store(step, undefined);
  putPart(step, 'inviter', 'priority', undefined);
  if (level === 'emergency') limitDuration(step, facts);
  step.perform({ type: 'cleared', kind: level });
  step.log('info', `${level} ${by ? 'cancelled' : 'expired'}`, { group: step.id, user: by?.user });

  const cleared = level === 'emergency' ? { emergency: false } : { imminentPeril: false };
  const news = { info: { callingUserId: by?.user ?? users[0], ...cleared, ...also } };
  informParticipants(step, news, facts.service.resourcePriority.normal, byReinvite ? by : undefined);
  notifyAffiliated(step, outsideCall(step, facts.affiliated), news, by);
}

export const priorityHasExpired = (step: CallStep): boolean =>
  (partOf(step, 'priority')?.expiresAt ?? Infinity) <= step.now;
