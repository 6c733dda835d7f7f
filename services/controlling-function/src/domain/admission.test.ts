import { groupDocumentSchema } from '@wilco/mcptt';
import { expect, test } from 'vitest';
import { admitRequest } from './admission';

const callingUserId = 'sip:ann@example.org';
const group = groupDocumentSchema.parse({
  id: 'sip:fire@example.org',
  kind: 'prearranged',
  supportsSpeech: true,
  members: [{ id: callingUserId }],
  rules: [{ allMembers: true, rights: ['emergencyCall'] }],
});

test.each([
  ['an ordinary call', {}, true, 500],
  ['an emergency that profile and group allow', { emergency: true }, true, undefined],
  ['an emergency that the profile does not allow', { emergency: true }, false, 500],
  ['an imminent peril call that the group does not allow', { imminentPeril: true }, true, 500],
])('under overload, here or on the way, answers %s', (_, indicators, priorityAllowed, status) => {
  const statusWith = (overloaded, congested) =>
    admitRequest({
      invite: {
        info: { callingUserId, ...indicators },
        media: { speech: {} },
        featureTags: { mcptt: true, icsi: true },
        priorityAllowed,
        congested,
      },
      group,
      overloaded,
    })?.status;
  expect([statusWith(true, false), statusWith(false, true), statusWith(false, false)]).toEqual([
    status,
    status,
    undefined,
  ]);
});
