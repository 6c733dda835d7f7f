import { inOrder, OVERLOADED, refusal } from '@wilco/contracts';
import type {
  Check,
  notifyEmergency,
  originateEmergencyNotification,
  Refusal,
  RequestOf,
} from '@wilco/contracts';
import type { GroupId, User } from '@wilco/mcptt';
import type { PriorityExceptions } from '@wilco/site';
import { settleAffiliation, type ImplicitAffiliation } from './implicit-affiliation';
import { keepLocation } from './location';
import { rightsTowards } from './rights';
import { clientAt, profileOf, userOf, type UserStep } from './served-user';
import { vouchedInfo } from './vouched-info';

export interface NotificationFacts {
  readonly user: User;
  /** The group that is named, if a controlling function for it is known. */
  readonly group: GroupId | undefined;
  readonly overloaded: boolean;
  readonly exceptions: PriorityExceptions;
}

export interface AdmittedNotification {
  readonly affiliation: ImplicitAffiliation;
  readonly notification: RequestOf<typeof notifyEmergency>;
}

interface Attempt extends NotificationFacts {
  readonly enabled: boolean;
  /** It raises an alert or an emergency, which the user's profile allows. */
  readonly isUrgent: boolean;
}

const TIMER_PREFIX = 'implicit:';
/** Longer than the affiliation service and the controlling function can take together. */
const OUTCOME_MS = 15_000;

const hasCapacity: Check<Attempt> = ({ overloaded, isUrgent, exceptions }) =>
  overloaded && !(isUrgent && exceptions.overload) ? OVERLOADED : undefined;

const profileIsEnabled: Check<Attempt> = ({ enabled }) => (enabled ? undefined : refusal(403, 101));

const admit = inOrder<Attempt>(
  hasCapacity, // step 1 and its note: 500
  profileIsEnabled,
);

/** TS 24.379 12.1.2.1. What it admits must be concluded. */
export function admitNotification(
  step: UserStep,
  request: RequestOf<typeof originateEmergencyNotification>,
  facts: NotificationFacts,
): AdmittedNotification | { refusal: Refusal } {
  const { origin, info, featureTags, congested = false } = request;
  const { group, exceptions } = facts;
  const client = clientAt(step, origin, info.clientId); // step 2
  if (!client) return { refusal: refusal(404, 141) }; //   step 2a
  const profile = profileOf(step, facts.user, client);
  const rights = rightsTowards(profile, group);
  const isUrgent =
    (info.alert === true && rights.includes('emergencyAlert')) ||
    (info.emergency === true && rights.includes('emergencyCall'));
  const refused = admit({
    ...facts,
    overloaded: facts.overloaded || congested,
    enabled: profile.enabled,
    isUrgent,
  });
  if (refused) return { refusal: refused };
  if (!group) return { refusal: refusal(404, 142) }; // step 5

  const sender = { user: userOf(step), clientId: client.clientId, group };
  const latest = keepLocation(step, client, facts.user, request.location);
  const id = step.newId();
  // In case this process dies before it has the outcome.
  step.setTimer(TIMER_PREFIX + id, step.now + OUTCOME_MS);
  return {
    affiliation: {
      ...sender, // step 3
      request: id,
      maxAffiliations: profile.maxAffiliations,
      mayExceed: isUrgent && exceptions.maxAffiliations, // note 4
    },
    notification: {
      ...sender,
      info: vouchedInfo(step, client, profile, group, info), // steps 8 to 9
      location: isUrgent ? latest : request.location, //        step 10
      featureTags,
      rights,
    },
  };
}

export function concludeNotification(step: UserStep, request: string, granted: boolean): void {
  step.setTimer(TIMER_PREFIX + request, undefined);
  settleAffiliation(step, request, granted);
}

/** False for a timer of another kind. */
export function abandonNotification(step: UserStep, timer: string): boolean {
  if (timer.startsWith(TIMER_PREFIX)) settleAffiliation(step, timer.slice(TIMER_PREFIX.length), false);
  return timer.startsWith(TIMER_PREFIX);
}
