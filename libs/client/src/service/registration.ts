import {
  addressesOf,
  answerDigestChallenge,
  createRequest,
  header,
  headerLines,
  newCallId,
  newTag,
  parseExpires,
  type OutgoingPart,
  type SipHeader,
  type SipResponse,
} from '@wilco/sip';
import { RefusedError } from '../errors';
import type { Tamperable } from '../options';
import { Refresher } from '../signalling/refresher';
import type { ServerLink } from '../signalling/server-link';

export interface DigestLogin {
  readonly username?: string | undefined;
  readonly password: string;
}

/** RFC 3261 10.2 and TS 24.379 7.2.1. */
export class Registration {
  private readonly callId = newCallId();
  private readonly fromTag = newTag();
  private cseq = 0;
  private removed = false;
  private readonly refresher: Refresher;

  constructor(
    private readonly link: ServerLink,
    /** The token, if this is how it is presented. */
    private readonly parts: readonly OutgoingPart[],
    onLapsed: (error: Error) => void,
    private readonly login?: DigestLogin,
  ) {
    this.refresher = new Refresher(() => this.register(), onLapsed);
  }

  async register(options: Tamperable = {}): Promise<SipResponse> {
    const asked = this.link.settings.registrationSeconds;
    const response = await this.send(asked, this.parts, options);
    const binding = addressesOf(response, 'Contact').find(({ uri }) => uri === this.link.contactUri);
    const granted = parseExpires(binding?.parameters.expires ?? header(response, 'Expires'));
    if (!this.removed) this.refresher.granted(granted ?? asked);
    return response;
  }

  remove(options: Tamperable = {}): Promise<SipResponse> {
    this.stop();
    return this.send(0, [], options);
  }

  stop(): void {
    this.removed = true;
    this.refresher.stop();
  }

  /** RFC 3261 22.2: a challenge is answered once. */
  private async send(
    seconds: number,
    parts: readonly OutgoingPart[],
    options: Tamperable,
  ): Promise<SipResponse> {
    try {
      return await this.attempt(seconds, parts, options);
    } catch (error) {
      const credentials = error instanceof RefusedError ? this.answer(error.response) : undefined;
      if (credentials === undefined) throw error;
      return this.attempt(seconds, parts, options, [['Authorization', credentials]]);
    }
  }

  private answer(refusal: SipResponse): string | undefined {
    if (!this.login) return undefined;
    const { domain, publicIdentity } = this.link.settings;
    const { password, username = publicIdentity.replace(/^\w+:|@.*/g, '') } = this.login;
    const request = { method: 'REGISTER', uri: `sip:${domain}` };
    return answerDigestChallenge(headerLines(refusal, 'WWW-Authenticate'), request, { username, password });
  }

  private attempt(
    seconds: number,
    parts: readonly OutgoingPart[],
    options: Tamperable,
    credentials: SipHeader[] = [],
  ): Promise<SipResponse> {
    const { domain, publicIdentity, clientId } = this.link.settings;
    const instance = clientId.startsWith('urn:') ? `;+sip.instance="<${clientId}>"` : '';
    const request = createRequest('REGISTER', `sip:${domain}`, {
      from: publicIdentity,
      to: publicIdentity,
      fromTag: this.fromTag,
      callId: this.callId,
      cseq: ++this.cseq,
      headers: [
        ['Contact', `${this.link.contact[1]}${instance}`],
        ['Expires', String(seconds)],
        ...credentials,
      ],
      parts,
    });
    return this.link.demand(request, options);
  }
}
