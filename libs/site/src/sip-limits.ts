import type { LimitName, SipLimits } from '@wilco/sip';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { integer, limitFrom, secondsAsMs, type Parser } from './yaml/scalars';

const MEBIBYTE = 1024 * 1024;
const LARGEST_DATAGRAM = 65_507;

const PARSERS: Record<LimitName, Parser<number>> = {
  messageBytes: integer(2048, 16 * MEBIBYTE),
  headers: integer(16, 10_000),
  // The readers of bodies hold to 32 in any case.
  bodyParts: integer(2, 32),
  connections: limitFrom(1),
  connectionsPerSource: limitFrom(1),
  partialMessageMs: secondsAsMs,
  partialBytes: integer(2048, 4096 * MEBIBYTE),
  handshakeMs: secondsAsMs,
  silenceMs: secondsAsMs,
  connectMs: secondsAsMs,
  writeBufferBytes: integer(65_536, 1024 * MEBIBYTE),
  udpRequestBytes: integer(0, LARGEST_DATAGRAM),
  transactions: limitFrom(1),
  requestsPerSecond: limitFrom(1),
  requestBurst: limitFrom(1),
  sources: limitFrom(2),
};

/** A limit's key under `sip.limits`, where times are in seconds. */
export const settingOfLimit = (limit: LimitName): string => limit.replace(/Ms$/, 'Seconds');

export function readSipLimits(field: Field): Partial<SipLimits> {
  const names = Object.keys(PARSERS) as LimitName[];
  const written = keysOf(field, names.map(settingOfLimit));
  const limits: Partial<Record<LimitName, number>> = {};
  for (const name of names) {
    const value = written[settingOfLimit(name)]?.value(PARSERS[name]);
    if (value !== undefined) limits[name] = value;
  }
  return limits;
}
