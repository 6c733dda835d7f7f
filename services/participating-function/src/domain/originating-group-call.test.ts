import { userProfileSchema } from '@wilco/mcptt';
import { expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { originateGroupCall } from './originating-group-call';

const id = 'sip:ann@example.org';
const route = { via: 'flow', edge: 'edge-1', flow: { transport: 'udp', address: '127.0.0.1', port: 5070 } };
const origin = { publicIdentity: id, route };
const formats = [{ payloadType: 96, octetAlign: true }];
const speech = { address: '127.0.0.1', port: 4000, formats, direction: 'sendrecv' };

function call({ profile = {}, info = {}, overloaded = false }) {
  const user = {
    id,
    prearrangedCalls: true,
    profiles: [userProfileSchema.parse({ user: id, index: 0, ...profile })],
  };
  const invite = {
    leg: 'leg',
    replyTo: { kind: 'sip-leg', id: 'leg' },
    client: origin,
    info,
    media: { speech },
    featureTags: { mcptt: true, icsi: true },
  };
  const facts = { user, group: 'sip:fire@example.org', overloaded, controllerIsRunning: true };
  return new Rehearsal(id)
    .apply((step) => {
      step.state = {
        clients: [{ clientId: 'radio', origin, authorisedBy: 'register', registeredUntil: step.now + 1 }],
      };
      originateGroupCall(step, invite, facts);
    })
    .letters.filter(({ to }) => to.kind !== 'user-affiliation');
}

test('refuses a client whose profile has been disabled since it logged on with 403/101', () => {
  expect(call({ profile: { enabled: false } })).toMatchObject([
    { refusal: { status: 403, warnings: ['101 service authorisation failed'] } },
  ]);
});

test('under overload, passes on only a priority call that the profile allows, and says so', () => {
  const [profile, info] = [{ rights: ['allow-emergency-group-call'] }, { emergency: true }];
  expect(call({ overloaded: true, profile })).toMatchObject([{ refusal: { status: 500 } }]);
  expect(call({ overloaded: true, info })).toMatchObject([{ refusal: { status: 500 } }]);
  expect(call({ overloaded: true, profile, info })).toMatchObject([
    { type: 'invite', congested: true, rights: ['emergencyCall'] },
  ]);
});
