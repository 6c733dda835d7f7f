// What an admitted INVITE, re-INVITE or MESSAGE does to the group's state.

import { refusal, type Refusal } from '@wilco/contracts';
import type { ClientId, Location, McpttInfo } from '@wilco/mcptt';
import { closeAlert, hasAlert, openAlert } from './alerts';
import type { CallStep } from './group-call';
import { alertNews, includingOwner, notifyAffiliated } from './notices';
import { partOf, type Originator } from './parts';
import { mayRaise, type PriorityRequest } from './priority-admission';
import { endPriority, raisePriority } from './priority-state';

export type ClientRequest = PriorityRequest & {
  readonly clientId: ClientId;
  readonly location?: Location | undefined;
};

export const originatorOf = ({ caller, clientId, info, location }: ClientRequest): Originator => ({
  user: caller,
  clientId,
  functionalAlias: info.functionalAlias,
  organisation: info.organisation,
  location,
});

/** With `emergency-ind` false, a true `alert-ind` only says that the alert is to stay. */
export const raisesAlert = ({ alert, emergency }: McpttInfo): boolean =>
  alert === true && emergency !== false;

/** TS 24.379 6.3.3.1.18: what the INFO after warning 149 must say, if only a part of the request can be granted. */
export function partRefused(request: PriorityRequest): McpttInfo | undefined {
  const { info, level } = request;
  if (info.imminentPeril && level === 'emergency') return { emergency: true, imminentPeril: false };
  if (raisesAlert(info) && !mayRaise(request, 'emergencyAlert'))
    return { emergency: info.emergency, alert: false };
  return undefined;
}

export function raiseAsAsked(step: CallStep, request: ClientRequest): void {
  const { info, level, affiliated } = request;
  const originator = originatorOf(request);
  const alerts = raisesAlert(info) && mayRaise(request, 'emergencyAlert') && openAlert(step, originator);
  if (info.emergency) raisePriority(step, request, 'emergency', originator, alerts);
  else if (alerts) notifyAffiliated(step, affiliated, alertNews(originator), originator);
  else if (info.imminentPeril && level !== 'emergency')
    raisePriority(step, request, 'imminent-peril', originator, false);
}

/** A false indicator cancels only the state that the group is in. */
export const cancelsPriority = ({ info, level }: PriorityRequest): boolean =>
  level === 'emergency'
    ? info.emergency === false && !info.imminentPeril
    : level === 'imminent-peril' && info.imminentPeril === false && !info.emergency;

const alertOwner = ({ info, caller }: PriorityRequest): PriorityRequest['caller'] =>
  info.originatedBy ?? caller;

/** 6.3.3.1.13.4 and .6. The body tells the client what still stands. */
export function refuseCancel(step: CallStep, request: PriorityRequest): Refusal | undefined {
  const { info, level, rights = [] } = request;
  const right = level === 'emergency' ? 'cancelEmergency' : 'cancelImminentPeril';
  if (!cancelsPriority(request) || rights.includes(right)) return undefined;
  const alert = (info.alert === false && hasAlert(step, alertOwner(request))) || undefined;
  const standing = level === 'emergency' ? { emergency: true, alert } : { imminentPeril: true };
  return { ...refusal(403), info: standing, check: 'mayCancel' };
}

/**
 * Ends the group's state and an alert (6.3.3.1.13.3), as far as they are asked for. False if the alert stands for want
 * of the right. In a re-INVITE, a false `alert-ind` counts only beside a false `emergency-ind`.
 */
export function cancelAsAsked(step: CallStep, request: ClientRequest, byReinvite: boolean): boolean {
  const { info, caller, rights = [] } = request;
  const [by, owner] = [originatorOf(request), alertOwner(request)];
  const isOpen = info.alert === false && (!byReinvite || info.emergency === false) && hasAlert(step, owner);
  const closes = isOpen && rights.includes('cancelAlert');
  const affiliated = includingOwner(request.affiliated, closes ? partOf(step, 'alert', owner) : undefined);
  if (closes) closeAlert(step, owner, caller);
  const also = closes ? { alert: false, originatedBy: info.originatedBy } : undefined;
  if (cancelsPriority(request)) endPriority(step, { ...request, affiliated }, { by, byReinvite, also });
  else if (also) notifyAffiliated(step, affiliated, { info: { callingUserId: caller, ...also } }, by);
  return closes || !isOpen;
}
