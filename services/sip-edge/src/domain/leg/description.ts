import { ContentType, writeAnswer, writeOffer, type MediaDescription } from '@wilco/mcptt';
import type { OutgoingPart } from '@wilco/sip';

/** The SDP that we last sent on a leg. */
export interface Description {
  readonly sessionId: number;
  readonly version: number;
  readonly media: MediaDescription;
  /** The client's latest offer, whose m-lines we must keep to (RFC 3264 8). */
  readonly offer: string | undefined;
}

function textOf({ sessionId, version, media, offer }: Description): string {
  const origin = { sessionId, version, address: media.speech?.address ?? '0.0.0.0' };
  return offer === undefined ? writeOffer(media, origin) : writeAnswer(offer, media, origin);
}

export const sdpPart = (description: Description): OutgoingPart => ({
  contentType: ContentType.sdp,
  body: textOf(description),
});

export const firstDescription = (now: number, media: MediaDescription, offer?: string): Description => ({
  sessionId: now,
  version: 1,
  media,
  offer,
});

/** RFC 3264 8: the version rises if, and only if, the text changes. */
export function nextDescription(
  previous: Description,
  media: MediaDescription,
  offer = previous.offer,
): Description {
  const next = { ...previous, media, offer };
  return textOf(next) === textOf(previous) ? next : { ...next, version: next.version + 1 };
}

/** The same session as an offer of ours. The grant at set-up is not said again. */
export function renewedOffer(previous: Description): Description {
  const { speech, floor } = previous.media;
  return nextDescription(previous, {
    speech,
    floor: floor && { ...floor, implicitRequest: undefined, granted: undefined },
  });
}
