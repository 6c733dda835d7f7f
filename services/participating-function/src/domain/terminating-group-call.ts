import { refusal, type Invite, type Refusal } from '@wilco/contracts';
import { boundClients, settingsOf, type UserStep } from './served-user';

/** TS 24.379 10.1.1.3.2. */
export function terminateGroupCall(step: UserStep, invite: Invite, toleratesMissingSettings = false): void {
  const { leg, replyTo: controller } = invite;
  const refuse = (refused: Refusal): void => {
    step.send(controller, { type: 'reject', leg, refusal: refused });
    step.log('info', 'member not invited', { user: step.id, clientId: invite.invitedClient, ...refused });
  };
  if (invite.session === undefined) return refuse(refusal(403, 104));
  const client = boundClients(step).find(({ clientId }) => clientId === invite.invitedClient);
  // A client without a binding has no settings either, and the clause tests those first.
  const answerMode =
    settingsOf(client, step.now)?.entity?.answerMode ?? (toleratesMissingSettings ? 'automatic' : undefined);
  if (!client || !answerMode) return refuse(refusal(480, 146));

  const { clientId, origin } = client;
  const edge = { kind: 'sip-leg', id: leg, replica: origin.route.edge } as const;
  const group = invite.info.callingGroupId;
  step.parts.set(leg, {
    kind: 'leg',
    direction: 'terminating',
    phase: 'inviting',
    clientId,
    group,
    callId: step.callId,
    edge,
    controller,
  });
  step.send(edge, { ...invite, replyTo: { kind: 'served-user', id: step.id }, client: origin, answerMode });
  if (answerMode === 'automatic') {
    step.send(controller, { type: 'progress', leg, ringing: false, answerState: 'unconfirmed' }); // 6.3.2.2.5.2
  }
}
