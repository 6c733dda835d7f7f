import type { UserRight } from '@wilco/contracts';
import { profileAllows, profileAllowsAlert, profileAllowsPriorityCall } from '@wilco/mcptt';
import type { GroupId, UserProfile } from '@wilco/mcptt';

/** TS 24.379 6.3.3.1.13, the user profile's part. */
export function rightsTowards(profile: UserProfile, group: GroupId | undefined): UserRight[] {
  const granted: Record<UserRight, boolean> = {
    emergencyAlert: profileAllowsAlert(profile, group), //                                .1
    emergencyCall: profileAllowsPriorityCall(profile, 'emergencyCall', group), //         .2
    cancelAlert: profileAllows(profile, 'allow-cancel-emergency-alert'), //               .3
    cancelEmergency: profileAllows(profile, 'allow-cancel-group-emergency'), //           .4
    imminentPerilCall: profileAllowsPriorityCall(profile, 'imminentPerilCall', group), // .5
    cancelImminentPeril: profileAllows(profile, 'allow-cancel-imminent-peril'), //        .6
  };
  return profile.enabled ? (Object.keys(granted) as UserRight[]).filter((right) => granted[right]) : [];
}
