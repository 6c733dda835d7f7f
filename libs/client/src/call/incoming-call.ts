import { ContentType, readSdp, warningText, type McpttId, type McpttInfo } from '@wilco/mcptt';
import {
  createUasDialog,
  formatWarning,
  header,
  headerValues,
  parseParameterised,
  responseTag,
  responseTo,
  type Dialog,
  type IncomingRequest,
  type SipHeaders,
  type SipRequest,
} from '@wilco/sip';
import { asError, RefusedError } from '../errors';
import { infoOf, partText } from '../signalling/bodies';
import type { ServerLink } from '../signalling/server-link';
import { Call } from './call';

/** A call that the server offers to this client (TS 24.379 10.1.1.2.1.2). */
export class IncomingCall extends Call {
  readonly invite: SipRequest;
  readonly caller: McpttId | undefined;
  protected readonly sessionType: string | undefined;
  protected readonly isOutgoing = false;

  /** Undefined if the INVITE had to be refused. Throws if a body is malformed. */
  static admit(link: ServerLink, incoming: IncomingRequest): IncomingCall | undefined {
    const { request } = incoming;
    const refuse = (status: number, headers?: SipHeaders): undefined =>
      void incoming.respond(responseTo(request, status, { headers }));
    const dialog = createUasDialog(request, responseTag(request));
    const unsupported = headerValues(request, 'Require').filter((tag) => tag.toLowerCase() !== 'timer');
    const offer = partText(request, ContentType.sdp);
    if (!dialog) return refuse(400);
    if (unsupported.length > 0) return refuse(420, [['Unsupported', unsupported.join(', ')]]);
    if (offer === undefined || !readSdp(offer).speech) return refuse(488);
    return new IncomingCall(link, incoming, dialog, infoOf(request));
  }

  private constructor(
    link: ServerLink,
    private readonly incoming: IncomingRequest,
    private readonly dialog: Dialog,
    readonly info: McpttInfo,
  ) {
    super(link, info.callingGroupId);
    this.invite = incoming.request;
    this.caller = info.callingUserId;
    this.sessionType = info.sessionType;
    this.follow(info);
    incoming.onCancel(() => {
      this.respond(487);
      this.end({ reason: 'cancelled' });
    });
  }

  /** What the server asks for (RFC 5373), if anything. */
  get answerMode(): 'automatic' | 'manual' | undefined {
    const value = header(this.invite, 'Priv-Answer-Mode') ?? header(this.invite, 'Answer-Mode');
    if (value === undefined) return undefined;
    return parseParameterised(value).value.toLowerCase() === 'auto' ? 'automatic' : 'manual';
  }

  /** 6.2.3.2: sends 180. */
  ring(): void {
    this.respond(180, [this.link.contact]);
  }

  /** Returns `answered`, which resolves when the server has acknowledged the answer. */
  answer(): Promise<this> {
    this.accept().catch((error: unknown) => {
      this.respond(500);
      this.end({ reason: 'failed', error: asError(error) });
    });
    return this.answered;
  }

  /** 6.2.3.2: by default 480 with warning 110. Does nothing once the call is answered. */
  decline(status = 480): void {
    if (this.phase !== 'setting-up') return;
    const warning = formatWarning({ code: 399, agent: this.link.settings.domain, text: warningText(110) });
    this.respond(status, status === 480 ? [['Warning', warning]] : []);
    this.end({ reason: 'declined' });
  }

  protected abandon(): Promise<void> {
    return Promise.resolve(this.decline());
  }

  private async accept(): Promise<void> {
    const media = await this.openMedia();
    if (this.phase !== 'setting-up') return media.close();
    const response = this.connect(this.dialog, media, this.invite).accept(this.incoming);
    if (response.status !== 200) this.end({ reason: 'failed', error: new RefusedError(response) });
  }

  private respond(status: number, headers: SipHeaders = []): void {
    this.incoming.respond(responseTo(this.invite, status, { headers, toTag: this.dialog.localTag }));
  }
}
