import { setTimeout as delay } from 'node:timers/promises';
import { ContentType } from '@wilco/mcptt';
import {
  ackInDialog,
  answerSessionTimer,
  cseqOf,
  offerSessionTimer,
  receiveInDialog,
  receiveResponseInDialog,
  requestInDialog,
  responseTo,
  sessionTimerOf,
  type Dialog,
  type IncomingRequest,
  type MessageContent,
  type SessionTimer,
  type SipRequest,
  type SipResponse,
} from '@wilco/sip';
import { asError, ClientError, RefusedError, TimeoutError } from '../errors';
import type { CallMedia, FloorOffer } from '../media/call-media';
import type { Tamperable } from '../options';
import { refuseMalformed } from '../signalling/bad-request';
import { partText, sdpPart } from '../signalling/bodies';
import { ALLOW, RECV_INFO, type ServerLink } from '../signalling/server-link';
import type { CallEnd } from './call-end';
import { SessionClock } from './session-clock';

export interface SessionListeners {
  /** An INVITE that this client answered has its ACK, or an UPDATE was answered. */
  readonly onConfirmed: (request: SipRequest) => void;
  /** An INFO, or a re-INVITE or UPDATE that was accepted. A malformed body does not undo that. */
  readonly onInformed: (request: SipRequest) => void;
  readonly onEnd: (end: CallEnd) => void;
}

/** What a re-INVITE carries besides the media as they are. */
export interface Modification extends MessageContent {
  readonly floor?: FloorOffer;
}

const TRIES_AFTER_GLARE = 3;

type Negotiation =
  | { readonly phase: 'stable' | 'offered' | 'over' }
  | { readonly phase: 'awaiting-ack'; readonly invite: SipRequest; readonly expectsAnswer: boolean };

/** The dialog of a call that has been answered: re-INVITE, UPDATE, the session timer and BYE. */
export class Session {
  private current: Negotiation = { phase: 'stable' };
  private readonly waitingForTurn: (() => void)[] = [];
  private readonly clock: SessionClock;
  private readonly unroute: () => void;

  constructor(
    private readonly link: ServerLink,
    public dialog: Dialog,
    private readonly media: CallMedia,
    refreshMethod: 'INVITE' | 'UPDATE',
    private readonly listeners: SessionListeners,
  ) {
    this.clock = new SessionClock(
      () => this.refresh(refreshMethod, {}),
      (error) => this.fail(error),
    );
    this.unroute = link.route(dialog.callId, this);
  }

  private get negotiation(): Negotiation {
    return this.current;
  }

  private set negotiation(next: Negotiation) {
    this.current = next;
    for (const wake of this.waitingForTurn.splice(0)) wake();
  }

  /** Takes the 2xx to an INVITE that this client sent. */
  accepted(response: SipResponse): void {
    this.link.ack(ackInDialog(this.dialog, cseqOf(response).number));
    if (this.negotiation.phase === 'over') return;
    this.restartClock(sessionTimerOf(response));
    this.takeAnswer(response);
  }

  /** Answers an INVITE or an UPDATE with 200, or refuses it. Returns what was sent. */
  accept(incoming: IncomingRequest): SipResponse {
    const { request } = incoming;
    const respond = (status: number, content: MessageContent = {}): SipResponse => {
      const response = responseTo(request, status, { ...content, toTag: this.dialog.localTag });
      incoming.respond(response);
      return response;
    };
    const offer = partText(request, ContentType.sdp);
    const isInvite = request.method === 'INVITE';
    if (this.negotiation.phase === 'offered' && (isInvite || offer !== undefined)) return respond(491);
    const timing = answerSessionTimer(request, { seconds: this.link.settings.sessionSeconds });
    if (!timing.accepted) return respond(timing.status, timing);
    // RFC 3261 14.2: an INVITE without an offer asks for one.
    const sdp =
      offer === undefined
        ? isInvite
          ? this.media.offer()
          : undefined
        : this.media.answer(this.wanted(offer));
    if (offer !== undefined && sdp === undefined) return respond(488);

    const parts = sdp === undefined ? [] : [sdpPart(sdp)];
    const response = respond(200, {
      headers: [this.link.contact, ALLOW, RECV_INFO, ...timing.headers],
      parts,
    });
    this.restartClock(timing.timer);
    if (isInvite) {
      this.negotiation = { phase: 'awaiting-ack', invite: request, expectsAnswer: offer === undefined };
      incoming.onAckTimeout(() => this.fail(new TimeoutError('the server did not acknowledge the answer')));
    } else {
      this.media.keepAlive();
      this.listeners.onConfirmed(request);
    }
    return response;
  }

