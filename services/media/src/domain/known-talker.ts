import { floorLocationOf, namesPlace, type FloorFields } from '@wilco/mcptt';
import type { KnownTalker } from './floor-types';
import type { Contender } from './ranking';

/** TS 24.380 8.2.9: an alias is passed on only while it is active, and a location only if the profile allows. */
export function knownTalker({ participant, claim }: Contender): KnownTalker {
  const { user, talker = {} } = participant.terms;
  const { aliases, position, sharesLocation } = talker;
  const reported = claim.location && namesPlace(claim.location) ? claim.location : undefined;
  return {
    user,
    talkerSsrc: claim.talkerSsrc,
    functionalAlias: aliases?.find((alias) => alias === claim.functionalAlias) ?? talker.functionalAlias,
    location: sharesLocation ? (reported ?? (position && floorLocationOf(position))) : undefined,
  };
}

/** The lists of a multi-talker group's Floor Taken. */
export const listsOf = (talkers: readonly KnownTalker[]): FloorFields => ({
  grantedUsers: talkers.map(({ user }) => user),
  talkerSsrcs: talkers.map(({ talkerSsrc }) => talkerSsrc),
  ...(talkers.some(({ functionalAlias }) => functionalAlias) && {
    functionalAliases: talkers.map(({ functionalAlias }) => functionalAlias ?? ''),
  }),
});
