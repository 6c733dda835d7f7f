// When the initiator of a prearranged call is answered (TS 24.379 6.3.3.3, and 10.1.1.4.2 from its first response on).

import { refusal, type LegMessageOf, type Refusal } from '@wilco/contracts';
import { warningText, type GroupDocument } from '@wilco/mcptt';
import { callOf, updateCall, type CallPhase, type CallStep, type Leg, type SettingUp } from './group-call';
import { allLegs, isDescribed, legsOf, storeLeg } from './legs';
import { participantOf } from './media-negotiation';
import { endCall } from './release';

const ABANDONED = refusal(480, 112);

function settingUp(step: CallStep): SettingUp | undefined {
  return step.state?.phase.name === 'setting-up' ? step.state.phase : undefined;
}

function update(step: CallStep, phase: SettingUp, changes: Partial<SettingUp>): void {
  updateCall(step, { phase: { ...phase, ...changes } });
}

/** Starts TNG1 if a required member is invited. Without a value it is infinite. */
export function awaitRequiredMembers(step: CallStep, group: GroupDocument): void {
  const phase = settingUp(step);
  if (!phase || callOf(step).awaited === 0) return;
  const { requiredMembersTimeoutMs: timeoutMs, onRequiredMembersTimeout: withoutRequired = 'proceed' } =
    group;
  update(step, phase, { withoutRequired, takesUnconfirmed: false });
  if (timeoutMs !== undefined) step.setTimer('acknowledgement', step.now + timeoutMs);
}

export const isAcknowledging = (step: CallStep): boolean => settingUp(step)?.withoutRequired !== undefined;

/** All who are ready enter the media session together, the initiator first. Its answer follows from that. */
function goAhead(step: CallStep, { since, missesRequired }: SettingUp, phase: CallPhase): void {
  updateCall(step, { phase });
  step.setTimer('acknowledgement', undefined);
  step.perform({ type: 'answered', afterMs: step.now - since });
  const legs = allLegs(step).sort((a, b) => Number(b.role === 'initiator') - Number(a.role === 'initiator'));
  const [first] = legs;
  if (missesRequired && first?.role === 'initiator')
    storeLeg(step, { ...first, warnings: [warningText(111), ...first.warnings] });
  const call = callOf(step);
  step.send(call.media, {
    type: 'connect',
    participants: legs.filter(isDescribed).map((leg) => participantOf(leg, call, leg.role === 'member')),
    buffers: phase.name === 'alone' || undefined,
  });
}

/** After any change while the call is being set up: answers the initiator, refuses it, or waits. */
export function reviewSetUp(step: CallStep): void {
  const phase = settingUp(step);
  if (!phase) return;
  const { initiator, seats, described, awaited } = callOf(step);
  const own = legsOf(step, initiator);
  if (own.every(({ role }) => role === 'member')) return endCall(step, 'abandoned');

  const answered = described - Number(own.some(isDescribed));
  if (seats - 1 < phase.minimum) {
    if (seats > 1) return endCall(step, 'required-members', ABANDONED);
    return endCall(step, 'unanswered', phase.refusal);
  }
  // Once a required member has refused, TNG1 runs on until all the others have responded.
  const waits = phase.withoutRequired && (awaited > 0 || (phase.missesRequired && described < seats));
  if (!waits && answered >= phase.minimum) goAhead(step, phase, { name: 'active' });
}

/** Stops TNG1, and goes on with those who have answered once they are `minimum`. */
export function stopWaiting(step: CallStep, minimum?: number): void {
  const phase = settingUp(step);
  if (!phase) return;
  step.setTimer('acknowledgement', undefined);
  update(step, phase, {
    withoutRequired: undefined,
    missesRequired: phase.missesRequired || callOf(step).awaited > 0,
    minimum: minimum ?? phase.minimum,
  });
  reviewSetUp(step);
}

/** TNG1 has expired. If every required member has answered, only the minimum number is still waited for. */
export function acknowledgementExpired(step: CallStep): void {
  if (settingUp(step)?.withoutRequired === 'abandon' && callOf(step).awaited > 0)
    endCall(step, 'required-members', ABANDONED);
  else stopWaiting(step);
}

/** As RFC 3261 16.7 step 6: a 6xx, else the lowest class. Within a class, one that says why. */
const rank = ({ status, warnings = [] }: Refusal): number =>
  (status >= 600 ? 0 : Math.floor(status / 100)) * 2 + Number(warnings.length === 0);

/** A leg has gone. A required member counts as refusing once none of its devices is left. */
export function noteRefusal(step: CallStep, { user, role, required }: Leg, refused: Refusal): void {
  const phase = settingUp(step);
  // What the caller's own other devices say is no answer to its call.
  if (!phase || (user === callOf(step).initiator && role === 'member')) return;
  const isMissed = required && phase.withoutRequired !== undefined && legsOf(step, user).length === 0;
  if (isMissed && phase.withoutRequired === 'abandon')
    return endCall(step, 'required-members', refusal(refused.status, 112));
  update(step, phase, {
    refusal: phase.refusal && rank(phase.refusal) <= rank(refused) ? phase.refusal : refused,
    missesRequired: phase.missesRequired || isMissed,
  });
}

/** Tells those who have called in that the call is still being set up. */
export function reportProgress(step: CallStep): void {
  const ringing = settingUp(step)?.ringing;
  if (ringing === undefined) return;
  for (const leg of allLegs(step)) {
    if (leg.phase === 'unanswered') step.send(leg.peer, { type: 'progress', leg: leg.id, ringing });
  }
}

/** The caller hears ringing once. An Unconfirmed 183 answers it if TNG1 is not running, and its voice is buffered. */
export function memberProgresses(step: CallStep, leg: Leg, progress: LegMessageOf<'progress'>): void {
  const phase = settingUp(step);
  if (!phase) return;
  if (
    progress.answerState === 'unconfirmed' &&
    phase.takesUnconfirmed &&
    leg.user !== callOf(step).initiator
  ) {
    goAhead(step, phase, { name: 'alone', buffers: true });
  } else if (progress.ringing && !phase.ringing) {
    update(step, phase, { ringing: true });
    reportProgress(step);
  }
}
