import { FormatError } from '../format-error';
import { findFloorSection, floorParametersOf } from './floor-section';
import type { MediaDescription } from './media-description';
import { protectionOf } from './protection';
import { splitSdp, type MediaSection, type SdpLine } from './sections';
import { findSpeechSection, speechFormatsOf } from './speech-section';

type Direction = NonNullable<MediaDescription['speech']>['direction'];

const DIRECTIONS: readonly Direction[] = ['sendrecv', 'sendonly', 'recvonly', 'inactive'];
/** An address or a host name. What follows a slash is a multicast TTL or count. */
const CONNECTION = /^IN\s+IP[46]\s+\[?([a-z0-9.:-]{1,253})\]?(?:\/[\d/]+)?$/i;

function addressOf(section: MediaSection, session: readonly SdpLine[]): string {
  const line = [...section.lines, ...session].find(({ type }) => type === 'c');
  if (!line) throw new FormatError('an SDP stream has no c= line', section.lineNumber);
  const address = CONNECTION.exec(line.value)?.[1];
  if (!address) throw new FormatError('an SDP c= line must be IN IP4 or IN IP6, and an address', line.number);
  return address;
}

const directionIn = (lines: readonly SdpLine[]): Direction | undefined =>
  DIRECTIONS.find((name) => lines.some(({ type, value }) => type === 'a' && value.toLowerCase() === name));

/** Streams that MCPTT does not use, and those refused with port 0, are left out. */
export function readSdp(text: string): MediaDescription {
  const { session, media } = splitSdp(text);
  const speech = findSpeechSection({ session, media });
  const protection = speech && protectionOf(speech, session);
  const floor = findFloorSection(media);
  return {
    ...(speech && {
      speech: {
        address: addressOf(speech, session),
        port: speech.port,
        formats: speechFormatsOf(speech),
        direction: directionIn(speech.lines) ?? directionIn(session) ?? 'sendrecv',
        ...(protection && { protection }),
      },
    }),
    ...(floor && {
      floor: { address: addressOf(floor, session), port: floor.port, ...floorParametersOf(floor) },
    }),
  };
}
