/** A whole number from 0 to `below`, exclusive. */
export type Random = (below: number) => number;

/** The most that a datagram holds. */
const LARGEST = 65_507;

function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** Each input has a stream of its own, so that it can be made again without those before it. */
export function randomFor(seed: number, index: number): Random {
  let state = scramble(scramble(seed) + index);
  return (below) => Math.floor((scramble((state = (state + 0x9e3779b9) >>> 0)) / 2 ** 32) * below);
}

const SPLINTERS = [
  ...'\r\n\0 \t:;,"\'<>\\=@[]%-/&*?#.0',
  ...['\r\n', '\r\n\r\n', '\r\n ', '--', '-1', '1e9', '65536', '4294967296', '9'.repeat(30), 'NaN'],
  ...['__proto__', 'constructor', 'toString', '%zz', '%00', '%c3', '\u2028', '\ufeff', '\u00a0', 'İ', '𝒳'],
  ...['<a>', '</a>', '<!--', '<![CDATA[', '<!DOCTYPE a>', '&#0;', '&#xd800;', '&amp;', ' xmlns=""', 'x:'],
].map((text) => Buffer.from(text));

const EDGE_BYTES = [0, 1, 2, 3, 4, 0x7f, 0x80, 0xfe, 0xff];

const spliced = (bytes: Buffer, at: number, cut: number, put: Buffer = Buffer.alloc(0)) =>
  Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]);

function edit(bytes: Buffer, samples: Buffer[], random: Random): Buffer {
  const pick = <Item>(items: Item[]) => items[random(items.length)];
  const stretchOf = (source: Buffer, longest: number) =>
    source.subarray(random(source.length)).subarray(0, 1 + random(longest));
  const at = random(bytes.length + 1);
  // Rare, because it is slow: a long run is what shows work that grows with the square of the input.
  if (random(200) === 0) {
    const unit = random(2) ? pick(SPLINTERS) : bytes.subarray(at, at + 1 + random(pick([2, 8, 80])));
    return unit.length === 0
      ? bytes
      : spliced(bytes, at, 0, Buffer.alloc(random(LARGEST - bytes.length), unit));
  }
  return pick([
    () => spliced(bytes, at, 1, Buffer.from([bytes[at] ^ (1 << random(8))])),
    () => spliced(bytes, at, 1, Buffer.from([random(2) ? pick(EDGE_BYTES) : random(256)])),
    () => spliced(bytes, at, 0, pick(SPLINTERS)),
    () => spliced(bytes, at, 1 + random(8), pick(SPLINTERS)),
    () => spliced(bytes, at, 1 + random(pick([4, 40]))),
    () => spliced(bytes, at, 0, stretchOf(bytes, 80)),
    () => spliced(bytes, at, random(40), stretchOf(pick(samples), 120)),
    () => (random(4) === 0 ? bytes.subarray(0, at) : spliced(bytes, at, 0, Buffer.from([random(256)]))),
  ])();
}

/** One of the samples with a few edits; mostly one or two, so that it gets past the first checks. */
export function mutated(samples: Buffer[], random: Random): Buffer {
  let bytes = samples[random(samples.length)];
  for (let edits = 1 + random(1 + random(6)); edits > 0; edits--)
    bytes = edit(bytes, samples, random).subarray(0, LARGEST);
  return bytes;
}
