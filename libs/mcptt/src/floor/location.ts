import { unsigned } from './fields';

/** TS 24.380 8.2.3.21. The types between these two are cells and areas. */
const NOT_PROVIDED = 0;
const COORDINATES = 6;
const COORDINATES_BYTES = 7;

/** Coded as in TS 23.032. */
export interface FloorPosition {
  readonly latitude: number;
  readonly longitude: number;
}

export const floorLocationOf = ({ latitude, longitude }: FloorPosition): Buffer =>
  Buffer.concat([Buffer.of(COORDINATES), unsigned(latitude, 3), unsigned(longitude, 3)]);

export const positionIn = (location: Buffer): FloorPosition | undefined =>
  location[0] === COORDINATES && location.length >= COORDINATES_BYTES
    ? { latitude: location.readUIntBE(1, 3), longitude: location.readUIntBE(4, 3) }
    : undefined;

/** Whether a Location field names a place at all. */
export function namesPlace(location: Buffer): boolean {
  const [type = NOT_PROVIDED] = location;
  if (type === COORDINATES) return location.length >= COORDINATES_BYTES;
  return type > NOT_PROVIDED && type < COORDINATES && location.length > 1;
}
