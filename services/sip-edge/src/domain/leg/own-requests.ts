// The requests that we send in a call's dialog when it is free for them.

import type { LegMessageOf, Origin } from '@wilco/contracts';
import { cseqOf, type SipResponse } from '@wilco/sip';
import type { Edge } from '../edge';
import { infoAnswered, queueInfo, sendInfos } from './info-package';
import { priorityChangeAnswered, queuePriorityChange, sendPriorityChange } from './priority-change';
import { refreshAnswered } from './session-timer';
import { isEstablished, type EstablishedLeg, type LegStep, type SipLeg } from './sip-leg';

export function queueInform(step: LegStep, leg: SipLeg, inform: LegMessageOf<'inform'>): void {
  const { info, location, resourcePriority, dispensable } = inform;
  if (resourcePriority === undefined) queueInfo(step, leg, info);
  else queuePriorityChange(step, leg, { info, location, resourcePriority, dispensable });
}

/** To follow every event of a leg, since almost any can be what they wait for. */
export function sendWaiting(step: LegStep, edge: Edge): void {
  sendInfos(step, edge);
  sendPriorityChange(step, edge);
}

/** What was sent on the old flow may be lost, so it is sent again, and its outcome no longer counts. */
export function moveLeg(step: LegStep, leg: EstablishedLeg, client: Origin): void {
  const wasOffering = leg.exchange === 'refresh';
  if (wasOffering && leg.changing !== leg.offeredIn) step.setTimer('refresh', step.now);
  step.setTimer('priority', undefined);
  step.state = {
    ...leg,
    client,
    exchange: wasOffering ? undefined : leg.exchange,
    offeredIn: undefined,
    changing: undefined,
    priorityChange: leg.priorityChange && { ...leg.priorityChange, tries: 0 },
    infos: leg.infos?.map(({ info }) => ({ info })),
  };
}

/** False if the leg has no use for the response. A local one is the SIP stack's own. */
export function requestAnswered(step: LegStep, edge: Edge, response: SipResponse, isLocal = false): boolean {
  const { state: leg } = step;
  if (!leg) return false;
  step.callId = leg.callId;
  const { method, number } = cseqOf(response);
  if (method === 'INFO') infoAnswered(step, leg, response);
  else if (number === leg.changing) priorityChangeAnswered(step, edge, leg, response, isLocal);
  else if (!isEstablished(leg) || (method === 'INVITE' && number !== leg.offeredIn)) return false;
  else refreshAnswered(step, edge, response);
  sendWaiting(step, edge);
  return true;
}
