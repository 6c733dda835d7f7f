import { requestInDialog } from '@wilco/sip';
import { destinationOf, type Edge } from '../edge';
import { peerOf, reply, type EstablishedLeg, type LegStep } from './sip-leg';

/** RFC 3261 15.1.2: a request that is still waiting gets 487. */
export function closeLeg(step: LegStep, { exchange }: EstablishedLeg): void {
  if (typeof exchange === 'object') reply(step, { status: 487 });
  step.end();
}

export function sendBye(step: LegStep, edge: Edge, leg: EstablishedLeg): void {
  closeLeg(step, leg);
  const { request } = requestInDialog(leg.dialog, 'BYE');
  step.perform({ type: 'request', request, destination: destinationOf(edge, leg.client, leg.dialog) });
}

export function reportRelease(step: LegStep, leg: EstablishedLeg, cause: string): void {
  if (leg.phase !== 'releasing') step.send(peerOf(leg), { type: 'release', leg: step.id, by: 'client' });
  step.log('info', 'leg released', { user: leg.user, cause });
}

/** The client has fallen silent. */
export function giveUp(step: LegStep, edge: Edge, leg: EstablishedLeg, cause: string): void {
  reportRelease(step, leg, cause);
  sendBye(step, edge, leg);
}

/** Call control ends the leg. RFC 3261 15: no BYE goes before the ACK. */
export function releaseLeg(step: LegStep, edge: Edge, leg: EstablishedLeg): void {
  if (leg.phase === 'connected') sendBye(step, edge, leg);
  else step.state = { ...leg, phase: 'releasing' };
}
