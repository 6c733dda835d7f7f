import type { GroupId, McpttInfo, WarningCode } from '@wilco/mcptt';
import {
  ackInDialog,
  createUacDialog,
  cseqOf,
  formatCSeq,
  offerAfter422,
  offerSessionTimer,
  requestInDialog,
  withHeader,
  type OutgoingRequest,
  type ResponseOrigin,
  type SessionTimerOffer,
  type SipRequest,
  type SipResponse,
} from '@wilco/sip';
import { asError, warningCodesOf, warningsOf } from '../errors';
import type { CallMedia } from '../media/call-media';
import { aliasOf, type Tamperable } from '../options';
import { infoPart, sdpPart } from '../signalling/bodies';
import { locationParts, type Position } from '../signalling/position';
import { ACCEPT_CONTACT, ALLOW, RECV_INFO, type ServerLink } from '../signalling/server-link';
import { Call } from './call';
import { raising, resourcePriorityOf, type Urgency } from './priority';

export interface CallOptions extends Tamperable {
  /** The group's kind; by default `prearranged`. */
  readonly kind?: 'prearranged' | 'chat';
  /** Rejoins the call that has this session identity (10.1.1.2.4.1). */
  readonly session?: string;
  /** Only the caller talks, and the call ends when the caller lets go (4.12). */
  readonly broadcast?: boolean;
  readonly urgency?: Urgency;
  /** With an emergency, also raise an alert. */
  readonly alert?: boolean;
  readonly position?: Position;
  /** A functional alias to take part under. It must be active. */
  readonly alias?: string;
  /** By default the client's `queueing`. */
  readonly queueing?: boolean;
  /** The INVITE also asks for the floor (TS 24.379 6.4); by default only for a broadcast or with `urgency`. */
  readonly implicitRequest?: boolean;
  /** With an implicit request, whether the answer may grant the floor (`mc_granted`); by default true. */
  readonly grantInAnswer?: boolean;
  /** `mc_priority`: the highest floor priority wanted. */
  readonly priority?: number;
  /** Laid over the mcptt-info body. */
  readonly info?: McpttInfo;
  /** Sees each provisional response. */
  readonly onProgress?: (response: SipResponse) => void;
}

interface Attempt {
  readonly invite: SipRequest;
  readonly media: CallMedia;
  readonly timer: SessionTimerOffer;
}

/** A group call that this client places (TS 24.379 10.1.1.2.1.1). */
export class OutgoingCall extends Call {
  /** The final response to the INVITE, once there is one. */
  response: SipResponse | undefined;
  protected readonly sessionType: string;
  protected readonly isOutgoing = true;
  private transaction: OutgoingRequest | undefined;
  private cancelled = false;

  constructor(
    link: ServerLink,
    override readonly group: GroupId,
    private readonly options: CallOptions,
  ) {
    super(link, group);
    this.sessionType = options.info?.sessionType ?? options.kind ?? 'prearranged';
    this.place().catch((error: unknown) => this.end({ reason: 'failed', error: asError(error) }));
  }

  get warnings(): string[] {
    return this.response ? warningsOf(this.response) : [];
  }

  get warningCodes(): WarningCode[] {
    return this.response ? warningCodesOf(this.response) : [];
  }

  /** Resolves when the call has ended. If the answer crosses the CANCEL, a BYE follows it. */
  async cancel(): Promise<void> {
    await this.hangUp();
  }

  protected async abandon(): Promise<void> {
    this.cancelled = true;
    this.transaction?.cancel();
    await this.ended;
  }

  private get info(): McpttInfo {
    const { clientId, domain } = this.link.settings;
    const { urgency, alert, broadcast, alias, info } = this.options;
    return {
      sessionType: this.sessionType,
      requestUri: this.group,
      clientId,
      broadcast: broadcast || undefined,
      functionalAlias: aliasOf(alias, domain),
      ...(urgency && raising(urgency, alert)),
      ...info,
    };
  }

  private async place(): Promise<void> {
    const media = await this.openMedia();
    void this.ended.then(() => media.close());
    if (this.phase === 'ended') return;
    const { settings } = this.link;
    const {
      urgency,
      broadcast,
      grantInAnswer = true,
      priority,
      queueing = settings.queueing,
      position,
      session,
    } = this.options;
    const { implicitRequest = broadcast || urgency !== undefined } = this.options;
    const invite = this.link.serviceRequest(
      'INVITE',
      {
        headers: [
          this.link.contact,
          ...ACCEPT_CONTACT,
          ALLOW,
          RECV_INFO,
          ...(urgency ? [resourcePriorityOf(urgency, settings)] : []),
        ],
        parts: [
          sdpPart(
            media.offer({ queueing, priority, implicitRequest, granted: implicitRequest && grantInAnswer }),
          ),
          infoPart(this.info),
          ...locationParts(position, urgency === 'emergency'),
        ],
      },
      session,
    );
    this.send({ invite, media, timer: { seconds: settings.sessionSeconds } });
  }

  private send(attempt: Attempt): void {
    const { invite, timer } = attempt;
    const timed = { ...invite, headers: [...invite.headers, ...offerSessionTimer(timer)] };
    const sent = this.options.tamper?.(timed) ?? timed;
    this.transaction = this.link.start(sent, (response, origin) => {
      if (response.status < 200) this.options.onProgress?.(response);
      else if (response.status < 300) this.accepted(sent, response, attempt.media);
      else this.refused(attempt, response, origin);
    });
    if (this.cancelled) this.transaction.cancel();
  }

  private accepted(invite: SipRequest, response: SipResponse, media: CallMedia): void {
    const dialog = createUacDialog(invite, response);
    this.response ??= response;
    if (this.phase === 'setting-up' && !this.cancelled) {
      this.follow(this.info);
      this.connect(dialog, media, response).accepted(response);
      return this.answering.resolve(this);
    }
    // RFC 3261 13.2.2.4, 15: an answer that is not wanted is acknowledged and then ended.
    const isFirst = this.phase === 'setting-up';
    this.link.ack(ackInDialog(dialog, cseqOf(response).number));
    this.link.start(requestInDialog(dialog, 'BYE').request, ({ status }) => {
      if (isFirst && status >= 200) this.end({ reason: 'cancelled' });
    });
  }

  private refused(attempt: Attempt, response: SipResponse, origin: ResponseOrigin): void {
    const isFirstTry = attempt.timer.minSeconds === undefined;
    const timer = response.status === 422 && isFirstTry && offerAfter422(response, attempt.timer);
    if (timer && !this.cancelled) {
      // RFC 4028 7.3: the same request, with the next sequence number.
      const cseq = formatCSeq({ method: 'INVITE', number: cseqOf(attempt.invite).number + 1 });
      return this.send({ ...attempt, timer, invite: withHeader(attempt.invite, 'CSeq', cseq) });
    }
    this.response = response;
    if (this.cancelled && response.status === 487) return this.end({ reason: 'cancelled' });
    this.end({ reason: origin.local ? 'failed' : 'refused', error: this.link.failure(response, origin) });
  }
}
