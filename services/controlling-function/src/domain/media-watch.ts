import { callOf, controllerOf, type CallStep } from './group-call';

const PROBE_MS = 10_000;

export function watchMedia(step: CallStep): void {
  step.setTimer('probe', step.now + PROBE_MS);
}

/** A media replica that dies takes T4 with it. Whichever replica gets this in its place reports the loss. */
export function probeMedia(step: CallStep): void {
  step.send(callOf(step).media, { type: 'probe', controller: controllerOf(step) });
  watchMedia(step);
}
