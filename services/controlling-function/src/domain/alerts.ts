import type { McpttId } from '@wilco/mcptt';
import type { CallStep } from './group-call';
import { partOf, putPart, type Originator } from './parts';

export const hasAlert = (step: CallStep, user: McpttId): boolean => partOf(step, 'alert', user) !== undefined;

/** A user has one alert in a group. Raising it again brings it up to date. False if it was open already. */
export function openAlert(step: CallStep, originator: Originator): boolean {
  const previous = partOf(step, 'alert', originator.user);
  putPart(step, 'alert', originator.user, {
    ...originator,
    location: originator.location ?? previous?.location,
  });
  if (previous) return false;
  step.perform({ type: 'raised', kind: 'alert' });
  step.log('warn', 'alert raised', { group: step.id, user: originator.user });
  return true;
}

export function closeAlert(step: CallStep, user: McpttId, by: McpttId): void {
  if (!hasAlert(step, user)) return;
  putPart(step, 'alert', user, undefined);
  step.perform({ type: 'cleared', kind: 'alert' });
  step.log('info', 'alert cancelled', { group: step.id, user, by });
}
