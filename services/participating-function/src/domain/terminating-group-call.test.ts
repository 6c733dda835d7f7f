import { expect, test } from 'vitest';
import { Rehearsal } from '../../../../libs/platform/test/rehearsal';
import { terminateGroupCall } from './terminating-group-call';

const route = { via: 'flow', edge: 'edge-1', flow: { transport: 'udp', address: '127.0.0.1', port: 5070 } };

function invite(answerMode, changes = {}) {
  return new Rehearsal('sip:ben@example.org').apply((step) => {
    const settings = {
      entityTag: 'tag',
      expiresAt: step.now + 1000,
      entity: { clientId: 'radio', answerMode },
    };
    const origin = { publicIdentity: step.id, route };
    step.state = { clients: [{ clientId: 'radio', origin, authorisedBy: 'publish', settings }] };
    terminateGroupCall(step, {
      type: 'invite',
      leg: 'leg',
      replyTo: { kind: 'group-call', id: 'sip:fire@example.org' },
      info: {},
      media: {},
      featureTags: { mcptt: true, icsi: true },
      session: 'session',
      invitedClient: 'radio',
      ...changes,
    });
  }).letters;
}

test('refuses an invite that is not from a focus with 403/104, before 146', () => {
  expect(invite(undefined, { session: undefined })).toMatchObject([
    { type: 'reject', refusal: { status: 403, warnings: ['104 isfocus not assigned'] } },
  ]);
});

test('refuses with 480/146 for a client that is not logged on', () => {
  expect(invite('automatic', { invitedClient: 'gone' })).toMatchObject([
    { type: 'reject', refusal: { status: 480, warnings: [expect.stringMatching(/^146 /)] } },
  ]);
});

test("invites through the client's edge, and reports Unconfirmed only for automatic answer", () => {
  const invitation = (answerMode) => ({
    type: 'invite',
    answerMode,
    to: { kind: 'sip-leg', replica: 'edge-1' },
  });
  expect(invite('automatic')).toMatchObject([
    invitation('automatic'),
    { type: 'progress', answerState: 'unconfirmed' },
  ]);
  expect(invite('manual')).toMatchObject([invitation('manual')]);
});
