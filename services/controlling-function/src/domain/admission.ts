import { inOrder, lackOfResources, OVERLOADED, refusal } from '@wilco/contracts';
import type { AffiliatedMember, Check, Invite } from '@wilco/contracts';
import { groupAllows, memberOf, priorityCallIn, warningText } from '@wilco/mcptt';
import type { ClientId, GroupDocument, McpttId, ServiceConfiguration } from '@wilco/mcptt';
import type { Tolerances } from '@wilco/site';

export interface CallFacts {
  readonly group: GroupDocument | 'missing' | 'unavailable';
  readonly service: ServiceConfiguration;
  /** While a call is running, only the caller's entry. */
  readonly affiliated: readonly AffiliatedMember[];
  readonly mediaReplica: string | undefined;
  /** This process, or every media replica. */
  readonly overloaded: boolean;
  readonly tolerate: Tolerances;
  readonly ringMs: number;
}

interface Request extends CallFacts {
  readonly invite: Invite;
}

export interface Attempt extends Request {
  readonly group: GroupDocument;
  readonly caller: McpttId;
  readonly clientId: ClientId;
  /** The other users who are in the running call, or invited to it. */
  readonly seatsTaken: number;
}

/** 6.3.3.1.13.2 and .5: both the caller's profile and the group must allow it. */
function isAuthorisedPriorityCall({ invite: { info, priorityAllowed }, group }: Request): boolean {
  const call = priorityCallIn(info);
  if (!call || !priorityAllowed || !info.callingUserId || typeof group === 'string') return false;
  return groupAllows(group, info.callingUserId, call);
}

const hasCapacity: Check<Request> = (request) =>
  (request.overloaded || request.invite.congested) && !isAuthorisedPriorityCall(request)
    ? OVERLOADED
    : undefined;

const offersSpeechCodec: Check<Request> = ({ invite }) => (invite.media.speech ? undefined : refusal(488));

const hasFeatureTags: Check<Request> = ({ invite: { featureTags }, tolerate }) =>
  (featureTags.mcptt && featureTags.icsi) || tolerate.missingFeatureTags ? undefined : refusal(403);

const indicatorsAgree: Check<Request> = ({ invite: { info } }) =>
  info.emergency && info.imminentPeril ? refusal(403, 150) : undefined;

const groupExists: Check<Request> = ({ group }) => (group === 'missing' ? refusal(404, 113) : undefined);

const groupIsRetrieved: Check<Request> = ({ group }) =>
  group === 'unavailable' ? lackOfResources(warningText(114)) : undefined;

/** TS 24.379 10.1.1.4.2, as far as it goes without the group document. */
export const admitRequest = inOrder<Request>(
  hasCapacity, //       step 1: 500
  offersSpeechCodec, // step 2: 488
  hasFeatureTags, //    step 3: 403
  indicatorsAgree, //   6.3.3.1.17: 403, 150
  groupExists, //       step 5, 6.3.5.2: 404, 113
  groupIsRetrieved, //  step 5, 6.3.5.2: 500, 114
);

const groupIsEnabled: Check<Attempt> = ({ group }) => (group.disabled ? refusal(403, 115) : undefined);

const callerIsMember: Check<Attempt> = ({ group, caller }) =>
  memberOf(group, caller) ? undefined : refusal(403, 116);

const sessionTypeFitsGroup: Check<Attempt> = ({ group, invite, tolerate }) =>
  invite.info.sessionType === group.kind || tolerate.wrongGroupKind
    ? undefined
    : refusal(404, group.kind === 'prearranged' ? 117 : 118);

const groupIsForCalls: Check<Attempt> = ({ group }) =>
  group.preconfiguredUseOnly ? refusal(403, 167) : undefined;

const groupIsPrearranged: Check<Attempt> = ({ group }) =>
  group.kind === 'prearranged'
    ? undefined
    : refusal(403, warningText(100, 'chat group calls being unsupported'));

/** Step 5, 6.3.5.2. */
const groupDocumentAllows = inOrder<Attempt>(
  groupIsEnabled, //       403, 115
  callerIsMember, //       403, 116
  sessionTypeFitsGroup, // 404, 117 or 118
  groupIsForCalls, //      403, 167
  groupIsPrearranged, //   403, 100
);

/** 6.3.6: at this very client. */
const callerIsAffiliated: Check<Attempt> = ({ affiliated, caller, clientId }) =>
  affiliated.some(({ user, clients }) => user === caller && clients.includes(clientId))
    ? undefined
    : refusal(403, 120);

const mayInitiate: Check<Attempt> = ({ group, caller }) =>
  groupAllows(group, caller, 'initiate') ? undefined : refusal(403, 119);

const mayJoin: Check<Attempt> = ({ group, caller }) =>
  groupAllows(group, caller, 'join') ? undefined : refusal(403, 121);

const callHasRoom: Check<Attempt> = ({ group: { maxParticipants = Infinity }, seatsTaken }) =>
  seatsTaken < maxParticipants ? undefined : refusal(486, 122);

const mediaIsAvailable: Check<Attempt> = ({ mediaReplica }) =>
  mediaReplica === undefined ? lackOfResources('no media service is running') : undefined;

export const admitNewCall = inOrder<Attempt>(
  groupDocumentAllows,
  callerIsAffiliated, // step 8a: 403, 120
  mayInitiate, //        step 8b: 403, 119
  mediaIsAvailable, //   step 1: 500
);

export const admitJoiner = inOrder<Attempt>(
  groupDocumentAllows,
  callerIsAffiliated, // step 9a: 403, 120
  mayJoin, //            step 9b: 403, 121
  callHasRoom, //        step 9d: 486, 122
  mediaIsAvailable, //   step 1: 500
);
