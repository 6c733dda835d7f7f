import type { Burst } from './burst';
import type { FloorPolicy } from './floor-types';
import type { Contender, Ranking } from './ranking';

export type SharingMode = 'single' | 'cut-in' | 'dual' | 'multi-talker';

/** A group that asks for several of these gets the first. */
export function modeOf({ audioCutIn, maxTalkers = 1, dualFloor }: FloorPolicy): SharingMode {
  if (audioCutIn) return 'cut-in';
  if (maxTalkers > 1) return 'multi-talker';
  return dualFloor ? 'dual' : 'single';
}

/** TS 24.380 6.3.4.4.7, 6.3.4.4.7a, 6.3.6: who may talk beside whom, and who must give way. */
export class Sharing {
  readonly mode: SharingMode;

  constructor(
    private readonly policy: FloorPolicy,
    private readonly ranking: Ranking,
  ) {
    this.mode = modeOf(policy);
  }

  /** It can be granted the floor with these talkers going on. */
  hasRoomFor(request: Contender, talkers: readonly Burst[]): boolean {
    if (talkers.length === 0) return true;
    if (this.mode === 'dual') return talkers.length === 1 && this.outranksAll(request, talkers);
    return this.talksBesideOthers(request) && talkers.length < (this.policy.maxTalkers ?? 1);
  }

  /** Those who must stop for it; none if it does not pre-empt. `promised` are stopping for another request. */
  victimsOf(request: Contender, talkers: readonly Burst[], promised: readonly Burst[] = []): Burst[] {
    const { ranking } = this;
    const open = talkers.filter((talker) => !promised.includes(talker));
    if (this.talksBesideOthers(request)) {
      return open.some((talker) => ranking.outranks(request, talker)) ? this.firstToGo(open) : [];
    }
    if (open.length < talkers.length || !this.outranksAll(request, talkers)) return [];
    return this.mode === 'dual' ? this.firstToGo(open) : open;
  }

  /** A user in an emergency need not be on the group's list. */
  private talksBesideOthers({ participant }: Contender): boolean {
    if (this.mode !== 'multi-talker') return false;
    return participant.terms.multiTalker === true || this.ranking.isRaised(participant);
  }

  private outranksAll(request: Contender, talkers: readonly Burst[]): boolean {
    return talkers.every((talker) => this.ranking.outranks(request, talker));
  }

  /** One who is being revoked anyway, or else the lowest in rank who has talked longest. */
  private firstToGo(talkers: readonly Burst[]): Burst[] {
    const weight = (talker: Burst): number => (talker.isRevoked ? -1 : this.ranking.rankOf(talker));
    return [...talkers].sort((a, b) => weight(a) - weight(b)).slice(0, 1);
  }
}
