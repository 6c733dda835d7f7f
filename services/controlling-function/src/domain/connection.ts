import { lackOfResources, refusal, type Accept, type LegMessageOf, type MediaReport } from '@wilco/contracts';
import type { Refusal } from '@wilco/contracts';
import type { GroupId, MediaDescription } from '@wilco/mcptt';
import {
  callOf,
  controllerOf,
  updateCall,
  type CallStep,
  type DescribedLeg,
  type Leg,
  type LocalMedia,
} from './group-call';
import { legWithId, storeLeg } from './legs';
import { answerTo, offerTo, participantOf, type Grant } from './media-negotiation';
import { dismiss, noteRefusal, reviewCall } from './release';
import { mismatchOf } from './speech-formats';

const NO_PORTS = lackOfResources('no media ports are left');

/** For a description without AMR-WB, or one that does not fit the call's protection. */
function refusalOf(step: CallStep, { user }: Leg, media: MediaDescription): Refusal | undefined {
  if (!media.speech) return refusal(488);
  const cause = mismatchOf(media, callOf(step).formats);
  if (cause === undefined) return undefined;
  step.log('warn', "a client's media does not fit the call", { user, cause });
  return refusal(488, cause);
}

function turnAway(step: CallStep, leg: Leg, refused: Refusal): void {
  dismiss(step, leg, refused);
  noteRefusal(step, refused);
  reviewCall(step);
}

/** Puts a leg into the media session. The first ones wait until two users are in, and then enter together. */
function enter(step: CallStep, leg: DescribedLeg): void {
  storeLeg(step, leg);
  const call = callOf(step);
  const { phase, participants, media } = call;
  const entering = phase.name === 'setting-up' ? [...phase.waiting, leg.id] : [leg.id];
  const legs = entering.flatMap((id) => (legWithId(step, id) as DescribedLeg | undefined) ?? []);
  if (phase.name === 'setting-up') {
    if (participants < 2 || legs.every(({ user }) => user === leg.user)) {
      return updateCall(step, { phase: { ...phase, waiting: entering } });
    }
    updateCall(step, { phase: { name: 'active' } });
    step.perform({ type: 'answered', afterMs: step.now - phase.since });
  }
  step.send(media, {
    type: 'connect',
    participants: legs.map((one) => participantOf(one, call, one.role === 'member')),
  });
}

/** TS 24.379 10.1.1.4.1.1, 6.3.3.1.2. */
function invite(step: CallStep, leg: Leg & { role: 'member' }, local: LocalMedia): void {
  const call = callOf(step);
  storeLeg(step, { ...leg, phase: 'invited', local });
  step.send(leg.peer, {
    type: 'invite',
    leg: leg.id,
    replyTo: controllerOf(step),
    info: {
      sessionType: 'prearranged',
      requestUri: leg.user,
      callingUserId: call.initiator,
      callingGroupId: step.id as GroupId,
    },
    media: offerTo(leg, local, call),
    featureTags: { mcptt: true, icsi: true },
    session: call.id,
    invitedClient: leg.clientId,
  });
}

function enterIfFit(step: CallStep, leg: DescribedLeg): void {
  const refused = refusalOf(step, leg, leg.remote.description);
  if (refused) turnAway(step, leg, refused);
  else enter(step, leg);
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
      turnAway(step, leg, NO_PORTS);
    } else if (leg.role === 'member') invite(step, leg, { address, ...ports });
    else enterIfFit(step, { ...leg, phase: 'unanswered', local: { address, ...ports } });
  }
}

/** The caller hears ringing once. An Unconfirmed 183 answers nobody, since voice is not buffered. */
export function memberProgresses(step: CallStep, { ringing }: LegMessageOf<'progress'>): void {
  const { phase } = callOf(step);
  if (!ringing || phase.name !== 'setting-up' || phase.ringing) return;
  updateCall(step, { phase: { ...phase, ringing } });
  for (const leg of phase.waiting.flatMap((id) => legWithId(step, id) ?? [])) {
    if (leg.phase === 'unanswered') step.send(leg.peer, { type: 'progress', leg: leg.id, ringing });
  }
}

export function memberAccepts(step: CallStep, leg: Leg, { media, signallingAddress }: Accept): void {
  if (leg.phase !== 'invited') return;
  const connected = {
    ...leg,
    phase: 'connected',
    remote: { description: media, signallingAddress },
  } as const;
  enterIfFit(step, connected);
}

/** 10.1.1.4.2: the 200 follows the media plane, so that it can tell of the floor. */
export function answerCaller(step: CallStep, leg: Leg, grant: Grant | undefined): void {
  if (leg.phase !== 'unanswered') return;
  const call = callOf(step);
  const media = answerTo(leg, call, grant);
  step.send(leg.peer, { type: 'accept', leg: leg.id, media, session: call.id, warnings: [...leg.warnings] });
  storeLeg(step, { ...leg, phase: 'connected' });
}

/** A new offer from a participant. If it is refused, the leg goes on as it was (RFC 3261 14.2). */
export function modifyLeg(
  step: CallStep,
  leg: Leg,
  { media, signallingAddress }: LegMessageOf<'modify'>,
): void {
  if (leg.phase !== 'connected') return;
  const refused = refusalOf(step, leg, media);
  if (refused) return step.send(leg.peer, { type: 'reject', leg: leg.id, refusal: refused });
  const modified = { ...leg, remote: { description: media, signallingAddress } };
  storeLeg(step, modified);
  const call = callOf(step);
  if (call.phase.name === 'active')
    step.send(call.media, { type: 'connect', participants: [participantOf(modified, call, false)] });
  step.send(leg.peer, { type: 'accept', leg: leg.id, media: answerTo(modified, call) });
}
