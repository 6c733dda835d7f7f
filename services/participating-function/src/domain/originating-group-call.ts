import { inOrder, lackOfResources, OVERLOADED, refusal } from '@wilco/contracts';
import type { Check, Invite, Refusal, UserRight } from '@wilco/contracts';
import { priorityCallIn, warningText, type GroupId, type User, type UserProfile } from '@wilco/mcptt';
import type { PriorityExceptions } from '@wilco/site';
import { settleAffiliation, withinAffiliationLimit } from './implicit-affiliation';
import type { ImplicitAffiliation, ImplicitOutcome } from './implicit-affiliation';
import { disclosesLocation, keepLocation } from './location';
import { namedGroup } from './named-user';
import { rightsTowards } from './rights';
import { clientAt, holdings, profileOf, userOf, type Client, type UserStep } from './served-user';
import { sharesLocation, talkerOf } from './talker';
import { vouchedInfo } from './vouched-info';

export interface OriginatingFacts {
  readonly user: User | undefined;
  /** The group that is called, or whose call is rejoined, if a controlling function for it is known. */
  readonly group: GroupId | undefined;
  /** The group is a chat group, and the request need not say so. */
  readonly impliesChat?: boolean | undefined;
  readonly overloaded: boolean;
  readonly controllerIsRunning: boolean;
  /** By default, all that the standard allows. */
  readonly exceptions?: PriorityExceptions | undefined;
  /** How the request of `implicitAffiliationFor` went. */
  readonly affiliation?: ImplicitOutcome | undefined;
}

interface GroupCallAttempt extends OriginatingFacts {
  readonly invite: Invite;
  readonly user: User;
  readonly client: Client;
  readonly profile: UserProfile;
  readonly rights: UserRight[];
  readonly isChat: boolean;
  readonly congested: boolean;
  /** It asks for an emergency or imminent peril call, which the user's profile allows (6.3.2.1.8.1). */
  readonly priorityAllowed: boolean;
  /** The other groups in whose calls the user takes part, on any client. */
  readonly otherCalls: number;
}

const GROUP_SESSION_TYPES = [undefined, 'prearranged', 'chat'];

const isChat = ({ info }: Invite, { impliesChat = false }: OriginatingFacts): boolean =>
  info.sessionType === 'chat' || impliesChat;

const isExcepted = (
  { priorityAllowed, exceptions }: GroupCallAttempt,
  limit: keyof PriorityExceptions,
): boolean => priorityAllowed && (exceptions?.[limit] ?? true);

const hasCapacity: Check<GroupCallAttempt> = (attempt) =>
  attempt.congested && !isExcepted(attempt, 'overload') ? OVERLOADED : undefined;

/** The client may have selected another profile since it logged on, or the site may have changed. */
const profileIsEnabled: Check<GroupCallAttempt> = ({ profile }) =>
  profile.enabled ? undefined : refusal(403, 101);

const sessionExists: Check<GroupCallAttempt> = ({ invite, group }) =>
  invite.rejoins === undefined || group ? undefined : refusal(404, 137);

const asksForGroupCall: Check<GroupCallAttempt> = ({ invite }) =>
  GROUP_SESSION_TYPES.includes(invite.info.sessionType)
    ? undefined
    : refusal(403, warningText(100, 'an unsupported session type'));

const mayMakeGroupCalls: Check<GroupCallAttempt> = (attempt) => {
  const { user } = attempt;
  if (attempt.isChat) return user.chatCalls ? undefined : refusal(403, 108);
  return user.prearrangedCalls ? undefined : refusal(403, 109);
};

const offersSpeechCodec: Check<GroupCallAttempt> = ({ invite }) =>
  invite.media.speech ? undefined : refusal(488);

const withinGroupCallLimit: Check<GroupCallAttempt> = (attempt) =>
  attempt.otherCalls < (attempt.profile.maxGroupCalls ?? Infinity) || isExcepted(attempt, 'maxGroupCalls')
    ? undefined
    : refusal(486, 103);

const admit = inOrder<GroupCallAttempt>(
  hasCapacity, //            step 1 and its note: 500
  profileIsEnabled,
  sessionExists, //          10.1.1.3.5.1: 404, 137
  asksForGroupCall,
  mayMakeGroupCalls, //      step 3: 403, 109 or 108
  offersSpeechCodec, //      step 4: 488
  withinGroupCallLimit, //   step 5 and its note: 486, 103
  withinAffiliationLimit, // step 7: 486, 102
);

