import type { Subscription } from '@wilco/contracts';
import type { ClientId, Location, McpttId } from '@wilco/mcptt';
import type { CallStep, FloorRights, Leg } from './group-call';

export type PriorityLevel = 'emergency' | 'imminent-peril';

/** The group's in-progress emergency or imminent peril state. */
export interface GroupPriority {
  readonly level: PriorityLevel;
  /** Who asked for it, the first one first. */
  readonly users: readonly McpttId[];
  readonly resourcePriority: string;
  readonly expiresAt: number | undefined;
}

/** The user behind an invitation, an alert or a change of priority, as others are told. */
export interface Originator {
  readonly user: McpttId;
  readonly clientId: ClientId;
  readonly functionalAlias?: string | undefined;
  readonly organisation?: string | undefined;
  readonly location?: Location | undefined;
}

/** An affiliated member, and the clients at which it is to be invited. */
export interface Invitee extends FloorRights {
  readonly user: McpttId;
  readonly clients: readonly ClientId[];
  readonly required: boolean;
}

/** A part's key is its kind and an id: that of the leg, the user or the subscriber, or none if there is only one. */
interface Kinds {
  leg: Leg;
  /** The ids of a user's legs. */
  user: readonly string[];
  /** In whose name members are invited: for the `call`, or for the `priority` that was raised in it. */
  inviter: Originator;
  /** A member for whom the call had no seat. The lowest `turn` is next. */
  reserve: Invitee & { readonly turn: number };
  watcher: Subscription;
  // These two are the group's, and outlive its calls.
  priority: GroupPriority;
  alert: Originator;
}

export type CallPart = Kinds[keyof Kinds];

export const partOf = <Kind extends keyof Kinds>(
  step: CallStep,
  kind: Kind,
  id = '',
): Kinds[Kind] | undefined => step.parts.get(`${kind} ${id}`) as Kinds[Kind] | undefined;

/** Reads every key, so it has no place in what is done for each member. */
export const partsOf = <Kind extends keyof Kinds>(step: CallStep, kind: Kind): Kinds[Kind][] =>
  [...step.parts].flatMap(([key, part]) => (key.startsWith(`${kind} `) ? [part as Kinds[Kind]] : []));

/** With `undefined`, deletes it. */
export function putPart<Kind extends keyof Kinds>(
  step: CallStep,
  kind: Kind,
  id: string,
  part: Kinds[Kind] | undefined,
): void {
  if (part === undefined) step.parts.delete(`${kind} ${id}`);
  else step.parts.set(`${kind} ${id}`, part);
}

/** Drops all that is the call's, and keeps what is the group's. */
export function forgetCall(step: CallStep): void {
  const [priority, alerts] = [partOf(step, 'priority'), partsOf(step, 'alert')];
  step.end();
  putPart(step, 'priority', '', priority);
  step.setTimer('priority', priority?.expiresAt);
  for (const alert of alerts) putPart(step, 'alert', alert.user, alert);
}
