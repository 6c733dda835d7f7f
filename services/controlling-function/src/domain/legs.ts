import type { McpttId } from '@wilco/mcptt';
import { callOf, updateCall, type CallStep, type Leg } from './group-call';

// Nothing here but `allLegs` reads more than one user's legs, so a step costs the same in a call of any size.

export const legWithId = (step: CallStep, id: string): Leg | undefined =>
  step.parts.get(`leg ${id}`) as Leg | undefined;

export const legsOf = (step: CallStep, user: McpttId): Leg[] =>
  ((step.parts.get(`user ${user}`) ?? []) as readonly string[]).flatMap((id) => legWithId(step, id) ?? []);

export const allLegs = (step: CallStep): Leg[] =>
  [...step.parts].flatMap(([key, part]) => (key.startsWith('leg ') ? [part as Leg] : []));

const isInCall = (leg: Leg): boolean => leg.role !== 'member' || leg.phase === 'connected';

function replace(step: CallStep, { id, user }: Leg, replacement: Leg | undefined): void {
  const before = legsOf(step, user);
  const after = [...before.filter((leg) => leg.id !== id), ...(replacement ? [replacement] : [])];
  if (replacement) step.parts.set(`leg ${id}`, replacement);
  else step.parts.delete(`leg ${id}`);
  if (after.length === 0) step.parts.delete(`user ${user}`);
  else if (after.length !== before.length)
    step.parts.set(
      `user ${user}`,
      after.map((leg) => leg.id),
    );

  const seats = Number(after.length > 0) - Number(before.length > 0);
  const participants = Number(after.some(isInCall)) - Number(before.some(isInCall));
  if (seats === 0 && participants === 0) return;
  const call = callOf(step);
  updateCall(step, { seats: call.seats + seats, participants: call.participants + participants });
}

export const storeLeg = (step: CallStep, leg: Leg): void => replace(step, leg, leg);

export const forgetLeg = (step: CallStep, leg: Leg): void => replace(step, leg, undefined);