/** An earlier run on this letter may have affiliated the client, even if this one has not got so far. */
export function refuseInvite(
  step: UserStep,
  { leg, replyTo, info }: Invite,
  refused: Refusal,
  mayBeChat = true,
): void {
  step.send(replyTo, { type: 'reject', leg, refusal: refused });
  if (mayBeChat || priorityCallIn(info)) settleAffiliation(step, leg, false);
  step.log('info', 'call refused', { user: step.id, ...refused });
}

function attemptOf(step: UserStep, invite: Invite, facts: OriginatingFacts): GroupCallAttempt | undefined {
  const { user, group, overloaded } = facts;
  const client = invite.client && clientAt(step, invite.client, invite.info.clientId); // step 2
  if (!client || !user) return undefined;
  const profile = profileOf(step, user, client);
  const rights = rightsTowards(profile, group);
  const priorityCall = priorityCallIn(invite.info);
  const others = holdings(step, 'leg')
    .map(([, leg]) => leg)
    .filter((leg) => leg.group !== group && (leg.phase === 'connected' || leg.direction === 'originating'));
  return {
    ...facts,
    invite,
    user,
    client,
    profile,
    rights,
    isChat: isChat(invite, facts),
    congested: overloaded || invite.congested === true,
    priorityAllowed: priorityCall !== undefined && rights.includes(priorityCall),
    otherCalls: new Set(others.map((leg) => leg.group)).size,
  };
}

/** Step 6: what to ask of the affiliation service first, if the call gets that far. */
export function implicitAffiliationFor(
  step: UserStep,
  invite: Invite,
  facts: OriginatingFacts,
): ImplicitAffiliation | undefined {
  const attempt = attemptOf(step, invite, facts);
  const group = facts.group ?? namedGroup(invite.info);
  if (!attempt || !group || !(attempt.isChat || attempt.priorityAllowed) || admit(attempt)) return undefined;
  return {
    request: invite.leg,
    user: userOf(step),
    clientId: attempt.client.clientId,
    group,
    maxAffiliations: attempt.profile.maxAffiliations,
    mayExceed: isExcepted(attempt, 'maxAffiliations'), // note 5
  };
}

function forward(step: UserStep, attempt: GroupCallAttempt, group: GroupId): void {
  const { invite, client, user, profile, rights } = attempt;
  const { leg, media, featureTags, resourcePriority, signallingAddress, rejoins } = invite;
  const controller = { kind: 'group-call', id: group } as const;
  const location = keepLocation(step, client, user, invite.location);
  const { functionalAlias } = invite.info;
  const talker = talkerOf(step, client, { functionalAlias, sharesLocation: sharesLocation(profile) });
  step.parts.set(leg, {
    kind: 'leg',
    direction: 'originating',
    phase: 'inviting',
    clientId: client.clientId,
    group,
    callId: step.callId,
    edge: invite.replyTo,
    controller,
    talker,
    affiliates: attempt.affiliation !== undefined,
  });
  step.send(controller, {
    type: 'invite',
    leg,
    replyTo: { kind: 'served-user', id: step.id },
    info: vouchedInfo(step, client, profile, group, invite.info), //                 steps 10, 12 and 13a
    media, //                                                                        step 13
    location: disclosesLocation(profile, rights, invite) ? location : undefined, // steps 14 and 16
    resourcePriority, //                                                             step 15
    featureTags,
    signallingAddress,
    congested: attempt.congested,
    rejoins,
    rights,
    talker,
  });
  step.log('info', 'call admitted', { user: step.id, group });
}

/** TS 24.379 10.1.1.3.1.1, whose step numbers these are, and its twin for chat groups, 10.1.2.3.1.1. */
export function originateGroupCall(step: UserStep, invite: Invite, facts: OriginatingFacts): void {
  const refuse = (refused: Refusal): void => refuseInvite(step, invite, refused, isChat(invite, facts));
  const attempt = attemptOf(step, invite, facts);
  if (!attempt) return refuse({ ...refusal(404, 141), check: 'callerIsBound' }); // step 2a
  const refused = admit(attempt);
  if (refused) return refuse(refused);
  const { group } = facts;
  if (!group) return refuse({ ...refusal(404, 142), check: 'controllerIsKnown' }); // step 8
  if (!facts.controllerIsRunning) return refuse(lackOfResources('no controlling function is running'));
  forward(step, attempt, group);
}
