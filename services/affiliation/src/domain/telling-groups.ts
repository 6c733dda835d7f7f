import type { MessageTo } from '@wilco/contracts';
import type { ClientId, GroupId, McpttId } from '@wilco/mcptt';
import { isInterested, mayResume, type Entry } from './entries';
import { notifyAffiliations } from './notification';
import { activeAliases, nextRevision, stateOf, store, unexpired, type UserStep } from './user-record';

type Decision = Extract<MessageTo<'user-affiliation'>, { type: 'decided' }>;

function interestedClients(entries: readonly Entry[]): Map<GroupId, ClientId[]> {
  const clients = new Map<GroupId, ClientId[]>();
  for (const { group, clientId } of entries.filter(isInterested)) {
    clients.set(group, [...(clients.get(group) ?? []), clientId]);
  }
  return clients;
}

/**
 * TS 24.379 9.2.2.2.3 steps 16 to 19: stores the entries, tells each group that they change (9.2.2.2.6) and those in
 * `alsoTell`, and notifies.
 */
export function replaceEntries(
  step: UserStep,
  entries: readonly Entry[],
  pId?: string,
  alsoTell: readonly GroupId[] = [],
): void {
  const revision = nextRevision(step);
  const isUntold = (entry: Entry): boolean => entry.status !== 'affiliated' && entry.revision === undefined;
  const [before, after] = [interestedClients(stateOf(step).entries), interestedClients(entries)];
  const shrunk = [...before].filter(([group, clients]) => clients.length > (after.get(group)?.length ?? 0));
  const guarded = new Set(entries.filter(mayResume).map(({ group }) => group));
  const groups = new Set([
    ...entries.filter(isUntold).map(({ group }) => group),
    ...shrunk.map(([group]) => group),
    ...alsoTell,
  ]);
  for (const group of groups) {
    const clients = after.get(group) ?? [];
    const aliases = guarded.has(group) ? activeAliases(step) : undefined;
    step.send(
      { kind: 'group-affiliation', id: group },
      { type: 'interest', user: step.id as McpttId, clients, revision, aliases },
    );
  }
  store(step, {
    entries: entries.map((entry) => (isUntold(entry) ? { ...entry, revision } : entry)),
    revision,
  });
  notifyAffiliations(step, pId);
}

/** The group has refused to let the user go. It is told afresh, since clients may have come or gone meanwhile. */
function resume(step: UserStep, { group, revision }: Decision): void {
  const entries = unexpired(step);
  const refused = entries.filter(
    (entry) => entry.group === group && mayResume(entry) && (entry.revision ?? 0) <= revision,
  );
  const resumed = ({ clientId, pId, expiresAt, resumeUntil = expiresAt }: Entry): Entry => ({
    clientId,
    group,
    status: 'affiliating',
    expiresAt: resumeUntil,
    pId,
  });
  const changed = entries.map((entry) => (refused.includes(entry) ? resumed(entry) : entry));
  replaceEntries(step, changed, refused[0]?.pId, [group]);
}

/** 9.2.2.2.7. An entry that changed after the request that is being answered waits for its own answer. */
export function followGroup(step: UserStep, decision: Decision): void {
  const { group, revision, accepted, kept } = decision;
  if (kept) return resume(step, decision);
  const { entries } = stateOf(step);
  const answered = entries.filter(
    (entry) =>
      entry.group === group &&
      (entry.revision ?? 0) <= revision &&
      !(accepted && entry.status === 'affiliated'),
  );
  if (answered.length === 0) return;
  const settle = ({ pId, revision, ...entry }: Entry): Entry[] =>
    accepted && entry.status === 'affiliating' ? [{ ...entry, status: 'affiliated' }] : [];
  store(step, { entries: entries.flatMap((entry) => (answered.includes(entry) ? settle(entry) : [entry])) });
  notifyAffiliations(step, answered.find(({ pId }) => pId !== undefined)?.pId);
}
