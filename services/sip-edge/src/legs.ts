import { identify } from '@wilco/contracts';
import { readSdp } from '@wilco/mcptt';
import type { RecordHost } from '@wilco/platform';
import { dialogId, dialogIdOf, receiveInDialog, type Dialog } from '@wilco/sip';
import type { EdgeContext, Received } from './context';
import { Bodies } from './domain/bodies';
import { receiveAck, receiveBye, receiveOffer } from './domain/leg/in-dialog';
import { offerCall, readInvite, withdrawCall } from './domain/leg/incoming-call';
import { receive, wake } from './domain/leg/leg-events';
import { invitationAnswered } from './domain/leg/outgoing-call';
import { refreshAnswered } from './domain/leg/session-timer';
import type { LegEffect, LegStep, SipLeg } from './domain/leg/sip-leg';
import { refusing, type Reply } from './domain/reply';
import type { Arrival } from './domain/trust';
import { LegTransactions } from './leg-transactions';
import { askAsSender, ownerAt } from './senders';

/** The SIP dialogs of calls. A handler that resolves with nothing has held its request for a later answer. */
export class Legs {
  private readonly records: RecordHost<'sip-leg', SipLeg, never, LegEffect>;

  constructor(private readonly context: EdgeContext) {
    const { edge, platform, stack } = context;
    const transactions = new LegTransactions(edge, stack, {
      cancelled: (leg) => this.records.apply(leg, (step) => withdrawCall(step, edge, 'caller')),
      invitationAnswered: (leg, request, response) =>
        this.records.apply(leg, (step) => invitationAnswered(step, edge, request, response)),
      refreshAnswered: (leg, response) =>
        this.records.apply(leg, (step) => refreshAnswered(step, edge, response)),
    });
    this.records = platform.host<'sip-leg', SipLeg, never, LegEffect>({
      kind: 'sip-leg',
      format: 1,
      receive: (step, message) => receive(step, edge, message),
      onTimer: (step, timer) => wake(step, edge, timer),
      perform: (effect, leg) => transactions.perform(effect, leg),
    });
  }

  async start(received: Received): Promise<Reply | undefined> {
    const { edge, platform } = this.context;
    const call = readInvite(edge, received.request, received.bodies);
    if ('status' in call) return call;
    const caller = await askAsSender(this.context, received, (origin) =>
      platform.ask(
        identify,
        { origin, info: { clientId: call.info.clientId } },
        { affinity: origin.publicIdentity },
      ),
    );
    if ('refusal' in caller) return refusing(edge, caller.refusal);
    return this.records.apply(call.dialog.localTag, (step) =>
      step.state ? { status: 482 } : void offerCall(step, edge, received.incoming, call, caller),
    );
  }

  async continue(received: Received, id: string): Promise<Reply | undefined> {
    const { edge } = this.context;
    if (received.request.method === 'BYE')
      return this.inDialog(received, id, (step) => receiveBye(step, edge));
    const { sdp } = received.bodies;
    return this.inDialog(received, id, (step) => receiveOffer(step, edge, received.incoming, sdp));
  }

  dialogOf(id: string): Promise<Dialog | undefined> {
    return this.records.apply(id, ({ state }) => (state?.phase === 'inviting' ? undefined : state?.dialog));
  }

  async acknowledge(arrival: Arrival, id: string): Promise<void> {
    const { request } = arrival;
    let answer: ReturnType<typeof readSdp> | undefined;
    try {
      const { sdp } = new Bodies(request);
      answer = sdp === undefined ? undefined : readSdp(sdp);
    } finally {
      // An ACK cannot be refused, so it counts even if its body is malformed.
      await this.inDialog(arrival, id, (step) => void receiveAck(step, this.context.edge, request, answer));
    }
  }

  private async inDialog(
    arrival: Arrival,
    id: string,
    rule: (step: LegStep) => Reply | undefined,
  ): Promise<Reply | undefined> {
    const { request } = arrival;
    const known = await this.records.apply(id, (step) => step.state);
    if (!known || known.phase === 'inviting' || dialogId(known.dialog) !== dialogIdOf(request))
      return { status: 481 };
    const client = await ownerAt(this.context, arrival, known);
    if (!client) return { status: 403 };

    // A client that has the 200 to its BYE may call again at once, and this call must no longer count against N6.
    return this.records.applyAndDeliver(id, (step) => {
      const { state: leg } = step;
      if (!leg || leg.phase === 'inviting') return { status: 481 };
      const checked = receiveInDialog(leg.dialog, request);
      if (!checked.accepted) return { status: checked.status };
      step.callId = leg.callId;
      step.state = { ...leg, dialog: checked.dialog, client };
      return rule(step);
    });
  }
}
