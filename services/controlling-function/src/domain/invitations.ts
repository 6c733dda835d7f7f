import { callOf, controllerOf, groupOf, serverOf, updateCall } from './group-call';
import type { CallStep, Leg, LocalMedia } from './group-call';
import { addLegs, legAt, legsOf, storeLeg } from './legs';
import { offerTo } from './media-negotiation';
import { inviterOf, stateToldBy } from './notices';
import { partOf, partsOf, putPart, type Invitee } from './parts';

function legsFor(
  step: CallStep,
  { user, clients, required, receiveOnly, maxPriority, multiTalker }: Invitee,
): Leg[] {
  const { ringMs, initiator } = callOf(step);
  return clients
    .filter((clientId) => !legAt(step, user, clientId))
    .map((clientId) => ({
      id: step.newId(),
      role: 'member',
      phase: 'reserving',
      user,
      clientId,
      peer: serverOf(user),
      required: required && user !== initiator,
      receiveOnly,
      maxPriority,
      multiTalker,
      ringsUntil: step.now + ringMs,
    }));
}

/**
 * Invites each client that has no leg, as far as the participant limit allows. The limit counts users. Those who get
 * no seat wait in reserve.
 */
export function inviteMembers(step: CallStep, invitees: readonly Invitee[]): void {
  const { seats, maxParticipants = Infinity, rings, ringMs } = callOf(step);
  let free = maxParticipants - seats;
  let reserved = 0;
  const legs = invitees.flatMap((invitee) => {
    const isSeated = legsOf(step, invitee.user).length > 0 || free-- > 0;
    // A required member who comes late goes before those who have waited.
    const turn = isSeated ? 0 : (invitee.required ? 0 : step.now) + reserved++ / invitees.length;
    putPart(step, 'reserve', invitee.user, isSeated ? undefined : { ...invitee, turn });
    return isSeated ? legsFor(step, invitee) : [];
  });
  addLegs(step, legs);
  if (reserved > 0) updateCall(step, { hasReserves: true });
  if (legs.length > 0 && !rings) {
    updateCall(step, { rings: true });
    step.setTimer('ring', step.now + ringMs);
  }
}

/** The last paragraph of TS 24.379 10.1.1.4.2: the seat of a member who does not come goes to another. */
export function inviteFurtherMember(step: CallStep): void {
  const { hasReserves, seats, maxParticipants = Infinity } = callOf(step);
  if (!hasReserves || seats >= maxParticipants) return;
  inviteMembers(
    step,
    partsOf(step, 'reserve')
      .sort((a, b) => a.turn - b.turn)
      .slice(0, 1),
  );
}

/** 10.1.1.4.1.1, 6.3.3.1.2 and 6.3.3.1.7. It tells of the group's state as that is now. */
export function sendInvitation(step: CallStep, leg: Leg & { role: 'member' }, local: LocalMedia): void {
  const call = callOf(step);
  const [inviter, priority] = [inviterOf(step), partOf(step, 'priority')];
  const { info, location } = inviter ? stateToldBy(step, inviter) : {};
  storeLeg(step, { ...leg, phase: 'invited', local });
  step.send(leg.peer, {
    type: 'invite',
    leg: leg.id,
    replyTo: controllerOf(step),
    info: {
      ...info,
      sessionType: call.kind,
      requestUri: leg.user,
      callingGroupId: groupOf(step),
      broadcast: call.broadcast || undefined,
    },
    location,
    resourcePriority: priority && [priority.resourcePriority],
    media: offerTo(leg, local, call),
    featureTags: { mcptt: true, icsi: true },
    session: call.id,
    invitedClient: leg.clientId,
  });
}
