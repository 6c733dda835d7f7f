import { lackOfResources, refusal, type Accept, type MediaReport, type Refusal } from '@wilco/contracts';
import type { MediaDescription } from '@wilco/mcptt';
import { reviewSetUp } from './acknowledged-setup';
import { removeLegs } from './departure';
import { callOf, updateCall, type CallStep, type DescribedLeg, type GroupCall, type Leg } from './group-call';
import { sendInvitation } from './invitations';
import { isDescribed, legWithId, storeLeg } from './legs';
import { answerTo, participantOf } from './media-negotiation';
import { tellAbsentMember } from './notices';
import { partOf, putPart } from './parts';
import { mismatchOf } from './speech-formats';

const NO_PORTS = lackOfResources('no media ports are left');

/** For a description without AMR-WB, or one that does not fit the call's protection. */
export function refusalOfMedia(step: CallStep, { user }: Leg, media: MediaDescription): Refusal | undefined {
  if (!media.speech) return refusal(488);
  const cause = mismatchOf(media, callOf(step).formats);
  if (cause === undefined) return undefined;
  step.log('warn', "a client's media does not fit the call", { user, cause });
  return refusal(488, cause);
}

/** The only user in the call talks while others are being invited. */
export const buffersVoice = ({ phase, seats }: GroupCall): true | undefined =>
  (phase.name === 'alone' && phase.buffers && seats > 1) || undefined;

/** Puts a leg into the media session, unless the call is still being set up. */
function enter(step: CallStep, leg: DescribedLeg): void {
  const refused = refusalOfMedia(step, leg, leg.remote.description);
  if (refused) return removeLegs(step, [leg], refused);
  storeLeg(step, leg);
  const { phase, described } = callOf(step);
  if (phase.name === 'setting-up') return reviewSetUp(step);
  if (phase.name === 'alone' && described > 1) updateCall(step, { phase: { name: 'active' } });
  const call = callOf(step);
  step.send(call.media, {
    type: 'connect',
    participants: [participantOf(leg, call, leg.role === 'member')],
    buffers: buffersVoice(call),
  });
}

export function usePorts(
  step: CallStep,
  { address, legs }: Extract<MediaReport, { type: 'ports-reserved' }>,
): void {
  for (const { leg: id, ports } of legs) {
    const leg = legWithId(step, id);
    if (leg?.phase !== 'reserving') continue;
    if (!ports) {
      step.log('warn', 'no media ports are left: widen --media-ports', { user: leg.user });
      tellAbsentMember(step, leg);
      removeLegs(step, [leg], NO_PORTS);
    } else if (leg.role === 'member') sendInvitation(step, leg, { address, ...ports });
    else enter(step, { ...leg, phase: 'unanswered', local: { address, ...ports } });
  }
}

export function memberAccepts(step: CallStep, leg: Leg, { media, signallingAddress, talker }: Accept): void {
  if (leg.phase !== 'invited') return;
  enter(step, { ...leg, phase: 'connected', talker, remote: { description: media, signallingAddress } });
}

/** TS 24.379 10.1.1.4.2: the 200 follows the media plane, so that it can tell of the floor. */
export function answerCaller(
  step: CallStep,
  leg: Leg,
  report: Extract<MediaReport, { type: 'media-connected' }>,
): void {
  if (leg.phase !== 'unanswered') return;
  const call = callOf(step);
  const { followUp, ...answered } = leg;
  step.send(leg.peer, {
    type: 'accept',
    leg: leg.id,
    media: answerTo(leg, call, report),
    session: call.id,
    warnings: [...leg.warnings],
    answerState: call.kind === 'prearranged' && call.phase.name === 'alone' ? 'unconfirmed' : undefined,
  });
  if (followUp) step.send(leg.peer, { type: 'inform', leg: leg.id, info: followUp });
  storeLeg(step, { ...answered, phase: 'connected' });
}

/** Stores a change to how a leg talks, and tells the media service if the leg is there. */
export function updateTalker(step: CallStep, leg: Leg): void {
  storeLeg(step, leg);
  // Those who are invited later must not be given an alias that is no longer active.
  for (const occasion of ['call', 'priority']) {
    const inviter = partOf(step, 'inviter', occasion);
    if (inviter?.user === leg.user && !leg.talker?.aliases?.includes(inviter.functionalAlias ?? ''))
      putPart(step, 'inviter', occasion, { ...inviter, functionalAlias: undefined });
  }
  const { media, phase } = callOf(step);
  if (phase.name === 'setting-up' || !isDescribed(leg)) return;
  const { receiveOnly, maxPriority, multiTalker, talker } = participantOf(leg, callOf(step), false);
  step.send(media, { type: 'update', leg: leg.id, receiveOnly, maxPriority, multiTalker, talker });
}
