import type { MessageTo } from '@wilco/contracts';
import type { McpttId } from '@wilco/mcptt';
import { TIMER_F_MS } from './entries';
import { notifyAliases } from './notification';
import { activeAliases, nextRevision, stateOf, store, type AliasEntry, type UserStep } from './user-record';

type Message<Type> = Extract<MessageTo<'user-affiliation'>, { type: Type }>;

/** How long `deactivating` and `take-over-possible` are shown. */
const PASSING_MS = 2 * TIMER_F_MS;

const isWanted = ({ status }: AliasEntry): boolean => status === 'activating' || status === 'activated';

function replaceAliases(step: UserStep, aliases: readonly AliasEntry[], pId?: string): void {
  const before = activeAliases(step);
  const revision = aliases.reduce(
    (latest, alias) => Math.max(latest, alias.revision),
    stateOf(step).revision,
  );
  store(step, { aliases, revision });
  const active = activeAliases(step);
  if (active.length !== before.length || active.some((id) => !before.includes(id)))
    step.send({ kind: 'served-user', id: step.id }, { type: 'aliases-changed', active });
  notifyAliases(step, pId);
}

function tellOwner(
  step: UserStep,
  id: string,
  revision: number,
  activation?: MessageTo<'functional-alias'>['activation'],
): void {
  step.send(
    { kind: 'functional-alias', id },
    { type: 'interest', user: step.id as McpttId, revision, activation },
  );
}

/** TS 24.379 9A.2.2.2.3, once the PUBLISH is accepted: it names all the aliases that the user wants. */
export function publishAliases(step: UserStep, publication: Message<'aliases-published'>): void {
  const { clientId, expires, pId, activation } = publication;
  const { aliases: entries } = stateOf(step);
  const named = publication.aliases ?? entries.filter(isWanted).map(({ id }) => id);
  const wanted = expires === 0 ? [] : named;
  const change = { revision: nextRevision(step), clientId, pId };
  const expiresAt = step.now + expires * 1000;

  const taken = wanted.map((id): AliasEntry => {
    const active = entries.find((entry) => entry.id === id && entry.status === 'activated');
    if (active) return { ...active, expiresAt };
    tellOwner(step, id, change.revision, activation);
    return { id, status: 'activating', expiresAt, ...change };
  });
  const left = entries
    .filter(({ id, status }) => !wanted.includes(id) && status !== 'take-over-possible')
    .map((entry): AliasEntry => {
      if (!isWanted(entry)) return entry;
      tellOwner(step, entry.id, change.revision);
      return { id: entry.id, status: 'deactivating', expiresAt: step.now + PASSING_MS, ...change };
    });
  replaceAliases(step, [...taken, ...left], pId);
}

/** 9A.2.2.2.7. An entry that has changed since the request that the owner speaks of waits for its own answer. */
export function followOwner(step: UserStep, { alias, revision, outcome }: Message<'alias-decided'>): void {
  const { aliases } = stateOf(step);
  const entry = aliases.find((one) => one.id === alias && one.revision === revision);
  if (!entry) return;
  const expiresAt = outcome === 'activated' ? entry.expiresAt : step.now + PASSING_MS;
  const settled = outcome === 'inactive' ? [] : [{ ...entry, status: outcome, expiresAt, pId: undefined }];
  replaceAliases(
    step,
    aliases.flatMap((one) => (one === entry ? settled : [one])),
    entry.pId,
  );
}

/** For log-off and expiry, where nobody waits for the owner's answer. */
export function dropAliases(step: UserStep, expiringBy = Infinity): void {
  const { aliases } = stateOf(step);
  const dropped = aliases.filter(({ expiresAt }) => expiresAt <= expiringBy);
  if (dropped.length === 0) return;
  for (const { id, revision } of dropped.filter(isWanted)) tellOwner(step, id, revision);
  replaceAliases(
    step,
    aliases.filter((alias) => !dropped.includes(alias)),
  );
}
