import { MAX_VALUE_BYTES, numberField, unsigned, type Field } from './fields';
import type { FloorFields } from './message';

type ListName = 'grantedUsers' | 'talkerSsrcs' | 'functionalAliases' | 'queuedUsers';

/** How the entries of a list are laid out. */
interface Entries<Entry> {
  /** Bytes between the count and the first entry. */
  readonly spare: number;
  /** The entry at the start of these bytes, and its length. */
  read(bytes: Buffer): [Entry, number] | undefined;
  write(entry: Entry): Buffer;
}

const TEXTS: Entries<string> = {
  spare: 0,
  read: (bytes) => {
    const end = 1 + (bytes[0] ?? 0);
    return end <= bytes.length ? [bytes.toString('utf8', 1, end), end] : undefined;
  },
  write: (text) => Buffer.concat([Buffer.of(Buffer.byteLength(text)), Buffer.from(text)]),
};

const SSRCS: Entries<number> = {
  spare: 2,
  read: (bytes) => (bytes.length >= 4 ? [bytes.readUInt32BE(), 4] : undefined),
  write: (ssrc) => unsigned(ssrc, 4),
};

/** These fields only add to a message, so one that is too long is left out and the message still goes. */
const ifItFits = (value: Buffer): Buffer | undefined => (value.length <= MAX_VALUE_BYTES ? value : undefined);

function listField<Name extends ListName>(
  id: number,
  name: Name,
  entries: Entries<NonNullable<FloorFields[Name]>[number]>,
): Field {
  return {
    id,
    minLength: 1 + entries.spare,
    read: (value) => {
      const list = [];
      for (let at = 1 + entries.spare; list.length < value.readUInt8();) {
        const next = entries.read(value.subarray(at));
        if (!next) return {};
        list.push(next[0]);
        at += next[1];
      }
      return { [name]: list };
    },
    write: (fields) => {
      const written = fields[name]?.map((entry) => entries.write(entry));
      return (
        written &&
        ifItFits(Buffer.concat([Buffer.of(written.length), Buffer.alloc(entries.spare), ...written]))
      );
    },
  };
}

/**
 * TS 24.380 8.2.3.17-8.2.3.25: the fields that came after Release 13. List of Locations is not among them: decoders
 * differ on how its entries are padded, and each talker's own Floor Taken has its Location.
 */
export const NEWER_FIELD = {
  grantedUsers: listField(15, 'grantedUsers', TEXTS),
  talkerSsrcs: listField(16, 'talkerSsrcs', SSRCS),
  functionalAlias: {
    id: 17,
    minLength: 1,
    read: (value) => ({ functionalAlias: value.toString() }),
    write: ({ functionalAlias }) => (functionalAlias ? ifItFits(Buffer.from(functionalAlias)) : undefined),
  },
  functionalAliases: listField(18, 'functionalAliases', TEXTS),
  location: {
    id: 19,
    minLength: 1,
    read: (value) => ({ location: Buffer.from(value) }),
    write: ({ location }) => location && ifItFits(location),
  },
  purpose: numberField(21, 'purpose', 2),
  queuedUsers: listField(22, 'queuedUsers', TEXTS),
  result: numberField(23, 'result', 2),
} satisfies Record<string, Field>;
