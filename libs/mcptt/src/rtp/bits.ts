/** Up to 8 bits, from bit `at` on. Bit 0 is the highest of the first byte. */
export function readBits(bytes: Uint8Array, at: number, count: number): number {
  const pair = ((bytes[at >> 3] ?? 0) << 8) | (bytes[(at >> 3) + 1] ?? 0);
  return (pair >> (16 - (at & 7) - count)) & ((1 << count) - 1);
}

/** Up to 8 bits, into bits that are still zero. */
export function writeBits(bytes: Uint8Array, at: number, count: number, value: number): void {
  const index = at >> 3;
  const pair = (value & ((1 << count) - 1)) << (16 - (at & 7) - count);
  bytes[index] = (bytes[index] ?? 0) | (pair >> 8);
  if (pair & 0xff) bytes[index + 1] = (bytes[index + 1] ?? 0) | (pair & 0xff);
}

export function copyBits(
  from: Uint8Array,
  fromAt: number,
  to: Uint8Array,
  toAt: number,
  count: number,
): void {
  for (let done = 0; done < count; done += 8) {
    const width = Math.min(8, count - done);
    writeBits(to, toAt + done, width, readBits(from, fromAt + done, width));
  }
}
