import { ContentType, readLocation, writeLocationReport, type CodedPosition } from '@wilco/mcptt';
import type { OutgoingPart, SipMessage } from '@wilco/sip';
import { ClientError } from '../errors';
import { partText } from './bodies';

/** WGS 84, in degrees. North and east are positive. */
export interface Position {
  readonly latitude: number;
  readonly longitude: number;
}

const HALF = 2 ** 23;
const WHOLE = 2 ** 24;

/** TS 23.032 6.1: the latitude is a sign and a size, and the longitude is in two's complement. */
export function codePosition({ latitude, longitude }: Position): CodedPosition {
  if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180))
    throw new ClientError('a position is a latitude from -90 to 90 and a longitude from -180 to 180');
  return {
    latitude: Math.min(Math.floor((Math.abs(latitude) * HALF) / 90), HALF - 1) + (latitude < 0 ? HALF : 0),
    longitude: (Math.floor((longitude * WHOLE) / 360) + WHOLE) % WHOLE,
  };
}

/** The middle of the cell, about 2 m across, that the code stands for. */
export const decodePosition = ({ latitude, longitude }: CodedPosition): Position => ({
  latitude: ((latitude < HALF ? 90 : -90) * ((latitude % HALF) + 0.5)) / HALF,
  longitude: (360 * ((longitude < HALF ? longitude : longitude - WHOLE) + 0.5)) / WHOLE,
});

/** None without a position. */
export const locationParts = (position: Position | undefined, isEmergency: boolean): OutgoingPart[] =>
  position
    ? [
        {
          contentType: ContentType.locationInfo,
          body: writeLocationReport(codePosition(position), isEmergency ? 'Emergency' : 'NonEmergency'),
        },
      ]
    : [];

/** A location that cannot be read must not hide the alert that it came with. */
export function positionOf(message: SipMessage): Position | undefined {
  try {
    const text = partText(message, ContentType.locationInfo);
    const coded = text === undefined ? undefined : readLocation(text).position;
    return coded && decodePosition(coded);
  } catch {
    return undefined;
  }
}
