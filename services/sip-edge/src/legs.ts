import { identify, OVERLOADED } from '@wilco/contracts';
import { priorityCallIn, readSdp } from '@wilco/mcptt';
import type { RecordHost } from '@wilco/platform';
import { dialogId, dialogIdOf, fromTagOf, receiveInDialog, type Dialog } from '@wilco/sip';
import type { EdgeContext, Received } from './context';
import { Bodies } from './domain/bodies';
import { earlyDialogOf } from './domain/leg/early-dialogs';
import { answerEarlyOffer, receiveAck, receiveBye, receiveOffer } from './domain/leg/in-dialog';
import { offerCall, readInvite, withdrawCall } from './domain/leg/incoming-call';
import { answerInfo } from './domain/leg/info-package';
import { receive, wake } from './domain/leg/leg-events';
import { invitationAnswered } from './domain/leg/outgoing-call';
import { requestAnswered, sendWaiting } from './domain/leg/own-requests';
import { receivePrack } from './domain/leg/ringing';
import type { LegEffect, LegStep, SipLeg } from './domain/leg/sip-leg';
import { refusing, refusingBecause, type Reply } from './domain/reply';
import type { Arrival } from './domain/trust';
import { insisting } from './insist';
import { LegTransactions } from './leg-transactions';
import { askAsSender, ownerAt } from './senders';

const MOST_WAITING_REQUESTS = 1000;

/** The SIP dialogs of calls. A handler that resolves with nothing has held its request for a later answer. */
export class Legs {
  private readonly records: RecordHost<'sip-leg', SipLeg, never, LegEffect>;
  /** While the store is away, a stranger's BYE or ACK cannot be told from a client's. */
  private readonly insist = insisting(MOST_WAITING_REQUESTS);

  constructor(private readonly context: EdgeContext) {
    const { edge, platform, stack } = context;
    const insist = insisting();
    const apply: typeof this.records.apply = (leg, rule) => insist(() => this.records.apply(leg, rule));
    const transactions = new LegTransactions(edge, stack, {
      cancelled: (leg) => apply(leg, (step) => withdrawCall(step, edge, 'caller')),
      invitationAnswered: (leg, request, response) =>
        apply(leg, (step) => invitationAnswered(step, edge, request, response)),
      requestAnswered: (leg, response, isLocal) =>
        apply(leg, (step) => requestAnswered(step, edge, response, isLocal)),
    });
    this.records = platform.host<'sip-leg', SipLeg, never, LegEffect>({
      kind: 'sip-leg',
      format: 1,
      receive: (step, message) => receive(step, edge, message),
      onTimer: (step, timer) => wake(step, edge, timer),
      perform: (effect, leg) => transactions.perform(effect, leg),
    });
  }

  /** `target` is what the Request-URI names, where that is no service. */
  async start(
    received: Received,
    target: { group?: string; session?: string } = {},
  ): Promise<Reply | undefined> {
    const { edge, platform } = this.context;
    // A refusal costs least here. Whether a priority call is authorised is for the functions to say.
    const congested = platform.isOverloaded();
    const { overload: mayPass } = edge.settings.calls.priorityExceptions;
    if (congested && !(mayPass && priorityCallIn(received.bodies.info ?? {})))
      return refusing(edge, OVERLOADED);
    const read = readInvite(edge, received.request, received.bodies);
    if ('status' in read) return read;
    const info = { ...read.info, requestUri: read.info.requestUri ?? target.group };
    const call = { ...read, congested, info, rejoins: target.session };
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
      return this.insist(() => this.inDialog(received, id, (step) => receiveBye(step, edge)));
    if (received.request.method === 'PRACK')
      return this.inDialog(received, id, (step) => receivePrack(step, edge, received.request));
    if (received.request.method === 'INFO')
      return this.inDialog(received, id, () => answerInfo(received.request));
    if (received.request.method === 'MESSAGE')
      return this.inDialog(received, id, () =>
        refusingBecause(edge, 403, 'send a MESSAGE outside the dialog'),
      );
    const { sdp, info, location } = received.bodies;
    return this.inDialog(received, id, (step) =>
      receiveOffer(step, edge, received.incoming, sdp, { info, location }),
    );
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
      await this.insist(() =>
        this.inDialog(arrival, id, (step) => void receiveAck(step, this.context.edge, request, answer)),
      );
    }
  }

  private async inDialog(
    arrival: Arrival,
    id: string,
    rule: (step: LegStep) => Reply | undefined,
  ): Promise<Reply | undefined> {
    const { request } = arrival;
    const known = await this.records.apply(id, (step) => step.state);
    const dialog =
      known?.phase === 'inviting' ? earlyDialogOf(known, fromTagOf(request))?.dialog : known?.dialog;
    if (!known || !dialog || dialogId(dialog) !== dialogIdOf(request)) return { status: 481 };
    const client = await ownerAt(this.context, arrival, known);
    if (!client) return { status: 403 };

    // A client that has the 200 to its BYE may call again at once, and this call must no longer count against N6.
    return this.records.applyAndDeliver(id, (step) => {
      const { state: leg } = step;
      if (!leg) return { status: 481 };
      if (leg.phase === 'inviting') return answerEarlyOffer(this.context.edge, leg, request);
      const checked = receiveInDialog(leg.dialog, request);
      if (!checked.accepted) return { status: checked.status };
      step.callId = leg.callId;
      step.state = { ...leg, dialog: checked.dialog, client };
      const outcome = rule(step);
      sendWaiting(step, this.context.edge);
      return outcome;
    });
  }
}
