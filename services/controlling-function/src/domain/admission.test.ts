import { groupDocumentSchema } from '@wilco/mcptt';
import { expect, test } from 'vitest';
import { admitNewCall, admitRequest } from './admission';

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

test('refuses a call on a group that is only for preconfigured use with 403/167, before 120', () => {
  const attempt = { invite: { info: { sessionType: 'prearranged' } }, caller: callingUserId, affiliated: [] };
  expect(admitNewCall({ ...attempt, group: { ...group, preconfiguredUseOnly: true } })).toMatchObject({
    status: 403,
    warnings: ['167 call is not allowed on the preconfigured group'],
  });
});
