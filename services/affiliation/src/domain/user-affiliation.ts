import type { MessageTo, SubscriberMessage, Subscription } from '@wilco/contracts';
import type { ClientId, GroupId, McpttId } from '@wilco/mcptt';
import type { Behaviour, Step } from '@wilco/platform';
import { isInterested, type Entry } from './entries';
import { applyPublication } from './explicit-affiliation';
import { addConfiguredGroups } from './implicit-affiliation';
import { affiliationStatus } from './notification';

/** The user's side of affiliation (TS 24.379 9.2.2.2). The record's id is the MCPTT ID. */
export interface UserAffiliations {
  readonly entries: readonly Entry[];
  readonly subscriptions: readonly Subscription[];
  /** Rises with each change that groups are told of. */
  readonly revision: number;
}

type UserStep = Step<UserAffiliations>;
type Decision = Extract<MessageTo<'user-affiliation'>, { type: 'decided' }>;

/** A PUBLISH may name any client, so their number needs a bound of its own. */
const MOST_CLIENTS = 64;
/** An entry that lasts longer is ended by log-off, and needs no timer. */
const LONGEST_TIMER_MS = 10 * 365 * 86_400_000;

const stateOf = (step: UserStep): UserAffiliations =>
  step.state ?? { entries: [], subscriptions: [], revision: 0 };

const unexpired = (step: UserStep): Entry[] =>
  stateOf(step).entries.filter(({ expiresAt }) => expiresAt > step.now);

function store(step: UserStep, changes: Partial<UserAffiliations>): void {
  const state = { ...stateOf(step), ...changes };
  if (state.entries.length === 0 && state.subscriptions.length === 0) return step.end();
  step.state = state;
  const next = state.entries.reduce((earliest, { expiresAt }) => Math.min(earliest, expiresAt), Infinity);
  step.setTimer('expiry', next < step.now + LONGEST_TIMER_MS ? next : undefined);
}

function notify(step: UserStep, subscription: Subscription, final: boolean, pId?: string): void {
  const affiliations = affiliationStatus(unexpired(step), subscription, pId);
  step.send(subscription.subscriber, { type: 'notify', final, affiliations });
}

function notifyAll(step: UserStep, pId?: string): void {
  for (const subscription of stateOf(step).subscriptions) notify(step, subscription, false, pId);
}

function interestedClients(entries: readonly Entry[]): Map<GroupId, ClientId[]> {
  const clients = new Map<GroupId, ClientId[]>();
  for (const { group, clientId } of entries.filter(isInterested)) {
    clients.set(group, [...(clients.get(group) ?? []), clientId]);
  }
  return clients;
}

/** 9.2.2.2.3 steps 16 to 19: stores the entries, tells each group that they change (9.2.2.2.6), and notifies. */
function replaceEntries(step: UserStep, entries: readonly Entry[], pId?: string): void {
  const previous = stateOf(step);
  // From the clock, so that it also rises past the revisions of an earlier life of this record.
  const revision = Math.max(previous.revision + 1, step.now);
  const isUntold = (entry: Entry): boolean => entry.status !== 'affiliated' && entry.revision === undefined;
  const [before, after] = [interestedClients(previous.entries), interestedClients(entries)];
  const shrunk = [...before].filter(([group, clients]) => clients.length > (after.get(group)?.length ?? 0));
  const groups = new Set([
    ...entries.filter(isUntold).map(({ group }) => group),
    ...shrunk.map(([group]) => group),
  ]);
  for (const group of groups) {
    const clients = after.get(group) ?? [];
    step.send(
      { kind: 'group-affiliation', id: group },
      { type: 'interest', user: step.id as McpttId, clients, revision },
    );
  }
  store(step, {
    entries: entries.map((entry) => (isUntold(entry) ? { ...entry, revision } : entry)),
    revision,
  });
  notifyAll(step, pId);
}

/** 9.2.2.2.7. An entry that changed after the request that is being answered waits for its own answer. */
function followGroup(step: UserStep, { group, revision, accepted }: Decision): void {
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
  notifyAll(step, answered.find(({ pId }) => pId !== undefined)?.pId);
}

/** 9.2.2.2.4. */
function serveSubscriber(step: UserStep, { type, subscription }: SubscriberMessage): void {
  const others = stateOf(step).subscriptions.filter(
    ({ subscriber }) => subscriber.id !== subscription.subscriber.id,
  );
  store(step, { subscriptions: type === 'subscribe' ? [...others, subscription] : others });
  notify(step, subscription, type === 'unsubscribe');
}

function hasRoomFor(step: UserStep, clientId: ClientId): boolean {
  const clients = new Set(unexpired(step).map((entry) => entry.clientId)).add(clientId);
  return clients.size <= MOST_CLIENTS;
}

export const userAffiliation: Behaviour<'user-affiliation', UserAffiliations> = {
  kind: 'user-affiliation',
  format: 1,

  receive(step, message) {
    switch (message.type) {
      case 'published':
        if (!hasRoomFor(step, message.clientId)) return notifyAll(step, message.pId);
        return replaceEntries(step, applyPublication(unexpired(step), message, step.now), message.pId);
      case 'logged-on': {
        const entries = unexpired(step);
        const extended = addConfiguredGroups(entries, message, step.now);
        return extended === entries ? undefined : replaceEntries(step, extended);
      }
      case 'logged-off': {
        const stays = ({ clientId }: Entry): boolean => (message.clientId ?? clientId) !== clientId;
        return replaceEntries(step, unexpired(step).filter(stays));
      }
      case 'decided':
        return followGroup(step, message);
      default:
        return serveSubscriber(step, message);
    }
  },

  onTimer: (step) => replaceEntries(step, unexpired(step)),
};
