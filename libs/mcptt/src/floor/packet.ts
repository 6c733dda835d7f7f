/*
 * TS 24.380 8.1.2: a floor message is one RTCP APP packet (RFC 3550 6.7). A asks for a Floor Ack.
 *
 *  0                   1                   2                   3
 *  0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1
 * +---+-+-+-------+---------------+-------------------------------+
 * |V=2|P|A|subtype|   type = 204  |   32-bit words, less one      |
 * +---+-+-+-------+---------------+-------------------------------+
 * |                             SSRC                              |
 * +---------------------------------------------------------------+
 * |                         name = "MCPT"                         |
 * +---------------------------------------------------------------+
 * :                            fields                             :
 * +---------------------------------------------------------------+
 */
import { FormatError } from '../format-error';
import { FIELD, hasNewerField, readFields, unsigned, writeFields, type Field } from './fields';
import { FLOOR_SUBTYPE, type FloorMessage, type FloorMessageType } from './message';
import { NEWER_FIELD } from './newer-fields';

const VERSION_2 = 0x80;
const PADDING = 0x20;
const ACK_REQUIRED = 0x10;
const APP = 204;
/** RFC 5761 4: the second byte of RTCP, which RTP keeps clear of. */
const RTCP_TYPES = { first: 192, last: 223 };
const NAME = 'MCPT';
const HEADER_BYTES = 12;

const { priority, duration, rejectCause, queueInfo, grantedParty, permission } = FIELD;
const { sequence, source, trackInfo, messageType, indicator, ssrc, user } = FIELD;
const { functionalAlias, location, grantedUsers, talkerSsrcs, functionalAliases } = NEWER_FIELD;
const { purpose, queuedUsers, result } = NEWER_FIELD;

/**
 * 8.2.4-8.2.15: each message's fields, in the order of sending. Release 13 clients drop a message with a field
 * that they do not expect, and one hangs on a Floor Taken whose SSRC has no Permission before it.
 */
const LAYOUTS: Record<FloorMessageType, readonly Field[]> = {
  request: [priority, trackInfo, indicator],
  granted: [duration, ssrc, priority, trackInfo, indicator],
  taken: [grantedParty, permission, sequence, trackInfo, indicator, ssrc],
  deny: [rejectCause, trackInfo],
  release: [trackInfo, indicator],
  idle: [sequence, trackInfo, indicator],
  revoke: [rejectCause, trackInfo],
  'queue-position-request': [trackInfo],
  'queue-position-info': [queueInfo, trackInfo, indicator],
  ack: [source, messageType, trackInfo],
  'queued-requests': [purpose, queuedUsers, result, trackInfo],
  'release-multi-talker': [ssrc, user, indicator],
};

/** What follows those fields for a client of a later release. */
const NEWER_LAYOUTS: Partial<Record<FloorMessageType, readonly Field[]>> = {
  request: [functionalAlias, location],
  taken: [functionalAlias, grantedUsers, talkerSsrcs, functionalAliases, location],
  deny: [indicator],
  revoke: [indicator],
};

const TYPES = Object.keys(FLOOR_SUBTYPE) as FloorMessageType[];
const NEVER_ACKNOWLEDGED: readonly FloorMessageType[] = [
  'request',
  'revoke',
  'queue-position-request',
  'ack',
  'release-multi-talker',
];

/** Only the fields of Release 13, unless `newerFields`. Throws `FormatError` for a value that does not fit its field. */
export function encodeFloorMessage(message: FloorMessage, { newerFields = false } = {}): Buffer {
  const ack = 'ackRequired' in message && message.ackRequired ? ACK_REQUIRED : 0;
  const packet = Buffer.concat([
    Buffer.of(VERSION_2 | ack | FLOOR_SUBTYPE[message.type], APP, 0, 0),
    unsigned(message.ssrc, 4),
    Buffer.from(NAME),
    ...writeFields(LAYOUTS[message.type], message),
    ...(newerFields ? writeFields(NEWER_LAYOUTS[message.type] ?? [], message) : []),
  ]);
  packet.writeUInt16BE(packet.length / 4 - 1, 2);
  return packet;
}

function splitCompound(datagram: Buffer): Buffer[] {
  const packets: Buffer[] = [];
  let rest = datagram;
  do {
    if (rest.length < 4) throw new FormatError('an RTCP header is cut short');
    const type = rest.readUInt8(1);
    if (rest.readUInt8(0) >> 6 !== 2 || type < RTCP_TYPES.first || type > RTCP_TYPES.last) {
      throw new FormatError('not an RTCP packet');
    }
    const length = (rest.readUInt16BE(2) + 1) * 4;
    if (length > rest.length) throw new FormatError('an RTCP packet is longer than its datagram');
    const padding = rest.readUInt8(0) & PADDING ? rest.readUInt8(length - 1) : 0;
    if (padding > length - 4) throw new FormatError('an RTCP packet is shorter than its padding');
    packets.push(rest.subarray(0, length - padding));
    rest = rest.subarray(length);
  } while (rest.length > 0);
  return packets;
}

function decodePacket(packet: Buffer): FloorMessage | undefined {
  if (packet.readUInt8(1) !== APP) return undefined;
  if (packet.length < HEADER_BYTES) throw new FormatError('an RTCP APP packet has no name');
  const first = packet.readUInt8(0);
  const type = TYPES.find((known) => FLOOR_SUBTYPE[known] === (first & 0x0f));
  const ackRequired = (first & ACK_REQUIRED) !== 0;
  if (!type || packet.toString('latin1', 8, HEADER_BYTES) !== NAME) return undefined;
  if (ackRequired && NEVER_ACKNOWLEDGED.includes(type)) return undefined;

  const fields = readFields(
    [...LAYOUTS[type], ...(NEWER_LAYOUTS[type] ?? [])],
    packet.subarray(HEADER_BYTES),
  );
  if ((type === 'deny' || type === 'revoke') && fields.cause === undefined) {
    throw new FormatError(`a floor ${type} has no Reject Cause`);
  }
  if (type === 'queue-position-info' && fields.position === undefined) {
    throw new FormatError('a Floor Queue Position Info has no Queue Info');
  }
  // The layout admits only this type's fields, and the mandatory ones are there.
  return {
    type,
    ssrc: packet.readUInt32BE(4),
    ...(ackRequired && { ackRequired }),
    ...(type === 'taken' && { mayRequest: true }),
    ...fields,
  } as FloorMessage;
}

/** The floor messages in a datagram. Other RTCP packets and unknown subtypes are passed over (8.1.4). */
export function decodeFloorMessages(datagram: Uint8Array): FloorMessage[] {
  const bytes = Buffer.from(datagram.buffer, datagram.byteOffset, datagram.length);
  return splitCompound(bytes).flatMap((packet) => decodePacket(packet) ?? []);
}

/** Whether a datagram that decodes shows its sender to be of a release after 13. */
export const isFromNewerRelease = (datagram: Buffer): boolean =>
  splitCompound(datagram).some((packet) => {
    const type = decodePacket(packet)?.type;
    return type !== undefined && (type === 'queued-requests' || hasNewerField(packet.subarray(HEADER_BYTES)));
  });
