import { inOrder, refusal, type Check, type UserRight } from '@wilco/contracts';
import { groupAllows, priorityCallIn, type McpttId, type McpttInfo } from '@wilco/mcptt';
import type { Facts, GroupFacts } from './facts';
import type { PriorityLevel } from './parts';

/** What an INVITE, a re-INVITE or a MESSAGE asks of the group's state. */
export interface PriorityRequest extends GroupFacts {
  readonly caller: McpttId;
  readonly info: McpttInfo;
  /** What the caller's profile allows. */
  readonly rights?: readonly UserRight[] | undefined;
  readonly resourcePriority?: readonly string[] | undefined;
  /** The group's state so far. */
  readonly level: PriorityLevel | undefined;
}

/** TS 24.379 6.3.3.1.13.1, .2 and .5: both the caller's profile and the group must allow it. */
export const mayRaise = (
  { group, caller, rights }: Pick<PriorityRequest, 'group' | 'caller' | 'rights'>,
  right: 'emergencyCall' | 'imminentPerilCall' | 'emergencyAlert',
): boolean => rights?.includes(right) === true && groupAllows(group, caller, right);

export function isAuthorisedPriorityCall(
  request: Pick<PriorityRequest, 'group' | 'caller' | 'rights' | 'info'>,
): boolean {
  const call = priorityCallIn(request.info);
  return call !== undefined && mayRaise(request, call);
}

/** The whole table of 6.3.3.1.17. */
function isListedCombination({ emergency, alert, imminentPeril }: McpttInfo): boolean {
  if (emergency === undefined) return alert === undefined;
  return imminentPeril === undefined && (!emergency || alert !== undefined);
}

/** 6.3.3.1.17. Clients send false indicators at will, so unless strict only true ones can contradict each other. */
export const indicatorsAgree: Check<Facts & { readonly info: McpttInfo }> = ({ info, settings }) =>
  (info.imminentPeril && (info.emergency || info.alert)) ||
  (settings.sip.strict && !isListedCombination(info))
    ? refusal(403, 150)
    : undefined;

/** 6.3.3.1.14. */
const mayMakeEmergencyCall: Check<PriorityRequest> = (request) =>
  request.info.emergency && !mayRaise(request, 'emergencyCall')
    ? { ...refusal(403), info: { emergency: false, alert: false } }
    : undefined;

const mayMakeImminentPerilCall: Check<PriorityRequest> = (request) =>
  request.info.imminentPeril && !mayRaise(request, 'imminentPerilCall')
    ? { ...refusal(403), info: { imminentPeril: false } }
    : undefined;

/** RFC 4412 3.1: values are compared without case. */
export const hasResourcePriority = (sent: readonly string[] | undefined, value: string): boolean =>
  sent?.some((one) => one.toLowerCase() === value.toLowerCase()) ?? false;

/** A raised Resource-Priority needs a request for that priority, or a group that has it. */
const resourcePriorityIsEarned: Check<PriorityRequest> = ({ info, resourcePriority, service, level }) => {
  const { emergency, imminentPeril, normal } = service.resourcePriority;
  if (hasResourcePriority(resourcePriority, normal) || info.emergency || level === 'emergency')
    return undefined;
  const earned = info.imminentPeril || level === 'imminent-peril' ? imminentPeril : undefined;
  return [emergency, imminentPeril].some(
    (value) => value !== earned && hasResourcePriority(resourcePriority, value),
  )
    ? refusal(403, 'that Resource-Priority is for emergencies and imminent peril')
    : undefined;
};

/** 10.1.1.4.2, 10.1.1.4.7, 10.1.1.4.8 and their counterparts for chat groups. */
export const admitPriority = inOrder<PriorityRequest>(
  mayMakeEmergencyCall, //     403, with both indicators false
  mayMakeImminentPerilCall, // 403, with the indicator false
  resourcePriorityIsEarned, // 403
);
