import type { Attempt } from './admission';
import { controllerOf, type CallPhase, type CallStep } from './group-call';
import { watchMedia } from './media-watch';
import { partOf, putPart } from './parts';
import { originatorOf } from './priority-request';
import { limitDuration, prioritiseFloor } from './priority-state';
import { formatsToOffer } from './speech-formats';

/** T4, where the group document has none (TS 24.380 11.1.3). */
const DEFAULT_HANG_TIMER_MS = 30_000;
/** Where a multi-talker group does not say how many. */
const DEFAULT_MAX_TALKERS = 2;

/** Allocates the session identity (TS 24.379 4.5) and opens the media session. The call has no leg yet. */
export function openCall(step: CallStep, attempt: Attempt, phase: CallPhase): void {
  const { caller, group, service, mediaReplica } = attempt;
  const { calls } = attempt.settings;
  const id = (step.callId ??= step.newId());
  const media = { kind: 'media-session', id, replica: mediaReplica } as const;
  const isPrearranged = group.kind === 'prearranged';
  const broadcast = isPrearranged && attempt.info.broadcast === true;
  step.state = {
    id,
    kind: group.kind,
    broadcast,
    initiator: caller,
    endsWithInitiator: broadcast || (isPrearranged && calls.endWhenInitiatorLeaves),
    phase,
    media,
    formats: formatsToOffer(attempt.media, group.protectMedia),
    queues: !group.audioCutIn && service.floorQueue.depth !== 0,
    ringMs: calls.ringSeconds * 1000,
    rings: false,
    maxParticipants: group.maxParticipants,
    minimumAffiliated: isPrearranged ? group.minimumAffiliated : undefined,
    seats: 0,
    participants: 0,
    described: 0,
    awaited: 0,
  };
  // A location that came only for an emergency or an alert goes no further than those do.
  const location = attempt.talker?.sharesLocation ? attempt.location : undefined;
  putPart(step, 'inviter', 'call', { ...originatorOf(attempt), location });
  step.send({ kind: 'call-session', id }, { type: 'belongs-to', group: group.id });
  step.send(media, {
    type: 'open',
    controller: controllerOf(step),
    timers: service.floor,
    hangTimerMs: isPrearranged ? (group.hangTimerMs ?? DEFAULT_HANG_TIMER_MS) : undefined, // 6.3.8.1
    policy: {
      queueDepth: service.floorQueue.depth,
      maxQueueWaitMs: service.floorQueue.maxWaitMs,
      audioCutIn: group.audioCutIn,
      dualFloor: group.dualFloor ?? calls.dualFloor,
      maxTalkers: group.multiTalker ? (group.maxTalkers ?? DEFAULT_MAX_TALKERS) : undefined,
      broadcaster: broadcast ? caller : undefined,
    },
  });
  if (partOf(step, 'priority')) prioritiseFloor(step);
  limitDuration(step, attempt);
  watchMedia(step);
  step.perform({ type: 'started' });
  step.log('info', 'call started', {
    group: step.id,
    user: caller,
    kind: broadcast ? 'broadcast' : group.kind,
  });
}
