import { refusal, type Accept, type LegEnd, type LegMessage } from '@wilco/contracts';
import type { User } from '@wilco/mcptt';
import { settleAffiliation } from './implicit-affiliation';
import { clientNamed, profileOf, type Leg, type UserStep } from './served-user';
import { sharesLocation, talkerOf } from './talker';

type Relayed = Exclude<LegMessage, { type: 'invite' | 'modify' }>;

const endsOf = ({ direction, edge, controller }: Leg): { inviter: LegEnd; invitee: LegEnd } =>
  direction === 'originating'
    ? { inviter: edge, invitee: controller }
    : { inviter: controller, invitee: edge };

function addresseeOf(leg: Leg, message: Relayed): LegEnd {
  switch (message.type) {
    case 'progress':
    case 'accept':
    case 'reject':
      // Once the leg is connected, only the client makes offers.
      return leg.phase === 'connected' ? leg.edge : endsOf(leg).inviter;
    case 'cancel':
      return endsOf(leg).invitee;
    case 'ack':
    case 'talker-changed':
      return leg.controller;
    case 'inform':
      return leg.edge;
    case 'release':
      return message.by === 'client' ? leg.controller : leg.edge;
  }
}

/** The invite has had its outcome, and so has any affiliation that it began. */
function settle(step: UserStep, id: string, leg: Leg, granted: boolean): void {
  if (leg.affiliates && leg.phase === 'inviting') settleAffiliation(step, id, granted);
}

/** TS 24.379 6.3.2: passes a leg's messages between edge and controlling function. */
export function relay(step: UserStep, message: Relayed): void {
  const leg = step.parts.get(message.leg);
  if (leg?.kind !== 'leg') return;
  step.send(addresseeOf(leg, message), message);

  const { type } = message;
  if (type === 'cancel' || type === 'release' || (type === 'reject' && leg.phase === 'inviting')) {
    // A call that fails may leave its alert standing, and that affiliates as one by MESSAGE does.
    settle(step, message.leg, leg, message.type === 'reject' && message.refusal.info?.alert === true);
    step.parts.delete(message.leg);
  } else if (type === 'progress' && leg.affiliates) {
    step.send({ kind: 'user-affiliation', id: step.id }, { type: 'implicit-pending', request: message.leg });
  } else if (type === 'accept' && leg.phase === 'inviting') {
    settle(step, message.leg, leg, true);
    const talker = message.talker ?? leg.talker;
    step.parts.set(message.leg, { ...leg, phase: 'connected', callId: step.callId, talker });
  }
}

/** The leg, if this is a member's answer to its invitation. */
export function invitationAcceptedBy(step: UserStep, accept: Accept): Leg | undefined {
  const leg = step.parts.get(accept.leg);
  return leg?.kind === 'leg' && leg.direction === 'terminating' && leg.phase === 'inviting' ? leg : undefined;
}

/** Without the user's profiles, its location is not shared. */
export function relayMemberAccept(step: UserStep, leg: Leg, accept: Accept, user: User | undefined): void {
  const { functionalAlias, ...rest } = accept;
  const profile = user && profileOf(step, user, clientNamed(step, leg.clientId));
  relay(step, {
    ...rest,
    talker: talkerOf(step, leg, { functionalAlias, sharesLocation: sharesLocation(profile) }),
  });
}

/** Ends a leg from the middle. */
export function abandonLeg(step: UserStep, id: string, leg: Leg): void {
  step.callId = leg.callId;
  step.parts.delete(id);
  settle(step, id, leg, false);
  if (leg.phase === 'connected') {
    step.send(leg.edge, { type: 'release', leg: id, by: 'server' });
    step.send(leg.controller, { type: 'release', leg: id, by: 'client' });
  } else {
    step.send(endsOf(leg).inviter, { type: 'reject', leg: id, refusal: refusal(480) });
    step.send(endsOf(leg).invitee, { type: 'cancel', leg: id });
  }
}