  receive(incoming: IncomingRequest): void {
    const { request } = incoming;
    const check = receiveInDialog(this.dialog, request);
    if (!check.accepted) return incoming.respond(responseTo(request, check.status));
    this.dialog = check.dialog;
    if (request.method === 'INVITE' || request.method === 'UPDATE') {
      try {
        if (this.accept(incoming).status === 200) this.inform(request);
      } catch (error) {
        this.link.emit('fault', refuseMalformed(incoming, error));
      }
    } else if (request.method === 'INFO') {
      incoming.respond(responseTo(request, 200));
      this.inform(request);
    } else if (request.method === 'BYE') {
      incoming.respond(responseTo(request, 200));
      this.listeners.onEnd({ reason: 'released', bye: request });
    } else {
      incoming.respond(responseTo(request, request.method === 'OPTIONS' ? 200 : 405, { headers: [ALLOW] }));
    }
  }

  receiveAck(ack: SipRequest): void {
    if (this.negotiation.phase !== 'awaiting-ack') return;
    const { invite, expectsAnswer } = this.negotiation;
    if (cseqOf(ack).number !== cseqOf(invite).number) return;
    this.negotiation = { phase: 'stable' };
    if (!expectsAnswer) this.media.keepAlive();
    else if (!this.takeAnswer(ack)) return;
    this.listeners.onConfirmed(invite);
  }

  /** RFC 3261 14.1: it waits for an INVITE that is under way, and is sent again if it crosses the server's. */
  async modify(change: Modification, options: Tamperable, ownsCallId: boolean): Promise<SipResponse> {
    for (let tries = 0; ; tries++) {
      while (this.negotiation.phase === 'offered' || this.negotiation.phase === 'awaiting-ack')
        await new Promise<void>((wake) => this.waitingForTurn.push(wake));
      if (this.negotiation.phase === 'over') throw new ClientError('the call has ended');
      try {
        return await this.refresh('INVITE', options, change);
      } catch (error) {
        if (!(error instanceof RefusedError && error.status === 491) || tries === TRIES_AFTER_GLARE)
          throw error;
        await delay(ownsCallId ? 2100 + Math.random() * 1900 : Math.random() * 2000, undefined, {
          ref: false,
        });
      }
    }
  }

  /** RFC 4028 7.4. A re-INVITE repeats the offer; an UPDATE has none. */
  async refresh(
    method: 'INVITE' | 'UPDATE',
    options: Tamperable,
    change: Modification = {},
  ): Promise<SipResponse> {
    const timer = this.clock.timer ?? { seconds: this.link.settings.sessionSeconds };
    const headers = [this.link.contact, ...offerSessionTimer(timer), ...(change.headers ?? [])];
    const isInvite = method === 'INVITE';
    if (isInvite && this.negotiation.phase === 'stable') this.negotiation = { phase: 'offered' };
    try {
      const parts = isInvite ? [sdpPart(this.media.offer(change.floor)), ...(change.parts ?? [])] : [];
      const response = await this.link.demand(this.nextRequest(method, { headers, parts }), options);
      this.dialog = receiveResponseInDialog(this.dialog, response);
      if (isInvite) this.accepted(response);
      else this.restartClock(sessionTimerOf(response));
      return response;
    } catch (error) {
      // RFC 3261 12.2.1.2: the server no longer has the dialog.
      if (error instanceof RefusedError && error.status === 481)
        this.listeners.onEnd({ reason: 'failed', error });
      throw error;
    } finally {
      if (isInvite && this.negotiation.phase === 'offered') this.negotiation = { phase: 'stable' };
    }
  }

  nextRequest(method: string, content: MessageContent = {}): SipRequest {
    const { dialog, request } = requestInDialog(this.dialog, method, content);
    this.dialog = dialog;
    return request;
  }

  close(): void {
    this.negotiation = { phase: 'over' };
    this.clock.stop();
    this.unroute();
  }

  /** TS 24.380 14.3.2: the answer takes up `mc_queueing` only for a client that queues. */
  private wanted(offer: string): string {
    const queues = this.link.settings.queueing || this.media.remote.floor?.queueing;
    return queues ? offer : offer.replace(/;\s*mc_queueing|mc_queueing\s*;?/gi, '');
  }

  private inform(request: SipRequest): void {
    try {
      this.listeners.onInformed(request);
    } catch (error) {
      this.link.emit('fault', asError(error));
    }
  }

  private restartClock(timer: SessionTimer | undefined): void {
    if (this.negotiation.phase !== 'over') this.clock.restart(timer);
  }

  /** RFC 3261 13.2.2.4: an answer cannot be refused, so an unusable one ends the call. */
  private takeAnswer(message: SipRequest | SipResponse): boolean {
    try {
      this.media.takeAnswer(partText(message, ContentType.sdp) ?? '');
    } catch (error) {
      this.fail(asError(error));
      return false;
    }
    this.media.keepAlive();
    return true;
  }

  private fail(error: Error): void {
    if (this.negotiation.phase === 'over') return;
    this.link.start(this.nextRequest('BYE'), () => undefined);
    this.listeners.onEnd({ reason: 'failed', error });
  }
}
