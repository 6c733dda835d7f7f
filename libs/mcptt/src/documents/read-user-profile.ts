import { normaliseUri, toGroupId, toMcpttId, type McpttId } from '../identity';
import { uriOfEntry, urisOfEntries } from './entries';
import { COMMON_POLICY_NAMESPACE, faultless, inspect, type Inspection } from './inspection';
import { PROFILE_RIGHTS } from './profile-rights';
import type { Selection } from './selection';
import { entryInfoSchema, MAX_PROFILE_INDEX, type EntryInfo, type UserProfile } from './user-profile';
import { boolean, integer, oneOf, words, type Parser } from './xml-values';

const NAMESPACES = ['urn:3gpp:mcptt:user-profile:1.0', COMMON_POLICY_NAMESPACE];

/** The URI may be left empty where the client chooses the target. */
function readTarget<T>(parent: Selection, parse: Parser<T>): { id?: T; selection?: EntryInfo } | undefined {
  const [entry] = parent.child('entry').each();
  return (
    entry && {
      id: entry.child('uri-entry').value((text) => (text === '' ? undefined : parse(text))),
      selection: entry.attribute('entry-info', oneOf(entryInfoSchema.options)),
    }
  );
}

/** TS 24.379 11.1.1.3.1.2: only a list with entries restricts. */
function restriction(entries: Selection): McpttId[] | undefined {
  return entries.exists ? urisOfEntries(entries, toMcpttId) : undefined;
}

function readRights(ruleset: Selection): string[] {
  const actions = ruleset.child('rule').child('actions');
  const isTrue = (action: Selection): boolean => action.value(boolean) ?? false;
  return PROFILE_RIGHTS.filter((right) => actions.child(right).each().filter(isTrue).length > 0);
}

function readProfile(root: Selection): UserProfile | undefined {
  const common = root.child('Common');
  const onNetwork = root.child('OnNetwork');
  const identity = common.child('MCPTTUserID');
  const groupCall = common.child('MCPTT-group-call');
  const privateCall = common.child('PrivateCall');
  const incoming = onNetwork.child('IncomingPrivateCallList');
  const entriesOf = (list: string): Selection => onNetwork.child(list).child('entry');
  if (!identity.exists) root.fault('names no user: it needs <Common> with <MCPTTUserID>');
  const user = uriOfEntry(identity, toMcpttId);
  const content: Omit<UserProfile, 'user'> = {
    index: root.attribute('user-profile-index', integer(0, MAX_PROFILE_INDEX)) ?? 0,
    preselected: root.child('Pre-selected-indication').flag(),
    enabled: root.child('Status').setting(boolean) ?? true,
    displayName: identity.child('display-name').value(words),
    organisation: common.child('MissionCriticalOrganization').value(words),
    participantType: common.child('ParticipantType').value(words),
    maxGroupCalls: groupCall
      .child('MaxSimultaneousCallsN6')
      .or(groupCall.child('MaxCalls'))
      .setting(integer(1)),
    maxAffiliations: onNetwork
      .child('MaxAffiliationsN2')
      .or(common.child('MaxAffiliationsN2'))
      .setting(integer(0)),
    maxAuthorisations: onNetwork.child('user-max-simultaneous-authorizations').setting(integer(1)),
    implicitAffiliations: urisOfEntries(entriesOf('ImplicitAffiliations'), toGroupId),
    groups: urisOfEntries(entriesOf('MCPTTGroupInfo'), toGroupId),
    rights: readRights(root.child('ruleset')),
    emergencyGroup: readTarget(groupCall.child('EmergencyCall').child('MCPTTGroupInitiation'), toGroupId),
    imminentPerilGroup: readTarget(
      groupCall.child('ImminentPerilCall').child('MCPTTGroupInitiation'),
      toGroupId,
    ),
    emergencyAlertGroup: readTarget(groupCall.child('EmergencyAlert'), toGroupId),
    emergencyPrivateRecipient: readTarget(
      privateCall.child('EmergencyCall').child('MCPTTPrivateRecipient'),
      toMcpttId,
    ),
    privateCallees: restriction(
      privateCall.child('PrivateCallList').child('PrivateCallURI').or(privateCall.child('entry')),
    ),
    privateCallers: restriction(incoming.child('PrivateCallURI').or(incoming.child('entry'))),
    remoteGroupSelectionUsers: urisOfEntries(entriesOf('RemoteGroupSelectionURIList'), toMcpttId),
    functionalAliases: urisOfEntries(entriesOf('FunctionalAliasList'), normaliseUri),
  };
  return user === undefined ? undefined : { user, ...content };
}

export const inspectUserProfile = (text: string): Inspection<UserProfile> =>
  inspect(text, { root: 'mcptt-user-profile', namespaces: NAMESPACES, read: readProfile });

/** TS 24.484 8.3.2.1. Throws the first fault as a FormatError. */
export const readUserProfile = (text: string): UserProfile => faultless(inspectUserProfile(text));
