import { expect, test } from 'vitest';
import { profileAllowsPriorityCall } from './priority-call';

const [FIRE, MEDICS] = ['sip:fire@example.org', 'sip:medics@example.org'];

test.each([
  ['emergencyCall', 'allow-emergency-group-call', 'emergencyGroup'],
  ['imminentPerilCall', 'allow-imminent-peril-call', 'imminentPerilGroup'],
])(
  'a profile allows an %s by its right, and only to a dedicated group if it has one',
  (call, right, target) => {
    const allows = (rights, selection) =>
      [FIRE, MEDICS].map((group) =>
        profileAllowsPriorityCall({ rights, [target]: { id: FIRE, selection } }, call, group),
      );
    expect(allows([right], 'UseCurrentlySelectedGroup')).toEqual([true, true]);
    expect(allows([right], 'DedicatedGroup')).toEqual([true, false]);
    expect(allows([], 'UseCurrentlySelectedGroup')).toEqual([false, false]);
  },
);
