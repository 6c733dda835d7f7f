import { toMcpttId } from '../identity';
import { groupRightSchema, type GroupRight, type GroupRule } from './group-document';
import type { Selection } from './selection';
import { boolean } from './xml-values';

const ACTIONS: Record<GroupRight, (actions: Selection) => Selection> = {
  initiate: (actions) => actions.child('allow-initiate-conference'),
  join: (actions) => actions.child('join-handling'),
  emergencyCall: (actions) => actions.child('allow-MCPTT-emergency-call'),
  emergencyAlert: (actions) => actions.child('allow-MCPTT-emergency-alert'),
  imminentPerilCall: (actions) => actions.child('allow-imminent-peril-call'),
  conferenceState: (actions) =>
    actions.child('on-network-allow-conference-state').or(actions.child('allow-conference-state')),
  affiliationList: (actions) => actions.child('on-network-allow-getting-affiliation-list'),
  memberList: (actions) => actions.child('on-network-allow-getting-member-list'),
};

/** TS 24.379 6.3.5.4: a rule applies by membership or by identity, and in no other way. */
export function readGroupRule(rule: Selection): GroupRule {
  const conditions = rule.child('conditions');
  const actions = rule.child('actions');
  const allMembers = conditions.child('is-list-member').flag();
  const identities = conditions.child('identity').child('one').each();
  const users = identities.flatMap((one) => one.requiredAttribute('id', one.located(toMcpttId)) ?? []);
  if (!allMembers && identities.length === 0) {
    rule.warn('applies to nobody: its conditions need <is-list-member/> or an <identity> with <one>');
  }
  const rights = groupRightSchema.options.filter((right) => ACTIONS[right](actions).setting(boolean));
  return { allMembers, users, rights };
}
