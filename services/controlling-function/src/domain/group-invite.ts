import { refusal, type Check, type Invite } from '@wilco/contracts';
import {
  admitJoiner,
  admitNewCall,
  admitRejoiner,
  admitRequest,
  admitToChat,
  type Attempt,
} from './admission';
import { refuseAttempt, refuseInvite } from './callers';
import { startChatCall } from './chat-call';
import { documentIn, type CallFacts } from './facts';
import type { CallStep } from './group-call';
import { isFull, joinCall, userToDisplace } from './joining';
import { partOf } from './parts';
import { startPrearrangedCall } from './prearranged-call';

function admissionFor({ group, runningSession, rejoins }: Attempt): Check<Attempt> {
  if (group.kind === 'chat') return admitToChat;
  if (runningSession === undefined) return admitNewCall; // 10.1.1.4.2 step 7
  return rejoins === undefined ? admitJoiner : admitRejoiner;
}

/** TS 24.379 10.1.1.4.2 and 10.1.2.4.1.1: an INVITE for a group starts its call, or joins it. */
export function answerInvite(step: CallStep, invite: Invite, facts: CallFacts): void {
  const { callingUserId: caller, clientId } = invite.info;
  const group = documentIn(facts);
  const request = { ...facts, ...invite, runningSession: step.state?.id };
  const unfit = admitRequest(request);
  if (unfit || !group || !caller || !clientId) {
    return refuseInvite(step, invite, unfit ?? refusal(403, 'the caller is not named'));
  }

  const named = { ...request, group, caller, clientId, level: partOf(step, 'priority')?.level };
  const attempt = { ...named, hasSeat: !isFull(step, named) || userToDisplace(step, named) !== undefined };
  const refused = admissionFor(attempt)(attempt);
  if (refused) refuseAttempt(step, attempt, refused);
  else if (step.state) joinCall(step, attempt);
  else if (group.kind === 'chat') startChatCall(step, attempt);
  else startPrearrangedCall(step, attempt);
}
