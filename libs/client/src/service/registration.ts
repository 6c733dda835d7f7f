import {
  addressesOf,
  createRequest,
  header,
  newCallId,
  newTag,
  parseExpires,
  type OutgoingPart,
  type SipResponse,
} from '@wilco/sip';
import type { Tamperable } from '../options';
import { Refresher } from '../signalling/refresher';
import type { ServerLink } from '../signalling/server-link';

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

  private send(seconds: number, parts: readonly OutgoingPart[], options: Tamperable): Promise<SipResponse> {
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
      ],
      parts,
    });
    return this.link.demand(request, options);
  }
}
