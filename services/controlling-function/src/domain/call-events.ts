import { refusal, type MessageTo } from '@wilco/contracts';
import { priorityCallIn, type McpttId } from '@wilco/mcptt';
import { acknowledgementExpired, memberProgresses } from './acknowledged-setup';
import { sendRoster, serveWatcher } from './conference';
import { answerCaller, memberAccepts, updateTalker, usePorts } from './connection';
import { afterDeparture, removeLegs, stopRinging } from './departure';
import type { CallFacts } from './facts';
import { callOf, controllerOf, type CallStep, type Leg } from './group-call';
import { answerInvite } from './group-invite';
import { legWithId } from './legs';
import { floorIsInactive, loseMedia, probeMedia } from './media-watch';
import { followAffiliation, followDocument, welcomeBack } from './membership';
import { concernsPriority, modifyLeg } from './modification';
import { tellAbsentMember } from './notices';
import { endPriority, priorityHasExpired } from './priority-state';
import { dropLeg, endCall } from './release';

export type CallEvent = MessageTo<'group-call'>;

/** Whose affiliation a rule must know: everyone's, or one user's. */
export interface Inquiry {
  readonly user?: McpttId | undefined;
}

/** What must be looked up for this event, if anything. Most of a call's events need nothing. */
export function inquiryFor(step: CallStep, event: CallEvent): Inquiry | undefined {
  switch (event.type) {
    case 'invite': {
      const { info } = event;
      return step.state && !priorityCallIn(info) && !info.alert ? { user: info.callingUserId } : {};
    }
    case 'modify':
      return step.state && concernsPriority(event) ? {} : undefined;
    case 'affiliation-changed': {
      const isTooFew = event.affiliated < (step.state?.minimumAffiliated ?? 0);
      return step.parts.size > 0 ? { user: isTooFew ? undefined : event.user } : undefined;
    }
    case 'document-changed':
      return step.parts.size > 0 ? {} : undefined;
    case 'client-returned':
      return step.parts.size > 0 ? { user: event.user } : undefined;
    case 'priority-expired':
      return priorityHasExpired(step) ? {} : undefined;
    default:
      return undefined;
  }
}

type LegEvent = Exclude<Extract<CallEvent, { leg: string }>, { type: 'invite' | 'modify' | 'inform' }>;

function receiveOnLeg(step: CallStep, leg: Leg, event: LegEvent): void {
  switch (event.type) {
    case 'progress':
      return memberProgresses(step, leg, event);
    case 'accept':
      return memberAccepts(step, leg, event);
    case 'media-connected':
      return answerCaller(step, leg, event);
    case 'ack':
      return step.send(callOf(step).media, { type: 'confirm', leg: leg.id });
    case 'talker-changed':
      return updateTalker(step, { ...leg, talker: event.talker });
    case 'revoke-ignored':
      step.log('warn', 'dropped a client that talks without the floor', { user: leg.user });
      return removeLegs(step, [leg], refusal(480));
    case 'reject':
      step.log('debug', 'member refused', { user: leg.user, status: event.refusal.status });
      tellAbsentMember(step, leg);
      dropLeg(step, leg);
      return afterDeparture(step, [leg], event.refusal);
    case 'cancel':
    case 'release':
      dropLeg(step, leg);
      return afterDeparture(step, [leg]);
  }
}

/** `facts` answer `inquiryFor`. News of a leg or a call that has ended crossed our last word on it, and is dropped. */
export function receive(step: CallStep, event: CallEvent, facts?: CallFacts): void {
  if (event.type === 'invite') return facts && answerInvite(step, event, facts);
  const call = step.state;
  if ('call' in event && event.call !== call?.id) return;
  step.callId = call?.id;
  switch (event.type) {
    case 'subscribe':
    case 'unsubscribe':
      return serveWatcher(step, event);
    case 'affiliation-changed':
      return facts && followAffiliation(step, event, facts);
    case 'client-returned':
      return facts && welcomeBack(step, event, facts);
    case 'document-changed':
      return facts && followDocument(step, facts);
    case 'priority-expired':
      return facts && endPriority(step, facts);
    case 'modify':
      return modifyLeg(step, event, facts);
    case 'ports-reserved':
      return usePorts(step, event);
    case 'floor-inactive':
      return floorIsInactive(step, event);
    case 'broadcast-over':
      return call?.broadcast ? endCall(step, 'broadcast-over') : undefined;
    case 'media-lost':
      return loseMedia(step);
    case 'inform': // Only ever ours to send.
      return;
    default: {
      const leg = legWithId(step, event.leg);
      return leg && receiveOnLeg(step, leg, event);
    }
  }
}

export function wake(step: CallStep, timer: string, isGone: (replica: string) => boolean): void {
  step.callId = step.state?.id;
  // TNG2: telling the members takes facts, which only a letter can wait for.
  if (timer === 'priority') step.send(controllerOf(step), { type: 'priority-expired' });
  else if (timer === 'acknowledgement') acknowledgementExpired(step);
  else if (timer === 'duration') endCall(step, 'max-duration');
  else if (timer === 'roster') sendRoster(step);
  else if (timer === 'ring') stopRinging(step);
  else probeMedia(step, isGone);
}
