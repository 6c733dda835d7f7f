import type { ClientId, GroupId } from '@wilco/mcptt';

/** TS 24.379 9.2.2.2.2: one client's standing in one group. A deaffiliated entry is simply dropped. */
export interface Entry {
  readonly clientId: ClientId;
  readonly group: GroupId;
  readonly status: 'affiliating' | 'affiliated' | 'deaffiliating';
  readonly expiresAt: number;
  /** Of the PUBLISH that began the change under way. */
  readonly pId?: string | undefined;
  /** Of the request that told the group of that change. Absent until it is told. */
  readonly revision?: number | undefined;
  /** Made by a priority request that may exceed N2, so N2 never removes it. */
  readonly urgent?: boolean | undefined;
  /** Deaffiliating from a group that may refuse that: the expiry to go back to. It counts against N2 meanwhile. */
  readonly resumeUntil?: number | undefined;
}

/** 9.2.2.2.12: the entry that one request will add if it succeeds. Each has its own, so none undoes another's. */
export interface Claim {
  readonly request: string;
  readonly clientId: ClientId;
  readonly group: GroupId;
  readonly expiresAt: number;
  /** How long it waits for news of its request. */
  readonly lifetimeMs: number;
  readonly urgent: boolean;
  /** Absent if there was room under N2. Else the groups that go if it succeeds: none, where it may exceed N2. */
  readonly displaces?: readonly GroupId[] | undefined;
}

export const TIMER_F_MS = 32_000;

export const isInterested = ({ status }: Entry): boolean => status !== 'deaffiliating';

export const mayResume = ({ resumeUntil }: Entry): boolean => resumeUntil !== undefined;

export const deaffiliating = (entry: Entry, now: number, pId?: string, isGuarded = false): Entry => ({
  clientId: entry.clientId,
  group: entry.group,
  status: 'deaffiliating',
  expiresAt: now + 2 * TIMER_F_MS,
  pId,
  resumeUntil: isGuarded && isInterested(entry) ? entry.expiresAt : entry.resumeUntil,
});
