import { closestName, PROFILE_RIGHTS, type ProfileRight } from '@wilco/mcptt';
import type { Field } from './yaml/field';
import { boolean } from './yaml/scalars';

/** What any user needs in order to call and to get help. Nothing that acts on another user's device. */
export const DEFAULT_RIGHTS: readonly ProfileRight[] = [
  'allow-private-call',
  'allow-private-call-participation',
  'allow-private-call-to-any-user',
  'allow-to-receive-private-call-from-any-user',
  'allow-automatic-commencement',
  'allow-manual-commencement',
  'allow-request-first-to-answer-call',
  'allow-request-private-call-call-back',
  'allow-cancel-private-call-call-back',
  'allow-emergency-group-call',
  'allow-emergency-private-call',
  'allow-imminent-peril-call',
  'allow-activate-emergency-alert',
  'allow-cancel-group-emergency',
  'allow-cancel-private-emergency-call',
  'allow-cancel-imminent-peril',
  'allow-cancel-emergency-alert',
];

function rightNamed(name: Field): ProfileRight | undefined {
  const element = name.text.startsWith('allow-') ? name.text : `allow-${name.text}`;
  const right = PROFILE_RIGHTS.find((known) => known === element);
  if (right === undefined) {
    const meant = closestName(element, PROFILE_RIGHTS);
    const hint =
      meant === undefined ? 'use an action of TS 24.484, such as allow-regroup' : `did you mean "${meant}"?`;
    name.fault(`unknown right ${JSON.stringify(name.text)}: ${hint}`);
  }
  return right;
}

/** The defaults, changed by `right: true|false` pairs. */
export function readBriefRights(field: Field): { rights: ProfileRight[]; withheld: ProfileRight[] } {
  const rights = new Set(DEFAULT_RIGHTS);
  const changed = new Set<ProfileRight>();
  for (const { key, value } of field.pairs()) {
    const right = rightNamed(key);
    if (right === undefined) continue;
    if (changed.has(right)) value.fault('is set twice');
    changed.add(right);
    if (value.required(boolean)) rights.add(right);
    else rights.delete(right);
  }
  return { rights: [...rights], withheld: [...changed].filter((right) => !rights.has(right)) };
}
