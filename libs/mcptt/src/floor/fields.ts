/*
 * TS 24.380 8.1.3: a field. The length counts only the value, and takes two bytes if the ID is 192 or more.
 *
 *  0                   1                   2                   3
 *  0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1
 * +---------------+---------------+-------------------------------+
 * |   field ID    |    length     |             value             :
 * +---------------+---------------+---------------+---------------+
 * :                     value                     | zeros up to 4 |
 * +-----------------------------------------------+---------------+
 */
import { FormatError } from '../format-error';
import type { FloorFields } from './message';

const FIRST_LONG_FIELD = 192;
export const MAX_VALUE_BYTES = 255;
/** Those that releases after 13 added: talker lists, Functional Alias, Location and queue management. */
const NEWER_FIELDS = { first: 15, last: 25 };

export interface Field {
  readonly id: number;
  /** A shorter value is malformed. */
  readonly minLength: number;
  read(value: Buffer): FloorFields;
  /** `undefined` leaves the field out. */
  write(fields: FloorFields): Buffer | undefined;
}

type NumberName = {
  [Name in keyof FloorFields]-?: FloorFields[Name] extends number | undefined ? Name : never;
}[keyof FloorFields];

/** `value` in the first `width` bytes of `length`. */
export function unsigned(value: number, width: number, length = width): Buffer {
  if (!Number.isInteger(value) || value < 0 || value >= 256 ** width) {
    throw new FormatError(`${value} does not fit ${width * 8} bits of a floor message`);
  }
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, width);
  return bytes;
}

export const numberField = (id: number, name: NumberName, width: number, length = 2): Field => ({
  id,
  minLength: width,
  read: (value) => ({ [name]: value.readUIntBE(0, width) }),
  write: ({ [name]: value }) => (value === undefined ? undefined : unsigned(value, width, length)),
});

/** 8.2.3. */
export const FIELD = {
  priority: numberField(0, 'priority', 1),
  duration: numberField(1, 'durationSeconds', 2),
  rejectCause: {
    id: 2,
    minLength: 2,
    read: (value) => ({
      cause: value.readUInt16BE(),
      ...(value.length > 2 && { phrase: value.toString('utf8', 2) }),
    }),
    write: ({ cause, phrase = '' }) =>
      cause === undefined ? undefined : Buffer.concat([unsigned(cause, 2), Buffer.from(phrase)]),
  },
  queueInfo: {
    id: 3,
    minLength: 2,
    read: (value) => ({ position: value.readUInt8(0), priority: value.readUInt8(1) }),
    write: ({ position, priority = 0 }) =>
      position === undefined ? undefined : Buffer.concat([unsigned(position, 1), unsigned(priority, 1)]),
  },
  grantedParty: {
    id: 4,
    minLength: 0,
    read: (value) => ({ grantedParty: value.toString() }),
    write: ({ grantedParty }) => (grantedParty === undefined ? undefined : Buffer.from(grantedParty)),
  },
  permission: {
    id: 5,
    minLength: 2,
    read: (value) => ({ mayRequest: value.readUInt16BE() !== 0 }),
    write: ({ mayRequest = true }) => unsigned(Number(mayRequest), 2),
  },
  user: {
    id: 6,
    minLength: 0,
    read: (value) => ({ user: value.toString() }),
    write: ({ user }) => (user === undefined ? undefined : Buffer.from(user)),
  },
  sequence: numberField(8, 'sequence', 2),
  source: numberField(10, 'source', 2),
  trackInfo: {
    id: 11,
    minLength: 2,
    read: (value) => ({ trackInfo: Buffer.from(value) }),
    write: ({ trackInfo }) => trackInfo,
  },
  // Some clients leave in the bit that asked for the Floor Ack.
  messageType: {
    ...numberField(12, 'acknowledged', 1),
    read: (value) => ({ acknowledged: value.readUInt8() & 0x0f }),
  },
  indicator: numberField(13, 'indicator', 2),
  ssrc: numberField(14, 'talkerSsrc', 4, 6),
} satisfies Record<string, Field>;

const padded = (length: number): number => (length + 3) & ~3;

/** Versions before 13.3.0 numbered the fields from 102. */
function currentId(id: number): number {
  if (id >= 102 && id <= 106) return id - 102;
  return id >= 108 && id <= 116 ? id - 103 : id;
}

export function writeFields(layout: readonly Field[], fields: FloorFields): Buffer[] {
  return layout.flatMap((field) => {
    const value = field.write(fields);
    if (!value) return [];
    if (value.length > MAX_VALUE_BYTES) {
      throw new FormatError(`floor field ${field.id} is longer than ${MAX_VALUE_BYTES} bytes`);
    }
    return Buffer.concat([Buffer.of(field.id, value.length), value], padded(2 + value.length));
  });
}

/** Each field's ID and value, up to one that runs past the end. */
function* splitFields(bytes: Buffer): Generator<[id: number, value: Buffer]> {
  for (let offset = 0; offset + 3 <= bytes.length;) {
    const id = currentId(bytes.readUInt8(offset));
    const lengthBytes = id >= FIRST_LONG_FIELD ? 2 : 1;
    const start = offset + 1 + lengthBytes;
    const end = start + bytes.readUIntBE(offset + 1, lengthBytes);
    if (end > bytes.length) return;
    yield [id, bytes.subarray(start, end)];
    offset = padded(end);
  }
}

/** Reads the fields of `layout` in any order. Others, and malformed ones, are skipped (8.1.4). */
export function readFields(layout: readonly Field[], bytes: Buffer): FloorFields {
  let fields: FloorFields = {};
  for (const [id, value] of splitFields(bytes)) {
    const field = layout.find((known) => known.id === id && value.length >= known.minLength);
    if (field) fields = { ...fields, ...field.read(value) };
  }
  return fields;
}

export const hasNewerField = (bytes: Buffer): boolean =>
  [...splitFields(bytes)].some(([id]) => id >= NEWER_FIELDS.first && id <= NEWER_FIELDS.last);
