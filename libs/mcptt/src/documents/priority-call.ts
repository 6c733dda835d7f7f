import type { GroupId } from '../identity';
import { profileAllows, type UserProfile } from './user-profile';

/** The indicators of an mcptt-info body. */
interface Indicators {
  readonly emergency?: boolean | undefined;
  readonly imminentPeril?: boolean | undefined;
  readonly alert?: boolean | undefined;
}

export type PriorityCall = 'emergencyCall' | 'imminentPerilCall';

/** Which kind of priority call a request asks for, named as the group document's action that permits it. */
export const priorityCallIn = ({ emergency, imminentPeril }: Indicators): PriorityCall | undefined =>
  emergency ? 'emergencyCall' : imminentPeril ? 'imminentPerilCall' : undefined;

/** Whether a request sets or cancels anything. */
export const hasIndicator = ({ emergency, imminentPeril, alert }: Indicators): boolean =>
  (emergency ?? imminentPeril ?? alert) !== undefined;

const targetFits = (target: UserProfile['emergencyGroup'], group: GroupId | undefined): boolean =>
  target?.selection !== 'DedicatedGroup' || target.id === group;

/** TS 24.379 6.3.2.1.8.1: the user has the right, and a dedicated group is this one. */
export function profileAllowsPriorityCall(
  profile: UserProfile,
  call: PriorityCall,
  group: GroupId | undefined,
): boolean {
  const [right, target] =
    call === 'emergencyCall'
      ? (['allow-emergency-group-call', profile.emergencyGroup] as const)
      : (['allow-imminent-peril-call', profile.imminentPerilGroup] as const);
  return profileAllows(profile, right) && targetFits(target, group);
}

/** 6.3.2.1.8.2. */
export const profileAllowsAlert = (profile: UserProfile, group: GroupId | undefined): boolean =>
  profileAllows(profile, 'allow-activate-emergency-alert') && targetFits(profile.emergencyAlertGroup, group);
