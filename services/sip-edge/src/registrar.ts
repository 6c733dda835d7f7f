import { register, type Origin } from '@wilco/contracts';
import { ContentType, writeMcpttInfo } from '@wilco/mcptt';
import type { RecordHost } from '@wilco/platform';
import { formatNameAddress, type OutgoingPart, type SipHeader } from '@wilco/sip';
import type { EdgeContext, Received } from './context';
import { DigestAuthenticator } from './digest-authenticator';
import {
  currentRegistration,
  isOutOfOrder,
  readRegister,
  registration,
  registrationId,
  removesOtherContact,
} from './domain/registration';
import { storeRegistration, type Registration } from './domain/registration';
import { refusing, refusingBecause, type Reply } from './domain/reply';
import { originsOf } from './domain/trust';

/** TS 24.379 7.3.3: tells a client that its user is also logged on elsewhere. */
export const multipleDevicesBody = (multipleDevices: boolean | undefined): OutgoingPart[] =>
  multipleDevices ? [{ contentType: ContentType.mcpttInfo, body: writeMcpttInfo({ multipleDevices }) }] : [];

const bindingHeaders = (contact: string | undefined, expires: number): SipHeader[] => [
  ...(contact !== undefined && expires > 0
    ? [['Contact', formatNameAddress({ uri: contact, parameters: { expires: String(expires) } })] as const]
    : []),
  ['Expires', String(expires)],
];

/** The registrar of direct clients, and the receiver of the core's third-party REGISTERs. */
export class Registrar {
  private readonly records: RecordHost<'sip-registration', Registration>;
  private readonly digest: DigestAuthenticator | undefined;

  constructor(private readonly context: EdgeContext) {
    this.records = context.platform.host(registration);
    const { digest } = context.edge.settings.sip;
    this.digest = digest && new DigestAuthenticator(digest, context.platform.logger);
  }

  /** Where the site asks for passwords: a direct client that has not registered on its flow must prove one now. */
  async challengeUnregistered(received: Received): Promise<Reply | undefined> {
    const [origin] = this.digest ? originsOf(this.context.edge, received) : [];
    if (origin?.route.via !== 'flow' || (await this.lookUp(origin))) return undefined;
    return this.digest?.refuse(received.request, origin);
  }

  lookUp(origin: Origin): Promise<Registration | undefined> {
    return this.records.apply(registrationId(origin), currentRegistration);
  }

  async handle(received: Received): Promise<Reply> {
    const { edge, platform } = this.context;
    const request = readRegister(edge, received, received.bodies);
    if ('refusal' in request) return refusing(edge, request.refusal);

    const { origin, info, contact, expires } = request;
    const unproven = origin.route.via === 'flow' ? this.digest?.refuse(received.request, origin) : undefined;
    if (unproven) return unproven;
    const current = await this.lookUp(origin);
    if (expires === undefined || removesOtherContact(request, current)) {
      const left = Math.ceil(((current?.expiresAt ?? 0) - Date.now()) / 1000);
      return { status: 200, headers: current ? bindingHeaders(current.contact, left) : [] };
    }
    if (isOutOfOrder(request, current)) return refusingBecause(edge, 500, 'a later REGISTER has come first');

    const answer = await platform.ask(
      register,
      { origin, info, expires },
      { affinity: origin.publicIdentity },
    );
    if ('refusal' in answer) return refusing(edge, answer.refusal);
    await this.records.apply(registrationId(origin), (step) => storeRegistration(step, request));
    return {
      status: 200,
      headers: bindingHeaders(contact, expires),
      parts: multipleDevicesBody(answer.multipleDevices),
    };
  }
}
