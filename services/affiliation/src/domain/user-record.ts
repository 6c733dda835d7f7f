import type { Subscription } from '@wilco/contracts';
import type { AliasStatus, ClientId } from '@wilco/mcptt';
import type { Step } from '@wilco/platform';
import type { Claim, Entry } from './entries';

/** TS 24.379 9A.2.2.2.2: an alias belongs to the user, whichever of its clients asked for it. */
export interface AliasEntry {
  readonly id: string;
  readonly status: AliasStatus;
  readonly expiresAt: number;
  /** Of the latest request to the alias's owner. */
  readonly revision: number;
  /** The client, and the `p-id-fa` of the PUBLISH, that began the latest change. */
  readonly clientId: ClientId;
  readonly pId?: string | undefined;
}

/** The user's side of affiliation (9.2.2.2) and of aliases (9A.2.2.2). The record's id is the MCPTT ID. */
export interface UserAffiliations {
  readonly entries: readonly Entry[];
  readonly claims?: readonly Claim[];
  readonly aliases?: readonly AliasEntry[];
  readonly subscriptions: readonly Subscription[];
  /** Rises with each change that groups or owners of aliases are told of. */
  readonly revision: number;
}

export type UserStep = Step<UserAffiliations>;

/** What lasts longer is ended by log-off, and needs no timer. */
const LONGEST_TIMER_MS = 10 * 365 * 86_400_000;

export const stateOf = (step: UserStep): Required<UserAffiliations> => ({
  entries: [],
  claims: [],
  aliases: [],
  subscriptions: [],
  revision: 0,
  ...step.state,
});

export const unexpired = (step: UserStep): Entry[] =>
  stateOf(step).entries.filter(({ expiresAt }) => expiresAt > step.now);

export const openClaims = (step: UserStep): Claim[] =>
  stateOf(step).claims.filter(({ expiresAt }) => expiresAt > step.now);

export const activeAliases = (step: UserStep): string[] =>
  stateOf(step).aliases.flatMap(({ id, status }) => (status === 'activated' ? id : []));

/** From the clock, so that it also rises past the revisions of an earlier life of this record. */
export const nextRevision = (step: UserStep): number => Math.max(stateOf(step).revision + 1, step.now);

function wakeAtExpiry(step: UserStep, timer: string, items: readonly { expiresAt: number }[]): void {
  const next = items.reduce((earliest, { expiresAt }) => Math.min(earliest, expiresAt), Infinity);
  step.setTimer(timer, next < step.now + LONGEST_TIMER_MS ? next : undefined);
}

export function store(step: UserStep, changes: Partial<UserAffiliations>): void {
  const state = { ...stateOf(step), ...changes };
  const { entries, claims, aliases, subscriptions } = state;
  if ([entries, claims, aliases, subscriptions].every(({ length }) => length === 0)) return step.end();
  step.state = state;
  wakeAtExpiry(step, 'expiry', [...entries, ...claims]);
  wakeAtExpiry(step, 'aliases', aliases);
}
