import { ackInDialog, createUacDialog, headerValues, responseTo } from '@wilco/sip';
import type {
  Destination,
  IncomingRequest,
  OutgoingRequest,
  SipRequest,
  SipResponse,
  SipStack,
} from '@wilco/sip';
import type { Edge } from './domain/edge';
import { dismissal } from './domain/leg/outgoing-call';
import type { LegEffect } from './domain/leg/sip-leg';

/** What the transactions of legs tell their records. A promise of false: the leg has no use for this response. */
export interface LegListener {
  cancelled(leg: string): Promise<void>;
  invitationAnswered(leg: string, request: SipRequest, response: SipResponse): Promise<boolean>;
  requestAnswered(leg: string, response: SipResponse, isLocal: boolean): Promise<boolean>;
}

const isSuccess = ({ status }: SipResponse): boolean => status >= 200 && status < 300;

/** Carries out what leg rules decide, and keeps the transactions that are waiting in this replica. */
export class LegTransactions {
  private readonly held = new Map<string, IncomingRequest>();
  private readonly invitations = new Map<string, OutgoingRequest>();

  constructor(
    private readonly edge: Edge,
    private readonly stack: SipStack,
    private readonly listener: LegListener,
  ) {}

  perform(effect: LegEffect, leg: string): void {
    switch (effect.type) {
      case 'hold':
        this.held.set(leg, effect.incoming);
        return effect.incoming.onCancel(() => this.listener.cancelled(leg));
      case 'reply': {
        const incoming = this.held.get(leg);
        if (effect.reply.status >= 200) this.held.delete(leg);
        return incoming?.respond(responseTo(incoming.request, effect.reply.status, effect.reply));
      }
      case 'invite':
        return this.invite(leg, effect);
      case 'cancel':
        return this.invitations.get(leg)?.cancel();
      case 'ack':
        return this.stack.ack(effect.request, effect.destination);
      case 'request':
        return this.request(leg, effect.request, effect.destination);
    }
  }

  private invite(
    leg: string,
    { request, destination, client }: Extract<LegEffect, { type: 'invite' }>,
  ): void {
    const outgoing = this.stack.request(request, destination, async (response) => {
      if (response.status === 100) return;
      if (response.status >= 200 && this.invitations.get(leg) === outgoing) this.invitations.delete(leg);
      let wanted = false;
      try {
        wanted = await this.listener.invitationAnswered(leg, request, response);
      } finally {
        if (!wanted && isSuccess(response)) {
          for (const effect of dismissal(this.edge, client, request, response)) this.perform(effect, leg);
        }
      }
    });
    this.invitations.set(leg, outgoing);
  }

  private request(leg: string, request: SipRequest, destination: Destination): void {
    this.stack.request(request, destination, async (response, { local }) => {
      if (response.status < 200 || request.method === 'BYE' || request.method === 'PRACK') return;
      if ((await this.listener.requestAnswered(leg, response, local)) || request.method !== 'INVITE') return;
      if (!isSuccess(response)) return;
      // The leg has ended or moved. A re-INVITE does not change the route set, so its own Route is the ACK's.
      const dialog = { ...createUacDialog(request, response), routeSet: headerValues(request, 'Route') };
      this.stack.ack(ackInDialog(dialog, dialog.localSeq), destination);
    });
  }
}
