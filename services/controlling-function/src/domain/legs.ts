import type { ClientId, McpttId } from '@wilco/mcptt';
import {
  callOf,
  controllerOf,
  updateCall,
  type CallStep,
  type DescribedLeg,
  type Headcount,
  type Leg,
} from './group-call';
import { partOf, partsOf, putPart } from './parts';

// Nothing here but `allLegs` reads more than one user's legs, so a step costs the same in a call of any size.

export const legWithId = (step: CallStep, id: string): Leg | undefined => partOf(step, 'leg', id);

export const legsOf = (step: CallStep, user: McpttId): Leg[] =>
  (partOf(step, 'user', user) ?? []).flatMap((id) => legWithId(step, id) ?? []);

export const legAt = (step: CallStep, user: McpttId, clientId: ClientId): Leg | undefined =>
  legsOf(step, user).find((leg) => leg.clientId === clientId);

export const allLegs = (step: CallStep): Leg[] => partsOf(step, 'leg');

export const isInCall = (leg: Leg): boolean => leg.role !== 'member' || leg.phase === 'connected';

export const isDescribed = (leg: Leg): leg is DescribedLeg =>
  leg.phase === 'unanswered' || leg.phase === 'connected';

/** The subscribers to the roster are told by a timer, so that many changes share one NOTIFY. */
function rosterChanged(step: CallStep): void {
  if (callOf(step).hasWatchers) step.setTimer('roster', step.now);
}

const countOf = (legs: readonly Leg[]): Headcount => ({
  seats: Number(legs.length > 0),
  participants: Number(legs.some(isInCall)),
  described: Number(legs.some(isDescribed)),
  awaited: Number(legs.some(({ required }) => required) && !legs.some(isDescribed)),
});

const listing = (legs: readonly Leg[]): string =>
  JSON.stringify([
    ...new Set(
      legs.filter(({ phase }) => phase === 'connected').map(({ talker }) => talker?.functionalAlias),
    ),
  ]);

function replace(step: CallStep, { id, user }: Leg, replacement: Leg | undefined): void {
  const before = legsOf(step, user);
  const after = [...before.filter((leg) => leg.id !== id), ...(replacement ? [replacement] : [])];
  putPart(step, 'leg', id, replacement);
  if (after.length !== before.length)
    putPart(step, 'user', user, after.length > 0 ? after.map((leg) => leg.id) : undefined);

  const [was, is, call] = [countOf(before), countOf(after), callOf(step)];
  const changed = (Object.keys(is) as (keyof Headcount)[]).filter((count) => is[count] !== was[count]);
  if (changed.length > 0)
    updateCall(
      step,
      Object.fromEntries(changed.map((count) => [count, call[count] + is[count] - was[count]])),
    );
  if (call.hasWatchers && listing(before) !== listing(after)) rosterChanged(step);
}

export const storeLeg = (step: CallStep, leg: Leg): void => replace(step, leg, leg);

export const forgetLeg = (step: CallStep, leg: Leg): void => replace(step, leg, undefined);

/** Nothing is sent to a leg until the media service has given it ports. */
export function addLegs(step: CallStep, legs: readonly Leg[]): void {
  if (legs.length === 0) return;
  for (const leg of legs) storeLeg(step, leg);
  step.send(callOf(step).media, {
    type: 'reserve-ports',
    controller: controllerOf(step),
    legs: legs.map(({ id }) => id),
  });
}
