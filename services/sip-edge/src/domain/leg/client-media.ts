import type { LegMessageOf } from '@wilco/contracts';
import { FormatError, readSdp, type MediaDescription } from '@wilco/mcptt';
import { SipParseError, type SipMessage } from '@wilco/sip';
import { Bodies } from '../bodies';
import { signallingAddressOf } from '../edge';
import { addressOf, peerOf, type EstablishedLeg, type LegStep } from './sip-leg';

export const streamsOf = ({ speech, floor }: MediaDescription): string =>
  [speech?.address, speech?.port, speech?.direction, floor?.address, floor?.port].join(' ');

/** An answer cannot be refused, so one that cannot be read counts as having no speech. */
export function answerIn(step: LegStep, message: SipMessage): MediaDescription {
  try {
    return readSdp(new Bodies(message).sdp ?? '');
  } catch (error) {
    if (!(error instanceof FormatError || error instanceof SipParseError)) throw error;
    step.log('warn', 'a client answered without usable SDP', { cause: error.message });
    return {};
  }
}

type Modification = Pick<LegMessageOf<'modify'>, 'media' | 'info' | 'location' | 'resourcePriority'>;

export function sendModify(step: LegStep, leg: EstablishedLeg, modification: Modification): void {
  const signallingAddress = signallingAddressOf(leg.client);
  step.send(peerOf(leg), {
    type: 'modify',
    leg: step.id,
    replyTo: addressOf(step, leg),
    ...modification,
    signallingAddress,
  });
}

/** Tells call control of the client's answer to a renewed offer. One without speech leaves the leg as it was. */
export function passAnswer(step: LegStep, leg: EstablishedLeg, media: MediaDescription): EstablishedLeg {
  if (!media.speech) return leg;
  sendModify(step, leg, { media });
  return { ...leg, streams: streamsOf(media), passedAnswers: (leg.passedAnswers ?? 0) + 1 };
}
