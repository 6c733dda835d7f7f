import type { AffiliatedMember, MessageTo } from '@wilco/contracts';
import { memberOf, type ClientId, type GroupDocument, type GroupId, type McpttId } from '@wilco/mcptt';
import { isTooRecent, keepUnderReview, SETTLING_MS, type Occasion, type ReviewedStep } from './review';

/** TS 24.379 9.2.2.3.2: a group's record has one part for each affiliated user. */
export interface GroupEntry {
  readonly clients: ClientId[];
  /** When the user affiliated. */
  readonly since?: number | undefined;
}

export type GroupStep = ReviewedStep<GroupEntry>;
type Interest = MessageTo<'group-affiliation'>;
/** Who holds each alias that the last affiliated holder may not leave with. */
export type Holders = ReadonlyMap<string, readonly McpttId[]>;

function replaceClients(step: GroupStep, user: McpttId, clients: ClientId[]): void {
  const { clients: before, since } = step.parts.get(user) ?? { clients: [] as ClientId[], since: step.now };
  if (clients.length > 0) step.parts.set(user, { clients, since });
  else step.parts.delete(user);
  const joined = clients.filter((client) => !before.includes(client));
  const left = before.filter((client) => !clients.includes(client));
  if (joined.length + left.length === 0) return;
  step.send(
    { kind: 'group-call', id: step.id },
    { type: 'affiliation-changed', user, joined, left, affiliated: step.parts.size },
  );
}

/** `forbidden-deaffiliation-FAs` and `forbidden-deaffiliation-if-last-FAs`. They bind the user's last client. */
function mustStay(step: GroupStep, interest: Interest, group: GroupDocument, holders: Holders): boolean {
  const { user, clients, aliases = [] } = interest;
  if (clients.length > 0 || !step.parts.get(user)) return false;
  const isLastWith = (alias: string): boolean =>
    !holders.get(alias)?.some((other) => other !== user && step.parts.get(other));
  return aliases.some(
    (alias) =>
      group.aliasesForbiddenToDeaffiliate.includes(alias) ||
      (group.aliasesForbiddenToDeaffiliateLast.includes(alias) && isLastWith(alias)),
  );
}

/** 9.2.2.3.3: only a member of an existing group may affiliate, and its list of clients is replaced whole. */
export function recordInterest(
  step: GroupStep,
  interest: Interest,
  group: GroupDocument | undefined,
  holders: Holders = new Map(),
): void {
  const { user, clients, revision } = interest;
  const isMember = group !== undefined && memberOf(group, user) !== undefined;
  const accepted = isMember && clients.length > 0;
  const kept = isMember && mustStay(step, interest, group, holders);
  if (kept) step.log('info', 'deaffiliation refused', { user, group: step.id, cause: 'an alias forbids it' });
  else replaceClients(step, user, accepted ? clients : []);
  if (!accepted && clients.length > 0) {
    step.log('info', 'affiliation refused', {
      user,
      group: step.id,
      cause: group ? 'not a member' : 'no such group',
    });
  }
  step.send(
    { kind: 'user-affiliation', id: user },
    { type: 'decided', group: step.id as GroupId, revision, accepted, ...(kept && { kept }) },
  );
  keepUnderReview(step);
}

/** Drops those who are no longer members. A disabled group keeps its own, so that enabling it restores service. */
export function reviewMembers(
  step: GroupStep,
  { group, digest }: { readonly group: GroupDocument | undefined; readonly digest: string },
  occasion: Occasion,
): void {
  const strangers = [...step.parts].filter(([user]) => !group || !memberOf(group, user as McpttId));
  const removed = strangers.filter(([, entry]) => !isTooRecent(entry, occasion));
  for (const [user] of removed) {
    replaceClients(step, user as McpttId, []);
    step.log('info', 'affiliation withdrawn', { user, group: step.id });
    // Revision 0 leaves a request that is under way to its own answer.
    step.send(
      { kind: 'user-affiliation', id: user },
      { type: 'decided', group: step.id as GroupId, revision: 0, accepted: false },
    );
  }
  const { state } = step;
  const unsettled = occasion.announced || digest !== state?.digest;
  if (unsettled || state?.unsettled) {
    step.send({ kind: 'group-call', id: step.id }, { type: 'document-changed' });
    step.state = { reviewAt: 0, ...state, digest, unsettled };
  }
  keepUnderReview(step, unsettled || strangers.length > removed.length ? SETTLING_MS : undefined);
}

/** 6.3.6. */
export function affiliatedMembers(step: GroupStep, only: McpttId | undefined): AffiliatedMember[] {
  if (only === undefined)
    return [...step.parts].map(([user, { clients }]) => ({ user: user as McpttId, clients }));
  const entry = step.parts.get(only);
  return entry ? [{ user: only, clients: entry.clients }] : [];
}
