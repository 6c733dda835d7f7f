import { toMcpttId, type McpttId } from '../identity';
import type { GroupMember } from './group-document';
import type { Selection } from './selection';
import { MAX_DOCUMENT_PRIORITY } from './values';
import { integer, words } from './xml-values';

const readMember = (id: McpttId, entry: Selection): GroupMember => ({
  id,
  displayName: entry.child('display-name').value(words),
  priority: entry.child('user-priority').setting(integer(0, MAX_DOCUMENT_PRIORITY)),
  participantType: entry.child('participant-type').setting(words),
  required: entry.child('on-network-required').flag(),
  affiliationRequired: entry.child('on-network-affiliation-to-group-required').flag(),
  receiveOnly: entry.child('on-network-recvonly').flag(),
  multiTalker: entry.child('multi-talker-allowed').flag(),
});

export function readGroupMembers(list: Selection): GroupMember[] {
  list.child('external').warn('is ignored: list each member in an <entry>');
  const members = new Map<McpttId, GroupMember>();
  for (const entry of list.child('entry').each()) {
    const id = entry.requiredAttribute('uri', entry.located(toMcpttId));
    if (id === undefined) continue;
    if (members.has(id)) entry.warn(`repeats the member ${id}; the first one counts`);
    else members.set(id, readMember(id, entry));
  }
  return [...members.values()];
}
