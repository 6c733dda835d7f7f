import { userSchema } from '@wilco/mcptt';
import { Rehearsal } from '../../../libs/platform/test/rehearsal';
import { abandonNotification } from '../src/domain/emergency-notification';
import { relay } from '../src/domain/leg-relay';
import { implicitAffiliationFor, originateGroupCall } from '../src/domain/originating-group-call';

export const [ANN, FIRE, MEDICS, CHIEF] = ['ann', 'fire', 'medics', 'chief'].map(
  (name) => `sip:${name}@example.org`,
);
export const originAt = (port) => ({
  publicIdentity: ANN,
  route: { via: 'flow', edge: 'edge-1', flow: { transport: 'udp', address: '127.0.0.1', port } },
});
export const origin = originAt(5070);
const formats = [{ payloadType: 96, octetAlign: true }];
export const speech = { address: '127.0.0.1', port: 4000, formats, direction: 'sendrecv' };
export const WANTS_FLOOR = { speech, floor: { address: '127.0.0.1', port: 4002, implicitRequest: true } };
export const locationAt = (latitude) => ({
  body: `report ${latitude}`,
  position: { latitude, longitude: 1 },
});
export const ALL_EXCEPTIONS = { maxAffiliations: true, maxGroupCalls: true, overload: true };

/** `status`, or `status/code` with an MCPTT warning. */
export const outcomeOf = ({ status, warnings = [] }) =>
  [status, ...(/^\d{3}/.exec(warnings[0]) ?? [])].join('/');

/** Ann's record, with the clients `radio` and `phone` logged on. */
export class Ann extends Rehearsal {
  user;

  constructor(profile = {}, policy = {}) {
    super(ANN, { receive: relay, onTimer: abandonNotification });
    this.user = userSchema.parse({ id: ANN, profiles: [{ user: ANN, index: 0, ...profile }], ...policy });
    this.apply((step) => {
      const clients = ['radio', 'phone'].map((clientId, index) => ({
        clientId,
        origin: originAt(5070 + index),
        authorisedBy: 'publish',
        settings: {
          entityTag: 'tag',
          expiresAt: step.now + 3_600_000,
          entity: { clientId, answerMode: 'manual' },
        },
      }));
      step.state = { clients };
    });
  }

  /** Gives the letters, the first of them, and what was asked of the affiliation service, which answers `outcome`. */
  call(info = {}, { outcome = 'added', facts = {}, ...changes } = {}) {
    const { leg = 'leg' } = changes;
    const invite = {
      leg,
      replyTo: { kind: 'sip-leg', id: leg },
      client: origin,
      info: { requestUri: FIRE, ...info },
      media: { speech },
      featureTags: { mcptt: true, icsi: true },
      ...changes,
    };
    const known = {
      user: this.user,
      group: invite.info.requestUri,
      overloaded: false,
      controllerIsRunning: true,
      exceptions: ALL_EXCEPTIONS,
      ...facts,
    };
    const { letters, result: asked } = this.apply((step) => {
      const wanted = implicitAffiliationFor(step, invite, known);
      originateGroupCall(step, invite, { ...known, affiliation: wanted && outcome });
      return wanted;
    });
    const sent = letters.find(({ type }) => type === 'invite' || type === 'reject');
    return { letters, asked, sent, outcome: sent.refusal ? outcomeOf(sent.refusal) : 'admitted' };
  }

  accept = (leg = 'leg') => this.receive({ type: 'accept', leg, media: { speech } });
}
