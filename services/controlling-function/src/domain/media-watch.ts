import { lackOfResources } from '@wilco/contracts';
import { callOf, controllerOf, type CallStep } from './group-call';
import { endCall } from './release';

const PROBE_MS = 10_000;
/** An answer that took longer has waited in an outage. */
const FRESH_MS = 1000;

export function watchMedia(step: CallStep): void {
  step.setTimer('probe', step.now + PROBE_MS);
}

export const loseMedia = (step: CallStep): void =>
  endCall(step, 'media-lost', lackOfResources('the media service was lost'));

/** A media replica that dies takes T4 with it. The probe also tells a live one that the call goes on. */
export function probeMedia(step: CallStep, isGone: (replica: string) => boolean): void {
  const { media } = callOf(step);
  if (media.replica !== undefined && isGone(media.replica)) return loseMedia(step);
  step.send(media, { type: 'probe', controller: controllerOf(step) });
  watchMedia(step);
}

/**
 * TS 24.380 6.3.4.3.5. People go on talking while the bus is down, so a report of T4 may be long out of date. The
 * call ends only on a prompt answer to our own question.
 */
export function floorIsInactive(
  step: CallStep,
  { askedAt }: { readonly askedAt?: number | undefined },
): void {
  if (askedAt === undefined || step.now - askedAt <= FRESH_MS) endCall(step, 'hang-timer');
  else step.send(callOf(step).media, { type: 'check-inactive', askedAt: step.now });
}
