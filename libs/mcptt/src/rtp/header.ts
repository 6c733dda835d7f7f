/*
 * RFC 3550 5.1.
 *
 *  0                   1                   2                   3
 *  0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1
 * +---+-+-+-------+-+-------------+-------------------------------+
 * |V=2|P|X| CSRCs |M|payload type |        sequence number        |
 * +---+-+-+-------+-+-------------+-------------------------------+
 * |                           timestamp                           |
 * +---------------------------------------------------------------+
 * |                             SSRC                              |
 * +---------------------------------------------------------------+
 * :   CSRCs; if X, an extension; the payload; if P, padding       :
 * +---------------------------------------------------------------+
 */
const FIXED_BYTES = 12;
const RTCP_HEADER_BYTES = 8;
const VERSION_2 = 0x80;
const PADDING = 0x20;
const EXTENSION = 0x10;
const MARKER = 0x80;

export interface RtpHeader {
  readonly marker: boolean;
  readonly payloadType: number;
  readonly sequence: number;
  readonly timestamp: number;
  readonly ssrc: number;
}

/** The payload is `packet.subarray(payloadStart, payloadEnd)`. */
export interface InspectedRtp extends RtpHeader {
  readonly payloadStart: number;
  readonly payloadEnd: number;
}

/** RFC 5761 4. It holds for SRTCP too, whose first eight bytes are in the clear. */
export function isRtcp(packet: Buffer): boolean {
  const type = packet[1] ?? 0;
  return packet.length >= RTCP_HEADER_BYTES && (packet[0] ?? 0) >> 6 === 2 && type >= 192 && type <= 223;
}

/**
 * `undefined` for anything but RTP, RTCP included. It neither copies nor throws: every packet passes here.
 * SRTP hides the length of its padding (RFC 3711 3.1), so an `encrypted` payload runs to the end.
 */
export function inspectRtp(packet: Buffer, encrypted = false): InspectedRtp | undefined {
  const first = packet[0] ?? 0;
  const second = packet[1] ?? 0;
  if (packet.length < FIXED_BYTES || first >> 6 !== 2 || isRtcp(packet)) return undefined;
  let payloadStart = FIXED_BYTES + (first & 0x0f) * 4;
  if (first & EXTENSION) {
    if (payloadStart + 4 > packet.length) return undefined;
    payloadStart += 4 + packet.readUInt16BE(payloadStart + 2) * 4;
  }
  const payloadEnd =
    packet.length - (first & PADDING && !encrypted ? packet.readUInt8(packet.length - 1) : 0);
  if (payloadStart > payloadEnd) return undefined;
  return {
    marker: (second & MARKER) !== 0,
    payloadType: second & ~MARKER,
    sequence: packet.readUInt16BE(2),
    timestamp: packet.readUInt32BE(4),
    ssrc: packet.readUInt32BE(8),
    payloadStart,
    payloadEnd,
  };
}

/** The sequence number and the timestamp wrap, so a sender may count on past their limits. */
export function buildRtp(header: RtpHeader, payload: Uint8Array): Buffer {
  const packet = Buffer.allocUnsafe(FIXED_BYTES + payload.length);
  packet[0] = VERSION_2;
  packet[1] = (header.marker ? MARKER : 0) | header.payloadType;
  packet.writeUInt16BE(header.sequence & 0xffff, 2);
  packet.writeUInt32BE(header.timestamp >>> 0, 4);
  packet.writeUInt32BE(header.ssrc >>> 0, 8);
  packet.set(payload, FIXED_BYTES);
  return packet;
}

/** A copy that differs in nothing else. */
export function withPayloadType(packet: Buffer, payloadType: number): Buffer {
  const copy = Buffer.from(packet);
  copy[1] = (packet.readUInt8(1) & MARKER) | payloadType;
  return copy;
}
