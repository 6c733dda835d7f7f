// The conference event package (TS 24.379 10.1.3.4, 6.3.3.4).

import { inOrder, refusal, type Check, type SubscriberMessage, type Subscription } from '@wilco/contracts';
import { groupAllows, type ConferenceInfo, type GroupDocument, type McpttId } from '@wilco/mcptt';
import { groupOf, updateCall, type CallStep, type GroupCall } from './group-call';
import { allLegs } from './legs';
import { partsOf, putPart } from './parts';

interface Watch {
  readonly call: GroupCall | undefined;
  readonly session: string;
  readonly group: GroupDocument | undefined;
  readonly user: McpttId;
}

const callExists: Check<Watch> = ({ call, session }) =>
  call?.id === session ? undefined : refusal(404, 137);

const mayWatch: Check<Pick<Watch, 'group' | 'user'>> = ({ group, user }) =>
  group && groupAllows(group, user, 'conferenceState') ? undefined : refusal(403, 138);

const isNoBroadcast: Check<Watch> = ({ call }) => (call?.broadcast ? refusal(480, 105) : undefined);

export const admitWatcher = inOrder<Watch>(
  callExists, //    404, 137
  mayWatch, //      403, 138
  isNoBroadcast, // 480, 105
);

function rosterOf(step: CallStep): ConferenceInfo {
  const users = new Map<McpttId, string | undefined>();
  for (const { user, phase, talker } of allLegs(step)) {
    if (phase === 'connected') users.set(user, users.get(user) ?? talker?.functionalAlias);
  }
  return {
    group: groupOf(step),
    users: [...users].map(([id, functionalAlias]) => ({ id, functionalAlias })),
  };
}

function endWatch(step: CallStep, { subscriber }: Subscription, users: ConferenceInfo['users'] = []): void {
  putPart(step, 'watcher', subscriber.id, undefined);
  step.send(subscriber, { type: 'notify', final: true, conference: { group: groupOf(step), users } });
}

/** The call may have ended since the subscription was authorised. */
export function serveWatcher(step: CallStep, { type, subscription }: SubscriberMessage): void {
  if (!step.state || step.state.id !== subscription.call?.session) return endWatch(step, subscription);
  const conference = rosterOf(step);
  if (type === 'unsubscribe') return endWatch(step, subscription, conference.users);
  putPart(step, 'watcher', subscription.subscriber.id, subscription);
  updateCall(step, { hasWatchers: true });
  step.send(subscription.subscriber, { type: 'notify', final: false, conference });
}

export function sendRoster(step: CallStep): void {
  const conference = rosterOf(step);
  for (const { subscriber } of partsOf(step, 'watcher'))
    step.send(subscriber, { type: 'notify', final: false, conference });
}

/** Ends every subscription, or with a group document those that it no longer allows. */
export function closeRoster(step: CallStep, group?: GroupDocument): void {
  for (const watcher of partsOf(step, 'watcher')) {
    if (mayWatch({ group, user: watcher.user })) endWatch(step, watcher);
  }
}
