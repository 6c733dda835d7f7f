import {
  publishAffiliation,
  publishAliases,
  publishSettings,
  refusal,
  type Origin,
  type RequestOf,
  type ResponseOf,
} from '@wilco/contracts';
import { ContentType, isAliasPidf, readAffiliationPidf, readAliasPidf, readPocSettings } from '@wilco/mcptt';
import { header } from '@wilco/sip';
import type { EdgeContext, Received } from './context';
import { expiresOf } from './domain/expires';
import { refusing, type Reply } from './domain/reply';
import { acceptHeader, BAD_EVENT, eventOf, serviceNamedBy } from './domain/screening';
import { assertedIdentities } from './domain/trust';
import { multipleDevicesBody, type Registrar } from './registrar';
import { askAsSender } from './senders';

type Publication = Pick<RequestOf<typeof publishSettings>, 'info' | 'expires' | 'ifMatch'>;
type Outcome = ResponseOf<typeof publishSettings>;

const publicationIn = ({ request, bodies }: Received): Publication => ({
  info: bodies.info,
  expires: expiresOf(request),
  ifMatch: header(request, 'SIP-If-Match'),
});

/** Aliases and affiliations share their event and their type of body. */
const isAboutAliases = ({ bodies }: Received): boolean =>
  bodies.info?.requestType === 'functional-alias-status-determination' ||
  (bodies.read(ContentType.pidf, isAliasPidf) ?? false);

/** PUBLISH (RFC 3903). The participating function keeps the state and the entity tags. */
export class Publications {
  constructor(
    private readonly context: EdgeContext,
    private readonly registrar: Registrar,
  ) {}

  async handle(received: Received, service: 'participating' | 'terminating'): Promise<Reply> {
    const { request, bodies } = received;
    const event = eventOf(request);
    if (!event || event === 'conference' || (event === 'poc-settings' && service === 'terminating'))
      return BAD_EVENT;
    // RFC 3903 6 step 5: where the event's own document belongs, there is another.
    const type = event === 'presence' ? ContentType.pidf : ContentType.pocSettings;
    if (
      bodies.all(type).length === 0 &&
      bodies.requiredBeyond([ContentType.mcpttInfo, 'application/mikey']).length > 0
    ) {
      return { status: 415, headers: [acceptHeader('PUBLISH')] };
    }

    const unproven = event === 'poc-settings' && (await this.registrar.challengeUnregistered(received));
    if (unproven) return unproven;

    const outcome = await (event === 'poc-settings'
      ? this.settings(received)
      : isAboutAliases(received)
        ? this.aliases(received, service)
        : this.affiliation(received, service));
    if ('refusal' in outcome) return refusing(this.context.edge, outcome.refusal);
    return {
      status: 200,
      headers: [
        ['SIP-ETag', outcome.entityTag],
        ['Expires', String(outcome.expires)],
      ],
      parts: multipleDevicesBody(outcome.multipleDevices),
    };
  }

  private settings(received: Received): Promise<Outcome> {
    const publication = {
      ...publicationIn(received),
      settings: received.bodies.read(ContentType.pocSettings, readPocSettings),
    };
    return askAsSender(this.context, received, async ({ publicIdentity, route }) => {
      const registration = await this.registrar.lookUp({ publicIdentity, route });
      const contact = route.via === 'flow' ? registration?.contact : undefined;
      const origin: Origin = { publicIdentity, route: { ...route, contact } };
      const request = { ...publication, origin, registeredUntil: registration?.expiresAt };
      return this.context.platform.ask(publishSettings, request, { affinity: publicIdentity });
    });
  }

  private async aliases(received: Received, service: 'participating' | 'terminating'): Promise<Outcome> {
    // TS 24.379 9A.2.2.2.3: nobody changes another user's aliases, so no such request is forwarded.
    if (service === 'terminating') return { refusal: refusal(403) };
    const publication = {
      ...publicationIn(received),
      pidf: received.bodies.read(ContentType.pidf, readAliasPidf),
    };
    return askAsSender(this.context, received, (origin) =>
      this.context.platform.ask(
        publishAliases,
        { ...publication, origin },
        { affinity: origin.publicIdentity },
      ),
    );
  }

  private async affiliation(received: Received, service: 'participating' | 'terminating'): Promise<Outcome> {
    const { edge, platform } = this.context;
    const publication = {
      ...publicationIn(received),
      pidf: received.bodies.read(ContentType.pidf, readAffiliationPidf),
    };
    // TS 24.379 9.2.2.2.3 step 3. A client could write any calling user, so only a participating function is believed.
    const forwarded =
      service === 'terminating' &&
      assertedIdentities(received).some((identity) => serviceNamedBy(edge, identity) === 'participating');
    if (service === 'terminating' && !received.fromTrustedPeer) return { refusal: refusal(403) };
    return askAsSender(this.context, received, (origin) =>
      platform.ask(
        publishAffiliation,
        { ...publication, origin, forwarded },
        { affinity: origin.publicIdentity },
      ),
    );
  }
}
