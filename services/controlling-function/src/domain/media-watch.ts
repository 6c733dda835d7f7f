import { callOf, controllerOf, type CallStep } from './group-call';
import { endCall } from './release';

const PROBE_MS = 10_000;
/** An answer that took longer has waited in an outage. */
const FRESH_MS = 1000;

export function watchMedia(step: CallStep): void {
  step.setTimer('probe', step.now + PROBE_MS);
}

/** A media replica that dies takes T4 with it. Whichever replica gets this in its place reports the loss. */
export function probeMedia(step: CallStep): void {
  step.send(callOf(step).media, { type: 'probe', controller: controllerOf(step) });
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
