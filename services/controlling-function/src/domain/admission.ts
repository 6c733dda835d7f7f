import { inOrder, lackOfResources, OVERLOADED, refusal, type Check, type Invite } from '@wilco/contracts';
import { groupAllows, memberOf, warningText, type ClientId, type McpttId } from '@wilco/mcptt';
import { documentIn, type CallFacts, type Facts, type GroupFacts } from './facts';
import { admitPriority, indicatorsAgree, isAuthorisedPriorityCall } from './priority-admission';
import type { PriorityRequest } from './priority-admission';

type Request = CallFacts & Invite & { readonly runningSession: string | undefined };

export type Attempt = Request &
  PriorityRequest & {
    readonly clientId: ClientId;
    /** The call has a seat for the caller, or one can be freed. */
    readonly hasSeat: boolean;
  };

const hasCapacity: Check<Request> = (request) => {
  if (!request.overloaded && !request.congested) return undefined;
  const [group, caller] = [documentIn(request), request.info.callingUserId];
  const isExempt = group && caller && isAuthorisedPriorityCall({ ...request, group, caller });
  return isExempt && request.settings.calls.priorityExceptions.overload ? undefined : OVERLOADED;
};

const sessionExists: Check<Request> = ({ rejoins, runningSession }) =>
  rejoins === undefined || rejoins === runningSession ? undefined : refusal(404, 137);

const offersSpeechCodec: Check<Request> = ({ media }) => (media.speech ? undefined : refusal(488));

const hasFeatureTags: Check<Request> = ({ featureTags, settings }) =>
  (featureTags.mcptt && featureTags.icsi) || settings.sip.tolerate.missingFeatureTags
    ? undefined
    : refusal(403);

export const groupExists: Check<Facts> = ({ group }) => (group === 'missing' ? refusal(404, 113) : undefined);

export const groupIsRetrieved: Check<Facts> = ({ group }) =>
  group === 'unavailable' ? lackOfResources(warningText(114)) : undefined;

/** TS 24.379 10.1.1.4.2, as far as it goes without the group document. */
export const admitRequest = inOrder<Request>(
  hasCapacity, //       step 1: 500
  sessionExists, //     10.1.1.4.5.1: 404, 137
  offersSpeechCodec, // step 2: 488
  hasFeatureTags, //    step 3: 403
  indicatorsAgree, //   6.3.3.1.17: 403, 150
  groupExists, //       step 5, 6.3.5.2: 404, 113
  groupIsRetrieved, //  step 5, 6.3.5.2: 500, 114
);

export const groupIsEnabled: Check<GroupFacts> = ({ group }) =>
  group.disabled ? refusal(403, 115) : undefined;

const callerIsMember: Check<Attempt> = ({ group, caller }) =>
  memberOf(group, caller) ? undefined : refusal(403, 116);

/** A session identity says enough of what is wanted. */
const sessionTypeFitsGroup: Check<Attempt> = ({ group, info: { sessionType }, rejoins, settings }) =>
  sessionType === group.kind || (rejoins && !sessionType) || settings.sip.tolerate.wrongGroupKind
    ? undefined
    : refusal(404, group.kind === 'prearranged' ? 117 : 118);

const groupIsForCalls: Check<Attempt> = ({ group }) =>
  group.preconfiguredUseOnly ? refusal(403, 167) : undefined;

/** Step 5, 6.3.5.2. */
const groupDocumentAllows = inOrder<Attempt>(
  groupIsEnabled, //       403, 115
  callerIsMember, //       403, 116
  sessionTypeFitsGroup, // 404, 117 or 118
  groupIsForCalls, //      403, 167
);

/** 6.3.6: at this very client. A member who makes a priority call is affiliated by it (9.2.2.3.6). */
const callerIsAffiliated: Check<Attempt> = (attempt) =>
  attempt.affiliated.some(
    ({ user, clients }) => user === attempt.caller && clients.includes(attempt.clientId),
  ) || isAuthorisedPriorityCall(attempt)
    ? undefined
    : refusal(403, 120);

const mayInitiate: Check<Attempt> = ({ group, caller }) =>
  groupAllows(group, caller, 'initiate') ? undefined : refusal(403, 119);

const mayJoin: Check<Attempt> = ({ group, caller }) =>
  groupAllows(group, caller, 'join') ? undefined : refusal(403, group.kind === 'chat' ? 106 : 121);

/** The caller counts, since it is affiliated or about to be. */
const enoughAreAffiliated: Check<Attempt> = ({ group, affiliated, caller }) => {
  const present = new Set<McpttId>([caller, ...affiliated.map(({ user }) => user)]);
  const members = group.members.filter(({ id }) => present.has(id)).length;
  const { minimumAffiliated = 0, minimumToStart = 0 } = group;
  const isShort =
    members < minimumAffiliated ||
    members - 1 < minimumToStart ||
    group.members.some(({ id, affiliationRequired }) => affiliationRequired && !present.has(id));
  return isShort ? refusal(480, 162) : undefined;
};

const callHasRoom: Check<Attempt> = ({ hasSeat }) => (hasSeat ? undefined : refusal(486, 122));

const mediaIsAvailable: Check<Attempt> = ({ mediaReplica }) =>
  mediaReplica === undefined ? lackOfResources('no media service is running') : undefined;

export const admitNewCall = inOrder<Attempt>(
  groupDocumentAllows,
  admitPriority,
  callerIsAffiliated, //  step 8a: 403, 120
  mayInitiate, //         step 8b: 403, 119
  enoughAreAffiliated, // 480, 162
  mediaIsAvailable, //    step 1: 500
);

export const admitJoiner = inOrder<Attempt>(
  groupDocumentAllows,
  admitPriority,
  callerIsAffiliated, // step 9a: 403, 120
  mayJoin, //            step 9b: 403, 121
  callHasRoom, //        step 9d: 486, 122
  mediaIsAvailable, //   step 1: 500
);

/** 10.1.1.4.5.1. */
export const admitRejoiner = inOrder<Attempt>(
  groupDocumentAllows,
  admitPriority,
  mayJoin, //            403, 121
  callerIsAffiliated, // 403, 120
  callHasRoom, //        486, 122
  mediaIsAvailable, //   500
);

/** 10.1.2.4.1.1. Any member is eligible for implicit affiliation, so there is no 120. */
export const admitToChat = inOrder<Attempt>(
  groupDocumentAllows,
  admitPriority,
  mayJoin, //          403, 106
  callHasRoom, //      486, 122
  mediaIsAvailable, // 500
);
