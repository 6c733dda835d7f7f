import { inOrder, type LegMessageOf, type Refusal } from '@wilco/contracts';
import { priorityCallIn, warningText, type McpttInfo } from '@wilco/mcptt';
import { stopWaiting } from './acknowledged-setup';
import { groupExists, groupIsRetrieved } from './admission';
import { buffersVoice, refusalOfMedia } from './connection';
import { documentIn, type Facts } from './facts';
import { callOf, type CallStep, type DescribedLeg } from './group-call';
import { legWithId, storeLeg } from './legs';
import { answerTo, participantOf } from './media-negotiation';
import { partOf } from './parts';
import { admitPriority, indicatorsAgree } from './priority-admission';
import { cancelAsAsked, partRefused, raiseAsAsked, refuseCancel } from './priority-request';

type Modify = LegMessageOf<'modify'>;

/** Whether it needs facts. Some clients put a false `alert-ind` into every request, which alone means nothing. */
export const concernsPriority = ({ info = {}, resourcePriority = [] }: Modify): boolean =>
  info.emergency !== undefined ||
  info.imminentPeril !== undefined ||
  info.alert ||
  resourcePriority.length > 0;

const admitIndicators = inOrder<Facts & { info: McpttInfo }>(indicatorsAgree, groupExists, groupIsRetrieved);

/** TS 24.379 10.1.1.4.7, 10.1.1.4.8 and 10.1.2.4.1.2. `followUp` is for the INFO after warning 149. */
function changeState(
  step: CallStep,
  { user: caller, clientId }: DescribedLeg,
  { info = {}, ...modify }: Modify,
  facts: Facts,
): { refusal?: Refusal | undefined; followUp?: McpttInfo | undefined } {
  const group = documentIn(facts);
  const unfit = admitIndicators({ ...facts, info });
  if (unfit || !group) return { refusal: unfit };
  const request = {
    ...facts,
    ...modify,
    info,
    group,
    caller,
    clientId,
    level: partOf(step, 'priority')?.level,
  };
  const refusal = admitPriority(request) ?? refuseCancel(step, request);
  if (refusal) return { refusal };

  const alertStands = !cancelAsAsked(step, request, true);
  raiseAsAsked(step, request);
  return { followUp: alertStands ? { alert: true } : partRefused(request) };
}

/** A participant's re-INVITE or UPDATE. If it is refused, the leg goes on as it was (RFC 3261 14.2). */
export function modifyLeg(step: CallStep, modify: Modify, facts?: Facts): void {
  const leg = legWithId(step, modify.leg);
  if (leg?.phase !== 'connected') return;
  const { media, signallingAddress, info = {} } = modify;
  const unfit = media && refusalOfMedia(step, leg, media);
  const { refusal, followUp } = unfit
    ? { refusal: unfit }
    : facts
      ? changeState(step, leg, modify, facts)
      : {};
  if (refusal) {
    step.log('info', 'change refused', { group: step.id, user: leg.user, ...refusal });
    return step.send(leg.peer, { type: 'reject', leg: leg.id, refusal });
  }

  const modified = media ? { ...leg, remote: { description: media, signallingAddress } } : leg;
  storeLeg(step, modified);
  const upgrades = priorityCallIn(info) !== undefined;
  if (upgrades) stopWaiting(step, 1);
  const call = callOf(step);
  // 6.4: only an upgrade is an implicit floor request. Its outcome comes in floor control messages.
  const implicitRequest = upgrades && media?.floor?.implicitRequest === true && !leg.receiveOnly;
  const isInSession = call.phase.name !== 'setting-up';
  if (media && isInSession) {
    const participants = [{ ...participantOf(modified, call, false), implicitRequest }];
    step.send(call.media, { type: 'connect', participants, buffers: buffersVoice(call) });
  }
  step.send(leg.peer, {
    type: 'accept',
    leg: leg.id,
    media: answerTo(modified, call, { requestPending: implicitRequest && isInSession }),
    warnings: followUp && [warningText(149)],
  });
  if (followUp) step.send(leg.peer, { type: 'inform', leg: leg.id, info: followUp });
}
