import { refusal } from '@wilco/contracts';
import { priorityCallIn, warningText, type McpttId } from '@wilco/mcptt';
import { stopWaiting } from './acknowledged-setup';
import type { Attempt } from './admission';
import { applyPriority, seatCaller } from './callers';
import { callOf, type CallStep } from './group-call';
import { allLegs, isInCall, legAt, legsOf } from './legs';
import { partOf } from './parts';
import type { PriorityRequest } from './priority-admission';
import { dismiss } from './release';

export const isFull = (step: CallStep, { caller, group }: PriorityRequest): boolean =>
  (step.state?.seats ?? 0) >= (group.maxParticipants ?? Infinity) && legsOf(step, caller).length === 0;

/**
 * Who gives up a seat in a full call, which only an emergency can ask: a member who is still being rung, else the one
 * of lowest priority. Never the initiator, a required member, or a user who is in an emergency too.
 */
export function userToDisplace(step: CallStep, { info }: PriorityRequest): McpttId | undefined {
  if (!info.emergency || !step.state) return undefined;
  const priority = partOf(step, 'priority');
  const kept = [step.state.initiator, ...(priority?.level === 'emergency' ? priority.users : [])];
  return allLegs(step)
    .filter(({ user, required }) => !required && !kept.includes(user))
    .map(({ user, maxPriority = 0 }) => ({
      user,
      rank: legsOf(step, user).some(isInCall) ? maxPriority : -1,
    }))
    .sort((a, b) => a.rank - b.rank)[0]?.user;
}

/** TS 24.379 10.1.1.4.2 steps 9e to 9i, 10.1.1.4.5.1 and 10.1.2.4.1.1. */
export function joinCall(step: CallStep, attempt: Attempt): void {
  const { caller, clientId, rejoins, info } = attempt;
  const { id, kind, phase } = callOf(step);
  step.log('info', 'joins the running call', { group: step.id, user: caller, joinedCallId: id });
  step.callId = id;

  const displaced = isFull(step, attempt) ? userToDisplace(step, attempt) : undefined;
  if (displaced) {
    step.log('info', 'gives its seat to an emergency', { group: step.id, user: displaced });
    for (const leg of legsOf(step, displaced)) dismiss(step, leg, refusal(486, 122));
  }
  const previous = legAt(step, caller, clientId);
  const leg =
    previous?.role === 'initiator' && phase.name === 'setting-up'
      ? seatCaller(
          step,
          attempt,
          'initiator',
          previous.warnings.filter((text) => text !== warningText(149)),
        )
      : seatCaller(step, attempt, 'joiner', kind === 'prearranged' && !rejoins ? [warningText(123)] : []);
  applyPriority(step, attempt, leg);
  // Someone else's call must not keep a priority call waiting.
  if (leg.role === 'joiner' && priorityCallIn(info)) stopWaiting(step, 1);
}
