import {
  inOrder,
  lackOfResources,
  OVERLOADED,
  refusal,
  type Check,
  type Invite,
  type Refusal,
} from '@wilco/contracts';
import {
  activeProfile,
  priorityCallIn,
  profileAllowsPriorityCall,
  warningText,
  type GroupId,
  type User,
} from '@wilco/mcptt';
import { clientAt, holdings, settingsOf, userOf, type Client, type UserStep } from './served-user';

export interface OriginatingFacts {
  readonly user: User | undefined;
  /** The group that is called, if a controlling function for it is known. */
  readonly group: GroupId | undefined;
  readonly overloaded: boolean;
  readonly controllerIsRunning: boolean;
}

interface GroupCallAttempt {
  readonly invite: Invite;
  readonly user: User;
  readonly enabled: boolean;
  readonly congested: boolean;
  /** It asks for an emergency or imminent peril call, which the user's profile allows. */
  readonly priorityAllowed: boolean;
  readonly maxGroupCalls: number | undefined;
  /** The other groups in whose calls the user takes part, on any client. */
  readonly otherCalls: number;
}

const GROUP_SESSION_TYPES = [undefined, 'prearranged', 'chat'];

const hasCapacity: Check<GroupCallAttempt> = ({ congested, priorityAllowed }) =>
  congested && !priorityAllowed ? OVERLOADED : undefined;

/** The client may have selected another profile since it logged on, or the site may have changed. */
const profileIsEnabled: Check<GroupCallAttempt> = ({ enabled }) => (enabled ? undefined : refusal(403, 101));

const asksForGroupCall: Check<GroupCallAttempt> = ({ invite }) =>
  GROUP_SESSION_TYPES.includes(invite.info.sessionType)
    ? undefined
    : refusal(403, warningText(100, 'an unsupported session type'));

const mayMakeGroupCalls: Check<GroupCallAttempt> = ({ invite, user }) => {
  if (invite.info.sessionType === 'chat') return user.chatCalls ? undefined : refusal(403, 108);
  return user.prearrangedCalls ? undefined : refusal(403, 109);
};

const offersSpeechCodec: Check<GroupCallAttempt> = ({ invite }) =>
  invite.media.speech ? undefined : refusal(488);

const withinGroupCallLimit: Check<GroupCallAttempt> = ({ otherCalls, maxGroupCalls = Infinity }) =>
  otherCalls < maxGroupCalls ? undefined : refusal(486, 103);

const admit = inOrder<GroupCallAttempt>(
  hasCapacity, //          step 1 and its note: 500
  profileIsEnabled,
  asksForGroupCall,
  mayMakeGroupCalls, //    step 3: 403, 109
  offersSpeechCodec, //    step 4: 488
  withinGroupCallLimit, // step 5: 486, 103
);

export function refuseInvite(step: UserStep, { leg, replyTo }: Invite, refused: Refusal): void {
  step.send(replyTo, { type: 'reject', leg, refusal: refused });
  step.log('info', 'call refused', { user: step.id, ...refused });
}

function attemptOf(
  step: UserStep,
  invite: Invite,
  client: Client,
  user: User,
  { group, overloaded }: OriginatingFacts,
): GroupCallAttempt {
  const profile = activeProfile(user, settingsOf(client, step.now)?.entity?.profileIndex);
  const priorityCall = priorityCallIn(invite.info);
  const others = holdings(step, 'leg')
    .map(([, leg]) => leg)
    .filter((leg) => leg.group !== group && (leg.phase === 'connected' || leg.direction === 'originating'));
  return {
    invite,
    user,
    enabled: profile.enabled,
    congested: overloaded || invite.congested === true,
    priorityAllowed: priorityCall !== undefined && profileAllowsPriorityCall(profile, priorityCall, group),
    maxGroupCalls: profile.maxGroupCalls,
    otherCalls: new Set(others.map((leg) => leg.group)).size,
  };
}

/** TS 24.379 10.1.1.3.1.1. */
export function originateGroupCall(step: UserStep, invite: Invite, facts: OriginatingFacts): void {
  const { user, group } = facts;
  const client = invite.client && clientAt(step, invite.client, invite.info.clientId); // step 2
  if (!client || !user) return refuseInvite(step, invite, { ...refusal(404, 141), check: 'callerIsBound' }); // step 2a
  const attempt = attemptOf(step, invite, client, user, facts);
  const refused = admit(attempt);
  if (refused) return refuseInvite(step, invite, refused);
  if (!group) return refuseInvite(step, invite, { ...refusal(404, 142), check: 'controllerIsKnown' }); // step 8
  if (!facts.controllerIsRunning)
    return refuseInvite(step, invite, lackOfResources('no controlling function is running'));

  const { clientId } = client;
  const { leg, media, featureTags, resourcePriority, signallingAddress } = invite;
  const controller = { kind: 'group-call', id: group } as const;
  const { callId } = step;
  step.parts.set(leg, {
    kind: 'leg',
    direction: 'originating',
    phase: 'inviting',
    clientId,
    group,
    callId,
    edge: invite.replyTo,
    controller,
  });
  // Step 13a: no alias is ever active, so none is passed on.
  const { functionalAlias, accessToken, ...info } = invite.info;
  step.send(controller, {
    type: 'invite',
    leg,
    replyTo: { kind: 'served-user', id: step.id },
    info: { ...info, requestUri: group, callingUserId: userOf(step), clientId }, // steps 10 and 12
    media, //                                                                       step 13
    featureTags,
    resourcePriority, //                                                            step 15
    signallingAddress,
    congested: attempt.congested,
    priorityAllowed: attempt.priorityAllowed,
  });
  step.log('info', 'call admitted', { user: step.id, group });
}
