import { MAX_EXPIRES } from '@wilco/mcptt';
import { header, parseExpires, type OutgoingPart, type SipHeader, type SipResponse } from '@wilco/sip';
import { RefusedError } from '../errors';
import type { Tamperable } from '../options';
import { Refresher } from '../signalling/refresher';
import type { ServerLink } from '../signalling/server-link';

type Parts = readonly OutgoingPart[];

type PublicationState =
  | { readonly phase: 'unpublished' }
  | { readonly phase: 'published'; readonly entityTag: string | undefined; readonly parts: Parts }
  | { readonly phase: 'stopped' };

const isUnknownTag = (error: unknown): boolean => error instanceof RefusedError && error.status === 412;

/** The state of one event package that the client keeps at the server (RFC 3903). */
export class Publication {
  private state: PublicationState = { phase: 'unpublished' };
  private readonly refresher: Refresher;

  constructor(
    private readonly link: ServerLink,
    private readonly event: string,
    onLapsed: (error: Error) => void,
  ) {
    this.refresher = new Refresher(() => this.refresh(), onLapsed);
  }

  get isPublished(): boolean {
    return this.state.phase === 'published';
  }

  /** Publishes anew, or modifies what is published. */
  async publish(parts: Parts, options: Tamperable = {}): Promise<SipResponse> {
    return this.remember(await this.sendOrStartOver(MAX_EXPIRES, parts, parts, options), parts);
  }

  async remove(parts: Parts, options: Tamperable = {}): Promise<SipResponse> {
    const response = await this.sendOrStartOver(0, parts, parts, options);
    this.refresher.stop();
    if (this.state.phase === 'published') this.state = { phase: 'unpublished' };
    return response;
  }

  stop(): void {
    this.refresher.stop();
    this.state = { phase: 'stopped' };
  }

  private async refresh(): Promise<void> {
    if (this.state.phase !== 'published') return;
    const { parts, entityTag } = this.state;
    const brief = entityTag === undefined ? parts : [];
    this.remember(await this.sendOrStartOver(MAX_EXPIRES, brief, parts, {}), parts);
  }

  private remember(response: SipResponse, parts: Parts): SipResponse {
    if (this.state.phase === 'stopped') return response;
    this.state = { phase: 'published', entityTag: header(response, 'SIP-ETag'), parts };
    this.refresher.granted(parseExpires(header(response, 'Expires')) ?? MAX_EXPIRES);
    return response;
  }

  /** RFC 3903 5: a server that has forgotten the entity tag gets the whole state again. */
  private async sendOrStartOver(
    seconds: number,
    parts: Parts,
    whole: Parts,
    options: Tamperable,
  ): Promise<SipResponse> {
    const send = (content: Parts, condition: SipHeader[]): Promise<SipResponse> => {
      const headers: SipHeader[] = [['Event', this.event], ['Expires', String(seconds)], ...condition];
      return this.link.demand(this.link.serviceRequest('PUBLISH', { headers, parts: content }), options);
    };
    const entityTag = this.state.phase === 'published' ? this.state.entityTag : undefined;
    if (entityTag === undefined) return send(parts, []);
    try {
      return await send(parts, [['SIP-If-Match', entityTag]]);
    } catch (error) {
      if (!isUnknownTag(error) || whole.length === 0) throw error;
      return send(whole, []);
    }
  }
}
