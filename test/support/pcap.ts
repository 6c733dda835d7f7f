/** A UDP datagram or a piece of a TCP stream, between two ports of 127.0.0.1. */
export interface Packet {
  transport: 'udp' | 'tcp';
  from: number;
  to: number;
  bytes: Buffer;
}

const hex = (value: number, bytes: number) => value.toString(16).padStart(bytes * 2, '0');

/** Bytes from hexadecimal text, in which spaces are only for the eye. */
export const bytesOf = (...texts: string[]) => Buffer.from(texts.join('').replaceAll(' ', ''), 'hex');

/** Big-endian, version 2.4, link type 101: raw IP. */
const FILE_HEADER = bytesOf('a1b2c3d4 0002 0004 00000000 00000000 00040000 00000065');

/** A capture file, as if these had passed a millisecond apart. Checksums are 0, which tshark does not mind. */
export function pcapOf(packets: Packet[]): Buffer {
  const sent = new Map<string, number>();
  const sequence = (from: number, to: number) => sent.get(`${from}>${to}`) ?? 1;

  const tcpHeader = ({ from, to, bytes }: Packet) => {
    const numbers = hex(sequence(from, to), 4) + hex(sequence(to, from), 4);
    sent.set(`${from}>${to}`, sequence(from, to) + bytes.length);
    return bytesOf(hex(from, 2), hex(to, 2), numbers, '5018 ffff 0000 0000');
  };
  const udpHeader = ({ from, to, bytes }: Packet) =>
    bytesOf(hex(from, 2), hex(to, 2), hex(8 + bytes.length, 2), '0000');

  const records = packets.flatMap((packet, index) => {
    const [header, protocol] = packet.transport === 'tcp' ? [tcpHeader(packet), 6] : [udpHeader(packet), 17];
    const length = 20 + header.length + packet.bytes.length;
    const time = hex(Math.floor(index / 1000), 4) + hex((index % 1000) * 1000, 4);
    return [
      bytesOf(time, hex(length, 4), hex(length, 4)),
      bytesOf('4500', hex(length, 2), hex(index, 2), '4000 40', hex(protocol, 1), '0000 7f000001 7f000001'),
      header,
      packet.bytes,
    ];
  });
  return Buffer.concat([FILE_HEADER, ...records]);
}
