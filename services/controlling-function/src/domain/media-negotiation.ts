import type { MediaParticipant } from '@wilco/contracts';
import type { MediaDescription } from '@wilco/mcptt';
import type { DescribedLeg, GroupCall, Leg, LocalMedia } from './group-call';
import { bareFormats, formatsInUse, formatsToAnswer, protectionOf } from './speech-formats';

/** What has become of an implicit floor request. */
export interface FloorOutcome {
  readonly floorGranted?: boolean | undefined;
  readonly requestPending?: boolean | undefined;
  readonly talkerSsrc?: number | undefined;
}

const MIRRORED = {
  sendrecv: 'sendrecv',
  sendonly: 'recvonly',
  recvonly: 'sendonly',
  inactive: 'inactive',
} as const;
const LOWEST_PRIORITY = 1;

/** TS 24.379 6.3.3.1.1, TS 24.380 14.2. */
export const offerTo = (
  { receiveOnly, maxPriority }: Leg,
  local: LocalMedia,
  call: GroupCall,
): MediaDescription => ({
  speech: {
    address: local.address,
    port: local.speech,
    formats: bareFormats(call.formats),
    direction: 'sendrecv',
    protection: protectionOf(call.formats),
  },
  floor: {
    address: local.address,
    port: local.floor,
    queueing: call.queues || undefined,
    priority: receiveOnly ? undefined : maxPriority || undefined,
  },
});

/** TS 24.380 14.3.3. */
function negotiatedPriority({ remote, receiveOnly, maxPriority }: DescribedLeg): number | undefined {
  const asked = remote.description.floor?.priority;
  if (asked === undefined || receiveOnly) return undefined;
  return Math.max(Math.min(asked, maxPriority ?? LOWEST_PRIORITY), LOWEST_PRIORITY);
}

/** TS 24.379 6.4. */
const requestsFloor = ({ phase, remote, receiveOnly }: DescribedLeg): boolean =>
  phase === 'unanswered' && !receiveOnly && remote.description.floor?.implicitRequest === true;

/** TS 24.380 14.3.2. */
const negotiatedQueueing = ({ remote }: DescribedLeg, { queues }: GroupCall): true | undefined =>
  (queues && remote.description.floor?.queueing) || undefined;

const localFloorSsrc = (leg: DescribedLeg): number | undefined =>
  leg.role !== 'member' && leg.remote.description.floor?.floorSsrc !== undefined ? leg.floorSsrc : undefined;

/** TS 24.379 6.3.3.2.1, TS 24.380 14.3: an answer holds only what was offered. */
export function answerTo(
  leg: DescribedLeg,
  call: GroupCall,
  { floorGranted, requestPending, talkerSsrc }: FloorOutcome,
): MediaDescription {
  const { local } = leg;
  const { speech, floor } = leg.remote.description;
  return {
    speech: speech && {
      address: local.address,
      port: local.speech,
      formats: formatsToAnswer(leg.remote.description, call.formats),
      direction: MIRRORED[speech.direction],
    },
    floor: floor && {
      address: local.address,
      port: local.floor,
      priority: negotiatedPriority(leg),
      queueing: negotiatedQueueing(leg, call),
      implicitRequest: floorGranted || requestPending || undefined,
      granted: (floorGranted && floor.granted) || undefined,
      // Release 13 has no mc_ssrc. A client that knows mc_floor_ssrc is newer.
      ssrc: floorGranted && floor.floorSsrc !== undefined ? talkerSsrc : undefined,
      floorSsrc: localFloorSsrc(leg),
    },
  };
}

/** `isAnswer` says that the leg's description answers our offer. */
export function participantOf(leg: DescribedLeg, call: GroupCall, isAnswer: boolean): MediaParticipant {
  const { formats } = call;
  const priority = negotiatedPriority(leg);
  const { description, signallingAddress } = leg.remote;
  const { speech } = description;
  return {
    leg: leg.id,
    user: leg.user,
    remote: {
      ...description,
      speech: speech && { ...speech, formats: formatsInUse(description, formats), protection: undefined },
    },
    localFormats: isAnswer ? bareFormats(formats) : formatsToAnswer(description, formats),
    protectedVoice: protectionOf(formats) && true,
    signallingAddress,
    receiveOnly: leg.receiveOnly,
    // SDP cannot say 0, but naming a priority must not lift a member above equals that name none.
    maxPriority: priority === undefined ? undefined : Math.min(priority, leg.maxPriority ?? 0),
    queueing: negotiatedQueueing(leg, call),
    multiTalker: leg.multiTalker,
    joinsLate: leg.role === 'joiner',
    talker: leg.talker,
    localFloorSsrc: localFloorSsrc(leg),
    implicitRequest: requestsFloor(leg),
    awaitsAnswer: leg.phase === 'unanswered',
  };
}
