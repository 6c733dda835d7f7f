import { refusal } from '@wilco/contracts';
import { warningText } from '@wilco/mcptt';
import { awaitRequiredMembers } from './acknowledged-setup';
import type { Attempt } from './admission';
import { applyPriority, refuseAttempt, seatCaller } from './callers';
import type { CallStep } from './group-call';
import { inviteMembers } from './invitations';
import { membersToInvite } from './members-to-invite';
import { openCall } from './new-call';

/** TS 24.379 10.1.1.4.2 steps 8d and 8f. */
export function startPrearrangedCall(step: CallStep, attempt: Attempt): void {
  const { caller, group, settings } = attempt;
  const invitees = membersToInvite(attempt);
  const others = invitees.filter(({ user }) => user !== caller).length;
  const seats = (group.maxParticipants ?? Infinity) - 1;
  const minimum = Math.max(group.minimumToStart ?? 1, 1);
  if (others === 0 || seats < minimum) {
    const refused = others === 0 ? refusal(480, 'no other member is affiliated') : refusal(486, 122);
    return refuseAttempt(step, attempt, { ...refused, check: 'someoneToInvite' });
  }

  const takesUnconfirmed = settings.calls.unconfirmedAnswer && minimum === 1;
  openCall(step, attempt, { name: 'setting-up', since: step.now, ringing: false, minimum, takesUnconfirmed });
  const leg = seatCaller(step, attempt, 'initiator', others > seats ? [warningText(122)] : []);
  inviteMembers(step, invitees);
  awaitRequiredMembers(step, group);
  applyPriority(step, attempt, leg);
}
