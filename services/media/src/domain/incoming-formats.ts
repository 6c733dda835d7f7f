import type { SpeechFormat } from '@wilco/mcptt';

/**
 * What a payload type from a client means: the first of these that has it. RFC 3264 5.1 has it send with our
 * numbers, but its own are tolerated, and they win over a format of ours that it did not accept.
 */
export const incomingFormats = (
  ours: readonly SpeechFormat[],
  its: readonly SpeechFormat[],
): SpeechFormat[] => [
  ...ours.filter((format) => its.some(({ octetAlign }) => octetAlign === format.octetAlign)),
  ...its,
  ...ours,
];
