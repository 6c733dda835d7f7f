import { normaliseUri, toGroupId, toMcpttId, type GroupId } from '../identity';
import { urisOfEntries } from './entries';
import type { GroupDocument } from './group-document';
import { COMMON_POLICY_NAMESPACE, faultless, inspect, type Inspection } from './inspection';
import { readGroupMembers } from './read-group-members';
import { readGroupRule } from './read-group-rules';
import type { Selection } from './selection';
import { MAX_DOCUMENT_PRIORITY } from './values';
import { boolean, integer, oneOf, timeLimit, words } from './xml-values';

const NAMESPACES = [
  'urn:oma:xml:poc:list-service',
  'urn:3gpp:ns:mcpttGroupInfo:1.0',
  'urn:oma:xml:xdm:extensions',
  'urn:ietf:params:xml:ns:resource-lists',
  COMMON_POLICY_NAMESPACE,
];
const MCPTT_ENABLER = 'urn:urn-7:3gpp-service.ims.icsi.mcptt';
const TNG1 = 'timeout-for-acknowledgement-of-required-members';

function supportsSpeech(group: Selection): boolean {
  const supported = group
    .child('supported-services')
    .child('service')
    .each()
    .filter((service) => service.attribute('enabler', words)?.toLowerCase() === MCPTT_ENABLER)
    .some((service) => service.child('group-media').child('mcptt-speech').exists);
  if (!supported) {
    group.warn(`lets nobody call: <supported-services> needs ${MCPTT_ENABLER} with <mcptt-speech/>`);
  }
  return supported;
}

const constituentsOf = (parent: Selection): GroupId[] =>
  parent
    .child('constituent-MCPTT-group-IDs')
    .child('constituent-MCPTT-group-ID')
    .each()
    .flatMap((id) => id.value(toGroupId) ?? []);

function readRegrouped(regrouped: Selection): GroupDocument['regrouped'] {
  const temporaryGroup = regrouped.requiredAttribute('temporary-MCPTT-group-ID', toGroupId);
  if (temporaryGroup === undefined) return undefined;
  const requestor = regrouped.attribute('temporary-MCPTT-group-requestor', toMcpttId);
  return { temporaryGroup, requestor, constituents: constituentsOf(regrouped) };
}

function readListService(group: Selection): GroupDocument | undefined {
  const onNetwork = (name: string): Selection => group.child(`on-network-${name}`);
  const orOlder = (name: string): Selection => onNetwork(name).or(group.child(name));
  const aliases = (name: string): string[] => urisOfEntries(group.child(name).child('entry'), normaliseUri);
  const id = group.requiredAttribute('uri', group.located(toGroupId));
  const temporary = onNetwork('temporary');
  const encodings = group.child('preferred-voice-encodings').child('encoding').each();
  const content: Omit<GroupDocument, 'id'> = {
    displayName: group.child('display-name').value(words),
    kind: orOlder('invite-members').setting(boolean) ? 'prearranged' : 'chat',
    disabled: orOlder('disabled').flag(),
    preconfiguredUseOnly: group.child('preconfigured-group-use-only').setting(boolean) ?? false,
    supportsSpeech: supportsSpeech(group),
    members: readGroupMembers(group.child('list')),
    rules: group.child('ruleset').child('rule').each().map(readGroupRule),
    maxParticipants: orOlder('max-participant-count').setting(integer(0)),
    minimumToStart: onNetwork('minimum-number-to-start').setting(integer(0)),
    minimumAffiliated: onNetwork('minimum-number-of-affiliated-members').setting(integer(0)),
    hangTimerMs: onNetwork('hang-timer').timerMs(),
    requiredMembersTimeoutMs: onNetwork(TNG1).setting(timeLimit),
    onRequiredMembersTimeout: onNetwork(`action-upon-expiration-of-${TNG1}`).setting(
      oneOf(['proceed', 'abandon']),
    ),
    maxDurationMs: onNetwork('maximum-duration').setting(timeLimit),
    emergencyTimeoutMs: onNetwork('in-progress-emergency-state-cancellation-timeout').setting(timeLimit),
    imminentPerilTimeoutMs: onNetwork('in-progress-imminent-peril-state-cancellation-timeout').setting(
      timeLimit,
    ),
    priority: onNetwork('group-priority').setting(integer(0, MAX_DOCUMENT_PRIORITY)),
    voiceEncodings: encodings.flatMap((encoding) => encoding.requiredAttribute('name', words) ?? []),
    // TS 24.481 7.2.8: protection is on unless the document turns it off.
    protectMedia: group.child('protect-media').setting(boolean) ?? true,
    protectFloorControl: group.child('protect-floor-control-signalling').setting(boolean) ?? true,
    audioCutIn: group.child('mcptt-on-network-audio-cut-in').setting(boolean) ?? false,
    multiTalker: group.child('multi-talker-control').setting(boolean) ?? false,
    maxTalkers: group.child('max-number-simultaneous-talkers').setting(integer(1)),
    temporary: temporary.exists ? { constituents: constituentsOf(temporary) } : undefined,
    regrouped: readRegrouped(onNetwork('regrouped')),
    aliasesForbiddenToDeaffiliate: aliases('forbidden-deaffiliation-FAs'),
    aliasesForbiddenToDeaffiliateLast: aliases('forbidden-deaffiliation-if-last-FAs'),
  };
  return id === undefined ? undefined : { id, ...content };
}

function readGroup(root: Selection): GroupDocument | undefined {
  const [group, second] = root.child('list-service').each();
  second?.fault('is repeated: a document holds one group');
  if (!group) root.fault('has no <list-service>');
  return group && readListService(group);
}

export const inspectGroupDocument = (text: string): Inspection<GroupDocument> =>
  inspect(text, { root: 'group', namespaces: NAMESPACES, read: readGroup });

/** TS 24.481 7.2.2. Throws the first fault as a FormatError. */
export const readGroupDocument = (text: string): GroupDocument => faultless(inspectGroupDocument(text));
