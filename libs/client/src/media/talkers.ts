import { FLOOR_INDICATOR, positionIn, type FloorMessage, type FloorPosition } from '@wilco/mcptt';

/** Someone else who holds the floor. */
export interface OtherTalker {
  readonly user: string | undefined;
  /** That of its voice packets. */
  readonly ssrc: number | undefined;
  readonly functionalAlias: string | undefined;
  readonly position: FloorPosition | undefined;
  /** The second talker of a dual floor. */
  readonly overriding: boolean;
}

export interface Talkers {
  /** While this client holds the floor. */
  readonly own: { readonly ssrc?: number | undefined; readonly overriding: boolean } | undefined;
  /** The latest comes last. */
  readonly others: readonly OtherTalker[];
}

export const NO_TALKERS: Talkers = { own: undefined, others: [] };

type Taken = Extract<FloorMessage, { type: 'taken' }>;

const namedIn = (taken: Taken, overriding: boolean): OtherTalker => ({
  user: taken.grantedParty,
  ssrc: taken.talkerSsrc,
  functionalAlias: taken.functionalAlias,
  position: taken.location && positionIn(taken.location),
  overriding,
});

/** A position comes only with the Floor Taken that names its talker, so it is taken from those who are `known`. */
const listedIn = (
  { grantedUsers, talkerSsrcs, functionalAliases }: Taken,
  known: readonly OtherTalker[],
): OtherTalker[] | undefined =>
  talkerSsrcs &&
  grantedUsers?.map((user, index) => ({
    user,
    ssrc: talkerSsrcs[index],
    functionalAlias: functionalAliases?.[index] || undefined,
    position: known.find(({ ssrc }) => ssrc === talkerSsrcs[index])?.position,
    overriding: false,
  }));

/** TS 24.380 6.2.4: who talks after this message. Undefined if it says nothing of that. */
export function talkersAfter({ own, others }: Talkers, message: FloorMessage): Talkers | undefined {
  const indicator = ('indicator' in message && message.indicator) || 0;
  const overriding = (indicator & FLOOR_INDICATOR.dualFloor) !== 0;
  const multiTalker = (indicator & FLOOR_INDICATOR.multiTalker) !== 0;
  const notOverriding = {
    own: own?.overriding ? undefined : own,
    others: others.filter((one) => !one.overriding),
  };
  switch (message.type) {
    case 'granted':
      return {
        own: { ssrc: message.talkerSsrc, overriding },
        others: overriding || multiTalker ? others : [],
      };
    case 'idle':
      return overriding ? notOverriding : NO_TALKERS;
    case 'taken': {
      const named = namedIn(message, overriding);
      if (overriding) return { ...notOverriding, others: [...notOverriding.others, named] };
      if (!multiTalker) return { own: own?.overriding ? own : undefined, others: [named] };
      const known = [...others.filter(({ user }) => user !== named.user), named];
      return { own, others: listedIn(message, known)?.filter(({ ssrc }) => ssrc !== own?.ssrc) ?? known };
    }
    case 'release-multi-talker':
      return {
        own: own?.ssrc === message.talkerSsrc ? undefined : own,
        others: others.filter(({ ssrc }) => ssrc !== message.talkerSsrc),
      };
    default:
      return undefined;
  }
}
