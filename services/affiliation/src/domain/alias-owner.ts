import type { AliasOutcome, MessageTo } from '@wilco/contracts';
import { activeProfile, type FunctionalAlias, type McpttId, type User } from '@wilco/mcptt';
import { isTooRecent, keepUnderReview, SETTLING_MS, type Occasion, type ReviewedStep } from './review';

/** TS 24.379 9A.2.2.3.2: an alias's record has one part for each user who has it active. */
export interface Holder {
  readonly since: number;
  /** Of the user's request. */
  readonly revision: number;
  /** The profile that allowed it. */
  readonly profileIndex: number;
}

export type AliasStep = ReviewedStep<Holder>;
type Interest = MessageTo<'functional-alias'>;

export const holdersOf = (step: AliasStep): McpttId[] => [...step.parts].map(([user]) => user as McpttId);

function tell(step: AliasStep, user: string, revision: number, outcome: AliasOutcome): void {
  step.send(
    { kind: 'user-affiliation', id: user },
    { type: 'alias-decided', alias: step.id, revision, outcome },
  );
}

function takeAway(step: AliasStep, [user, { revision }]: [string, Holder], cause: string): void {
  step.parts.delete(user);
  step.log('info', 'alias taken away', { user, alias: step.id, cause });
  tell(step, user, revision, 'inactive');
}

function decide(
  step: AliasStep,
  { user, activation }: Interest,
  alias: FunctionalAlias | undefined,
): AliasOutcome {
  if (!activation || !alias?.users.includes(user)) return 'inactive';
  const surplus = step.parts.size + 1 - (alias.maxActivations ?? Infinity);
  if (surplus <= 0 || step.parts.get(user)) return 'activated';
  if (!alias.allowTakeover || !activation.mayTakeOver) return 'inactive';
  if (!activation.takeOver) return 'take-over-possible';

  const longestFirst = [...step.parts].sort(([, one], [, other]) => one.since - other.since);
  for (const loser of longestFirst.slice(0, surplus)) takeAway(step, loser, 'taken over');
  return 'activated';
}

/** 9A.2.2.3.3. */
export function recordAliasInterest(
  step: AliasStep,
  interest: Interest,
  alias: FunctionalAlias | undefined,
): void {
  const { user, revision, activation } = interest;
  const outcome = decide(step, interest, alias);
  if (activation && outcome === 'activated') {
    const since = step.parts.get(user)?.since ?? step.now;
    step.parts.set(user, { since, revision, profileIndex: activation.profileIndex });
  } else step.parts.delete(user);
  if (activation && outcome === 'inactive') {
    const cause = alias?.users.includes(user) ? 'at its limit' : 'not among its users';
    step.log('info', 'alias refused', { user, alias: step.id, cause });
  }
  tell(step, user, revision, outcome);
  keepUnderReview(step);
}

/**
 * Takes the alias from those whom the service configuration or their profile no longer allows it. A holder who is
 * not in `users` came after they were looked up. A lowered limit applies from the next request.
 */
export function reviewHolders(
  step: AliasStep,
  alias: FunctionalAlias | undefined,
  users: ReadonlyMap<McpttId, User | undefined>,
  occasion: Occasion,
): void {
  const isAllowed = (id: McpttId, { profileIndex }: Holder): boolean => {
    if (!alias?.users.includes(id)) return false;
    const user = users.get(id);
    return user ? activeProfile(user, profileIndex).functionalAliases.includes(step.id) : !users.has(id);
  };
  const unentitled = [...step.parts].filter(([id, holder]) => !isAllowed(id as McpttId, holder));
  const losers = unentitled.filter(([, holder]) => !isTooRecent(holder, occasion));
  for (const loser of losers) takeAway(step, loser, 'withdrawn');
  keepUnderReview(step, occasion.announced || unentitled.length > losers.length ? SETTLING_MS : undefined);
}
