import type { User } from '@wilco/mcptt';
import { logOff } from './log-off';
import { profileOf, type UserStep } from './served-user';
import { updateTalkers } from './talker';

/** Holds the user's clients and calls to the profiles that it has now. */
export function followProfiles(step: UserStep, user: User | undefined): void {
  for (const client of step.state?.clients ?? []) {
    if (!user) logOff(step, client, 'its profile is gone');
    else if (!profileOf(step, user, client).enabled) logOff(step, client, 'its profile is disabled');
  }
  updateTalkers(step, user);
}
