import { refusal, type Invite, type LegEnd, type LegMessage } from '@wilco/contracts';
import type { Leg, UserStep } from './served-user';

type Relayed = Exclude<LegMessage, Invite>;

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
    case 'modify':
      return leg.controller;
    case 'release':
      return message.by === 'client' ? leg.controller : leg.edge;
  }
}

/** TS 24.379 6.3.2: passes a leg's messages between edge and controlling function. */
export function relay(step: UserStep, message: Relayed): void {
  const leg = step.parts.get(message.leg);
  if (leg?.kind !== 'leg') return;
  if (message.type === 'modify') {
    // The offer may have come in at another edge replica.
    step.parts.set(message.leg, { ...leg, edge: message.replyTo });
    return step.send(leg.controller, { ...message, replyTo: { kind: 'served-user', id: step.id } });
  }
  step.send(addresseeOf(leg, message), message);

  const { type } = message;
  if (type === 'cancel' || type === 'release' || (type === 'reject' && leg.phase === 'inviting')) {
    step.parts.delete(message.leg);
  } else if (type === 'accept' && leg.phase === 'inviting') {
    step.parts.set(message.leg, { ...leg, phase: 'connected', callId: step.callId });
  }
}

/** Ends a leg from the middle. */
export function abandonLeg(step: UserStep, id: string, leg: Leg): void {
  step.callId = leg.callId;
  step.parts.delete(id);
  if (leg.phase === 'connected') {
    step.send(leg.edge, { type: 'release', leg: id, by: 'server' });
    step.send(leg.controller, { type: 'release', leg: id, by: 'client' });
  } else {
    step.send(endsOf(leg).inviter, { type: 'reject', leg: id, refusal: refusal(480) });
    step.send(endsOf(leg).invitee, { type: 'cancel', leg: id });
  }
}
