import { findFloorSection, floorLines } from './floor-section';
import type { MediaDescription } from './media-description';
import { keyLines } from './protection';
import { splitSdp } from './sections';
import { findSpeechSection, speechLines } from './speech-section';

/** The `o=` line. RFC 3264 8: within a session only `version` changes, by one for each new description. */
export interface SdpOrigin {
  /** Digits. */
  readonly sessionId: string | number;
  readonly version: number;
  readonly address: string;
}

const networkAddress = (address: string): string => `IN ${address.includes(':') ? 'IP6' : 'IP4'} ${address}`;

const sessionAddress = (media: MediaDescription, origin: SdpOrigin): string =>
  media.speech?.address ?? media.floor?.address ?? origin.address;

/** The speech stream's address is the session's, so only the floor stream can need its own. */
const floorConnection = ({ speech, floor }: MediaDescription): string[] =>
  speech && floor && floor.address !== speech.address ? [`c=${networkAddress(floor.address)}`] : [];

const document = (media: MediaDescription, origin: SdpOrigin, timing: string, streams: string[]): string =>
  [
    'v=0',
    `o=- ${origin.sessionId} ${origin.version} ${networkAddress(origin.address)}`,
    's=-',
    `c=${networkAddress(sessionAddress(media, origin))}`,
    `t=${timing}`,
    ...keyLines(media.speech?.protection?.sessionKeys),
    ...streams,
    '',
  ].join('\r\n');

export const writeOffer = (media: MediaDescription, origin: SdpOrigin): string =>
  document(media, origin, '0 0', [
    ...(media.speech ? speechLines(media.speech, []) : []),
    ...(media.floor ? floorLines(media.floor, floorConnection(media)) : []),
  ]);

/**
 * RFC 3264 6: the offer's timing, and one `m=` line for each of its own, in order. The streams that
 * `readSdp` finds in the offer are answered from `media`; the others are refused with port 0.
 */
export function writeAnswer(offerText: string, media: MediaDescription, origin: SdpOrigin): string {
  const offer = splitSdp(offerText);
  const speechSection = findSpeechSection(offer);
  const floorSection = findFloorSection(offer.media);
  const timing = offer.session.find(({ type, value }) => type === 't' && /^\d+ \d+$/.test(value));
  const streams = offer.media.flatMap((section) => {
    if (section === speechSection && media.speech) {
      return speechLines(media.speech, [], section.protocol.toUpperCase());
    }
    if (section === floorSection && media.floor) return floorLines(media.floor, floorConnection(media));
    return [`m=${section.media} 0 ${section.protocol} ${section.formats[0]}`];
  });
  return document(media, origin, timing?.value ?? '0 0', streams);
}
