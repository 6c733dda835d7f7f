import type { McpttId } from '@wilco/mcptt';
import type { FloorParticipant } from './floor-participant';
import type { CallLevel, Claim } from './floor-types';

const CLASSES = { normal: 0, 'imminent-peril': 1, emergency: 2 } as const;
const PRIORITIES = 256;

/** A talker, or one who wants to be. */
export interface Contender {
  readonly participant: FloorParticipant;
  readonly claim: Claim;
}

/** The negotiated limit may have been lowered since the request. */
export const priorityOf = ({ participant, claim }: Contender): number =>
  Math.min(claim.priority, participant.terms.maxPriority);

/**
 * TS 24.380 4.1.1.4 leaves the effective priority to local policy: the class first, and then the number. Only call
 * control sets the class, since any client can set the bits of its own Floor Indicator.
 */
export class Ranking {
  level: CallLevel = 'normal';
  private users: ReadonlySet<McpttId> = new Set();

  prioritise(level: CallLevel, users: readonly McpttId[]): void {
    this.level = level;
    this.users = new Set(users);
  }

  classOf({ terms }: FloorParticipant): number {
    return CLASSES[this.users.has(terms.user) ? this.level : 'normal'];
  }

  isRaised(participant: FloorParticipant): boolean {
    return this.classOf(participant) > CLASSES.normal;
  }

  rankOf(contender: Contender): number {
    return this.classOf(contender.participant) * PRIORITIES + priorityOf(contender);
  }

  outranks(one: Contender, other: Contender): boolean {
    return this.rankOf(one) > this.rankOf(other);
  }
}
