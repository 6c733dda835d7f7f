import { header, headerValues } from '../header/access';
import { callIdOf, cseqOf, fromTagOf, topViaOf, toTagOf } from '../header/mandatory';
import { parseNameAddress } from '../header/name-address';
import { formatWarning } from '../header/warning';
import { newBranch } from '../message/identifiers';
import {
  EMPTY_BODY,
  isRequest,
  type SipHeader,
  type SipMessage,
  type SipRequest,
  type SipResponse,
} from '../message/message';
import { parseEmbeddedMessage, parseMessage } from '../message/parse';
import { SipParseError } from '../message/parse-error';
import { responseTo } from '../message/response';
import { guarded } from '../stack/context';
import type { IncomingRequest, MalformedMessage } from '../stack/sip-stack';
import { ackKey, mergeKey } from '../transaction/matching';
import { isReliable, type Flow } from '../transport/flow';
import { stampVia } from '../transport/return-path';
import type { Connection } from './connection';
import { hasLostBytes } from './content';
import { flowOf, type DrachtioContext } from './context';
import { endsDialog, type Sender } from './dialogs';
import { packResponse, ReceivedRequest, sendResponse, type ReplyPath } from './received-request';
import { Recent } from './recent';
import type { SrfRequest, SrfResponse } from './srf';

export interface ReceivingContext extends DrachtioContext {
  /** For Warning. */
  readonly agent: string;
  readonly onMalformed: (malformed: MalformedMessage) => void;
}

/** RFC 3261 20.43: a warning that is only for people to read. */
const MISCELLANEOUS_WARNING = 399;
const RECENT_REQUESTS = 20_000;
const LAST_CSEQ = 2 ** 31 - 1;

const subscriptionKey = (message: SipMessage, subscriberTag: string | undefined): string =>
  `${callIdOf(message)}\n${subscriberTag}`;

/** Takes each request that the server hands over to the user. */
export class Receiver {
  requestHandler: ((incoming: IncomingRequest) => unknown) | undefined;
  ackHandler: ((ack: SipRequest, flow: Flow) => unknown) | undefined;
  private readonly unacknowledged = new Map<string, NodeJS.Timeout>();
  /** For each SUBSCRIBE that has no answer yet, the NOTIFYs that would overtake it. */
  private readonly subscribing = new Map<string, { held: (() => void)[]; expiry: NodeJS.Timeout }>();
  private readonly origins = new Recent<{ branch: string | undefined; until: number }>(RECENT_REQUESTS);

  constructor(private readonly context: ReceivingContext) {}

  receive(connection: Connection, srfRequest: SrfRequest, response: SrfResponse): void {
    const bytes = Buffer.from(srfRequest.msg.raw);
    if (srfRequest.source === 'application') return this.endedByServer(parseEmbeddedMessage(bytes), 'us');
    const flow = flowOf(srfRequest);
    if (!flow) return;
    const path = { connection, response, flow };
    const request = this.read(bytes);
    if (request instanceof SipParseError) return this.refuse(request, path);
    this.context.observe('received', srfRequest.msg.raw, flow);
    const isCorrupt = hasLostBytes(srfRequest.msg.raw);
    if (request.method === 'ACK') {
      return this.acknowledged(stampVia(isCorrupt ? { ...request, body: EMPTY_BODY } : request, flow), flow);
    }
    if (srfRequest.stackDialogId && endsDialog(request)) this.context.dialogs.forget(request, 'peer');

    const incoming = this.begin(stampVia(request, flow), path, Boolean(srfRequest.stackDialogId));
    srfRequest.on('update', (update, reply) => this.receive(connection, update, reply));
    srfRequest.on('cancel', ({ raw }) => {
      const cancel = parseEmbeddedMessage(Buffer.from(raw));
      if (isRequest(cancel)) incoming.cancelled(cancel);
    });
    if (isCorrupt) this.refuseBinary(incoming);
    else if (this.isMerged(request)) incoming.refuse(482);
    else this.deliver(incoming);
  }

  /** The server makes a subscription's dialog from the 2xx, so a NOTIFY has to follow that. */
  afterSubscribe(request: SipRequest, send: () => void): void {
    const key = subscriptionKey(request, toTagOf(request));
    const pending = request.method === 'NOTIFY' ? this.subscribing.get(key) : undefined;
    if (pending) pending.held.push(send);
    else send();
  }

  close(): void {
    this.requestHandler = this.ackHandler = undefined;
    for (const timer of this.unacknowledged.values()) clearTimeout(timer);
    for (const { expiry } of this.subscribing.values()) clearTimeout(expiry);
  }

  private read(bytes: Buffer): SipRequest | SipParseError {
    try {
      const message = parseMessage(bytes, this.context.limits);
      if (!isRequest(message)) return new SipParseError('Not a request');
      const hazard = hazardIn(message);
      return hazard ? new SipParseError(hazard) : message;
    } catch (error) {
      if (!(error instanceof SipParseError)) throw error;
      return error.request && hazardIn(error.request) ? new SipParseError(error.cause) : error;
    }
  }

  private begin(request: SipRequest, path: ReplyPath, isInDialog: boolean): ReceivedRequest {
    const { dialogs, pinned } = this.context;
    const { flow } = path;
    const release = request.method === 'SUBSCRIBE' && !isInDialog ? this.holdNotifies(request) : undefined;
    const incoming: ReceivedRequest = new ReceivedRequest(this.context, request, path, {
      answered: (response) => {
        if (response.status < 300) {
          const dialog = dialogs.find(request, 'peer');
          if (!isInDialog) dialogs.begin(request, response, 'peer', flow);
          else if (dialog) dialog.flow = flow;
          pinned.accepted(request, flow);
          if (request.method === 'INVITE') this.awaitAck(incoming, response);
        }
        // RFC 3261 17.2.2: over TCP the transaction ends here, and nothing can merge with it any more.
        const hasEnded = isReliable(flow) && request.method !== 'INVITE' && response.status !== 482;
        if (hasEnded) this.origins.delete(mergeKey(request) ?? '');
        release?.();
      },
      withheld: (response) => {
        const { number } = cseqOf(request);
        const rack: SipHeader = ['RAck', `${header(response, 'RSeq')} ${number} INVITE`];
        setImmediate(() => this.speakForPeer('PRACK', number, response, 'peer', flow, [rack]));
      },
      undelivered: (response) => {
        if (request.method !== 'INVITE' || isInDialog || !isSuccess(response)) return;
        this.stopAwaitingAck(response);
        // Not within the user's own call.
        setImmediate(() => this.endedByServer(response, 'peer', flow));
      },
    });
    return incoming;
  }

  /** RFC 3261 8.2.2.2, which the server leaves out. */
  private isMerged(request: SipRequest): boolean {
    const key = mergeKey(request);
    if (key === undefined) return false;
    const { branch } = topViaOf(request).parameters;
    const [first, now] = [this.origins.get(key), performance.now()];
    if (first && first.until > now && first.branch !== branch) return true;
    this.origins.set(key, { branch, until: now + this.context.transactionMs });
    return false;
  }

  private holdNotifies(subscribe: SipRequest): () => void {
    const key = subscriptionKey(subscribe, fromTagOf(subscribe));
    const held: (() => void)[] = [];
    const release = (): void => {
      clearTimeout(expiry);
      if (this.subscribing.get(key)?.held === held) this.subscribing.delete(key);
      for (const send of held.splice(0)) send();
    };
    const expiry = setTimeout(release, this.context.transactionMs).unref();
    this.subscribing.set(key, { held, expiry });
    return release;
  }

  private deliver(incoming: ReceivedRequest): void {
    const { requestHandler } = this;
    if (!requestHandler) return incoming.refuse(503);
    guarded(
      () => requestHandler(incoming),
      (error) => {
        this.context.report(error);
        incoming.refuse(500);
      },
    );
  }

  private awaitAck(incoming: ReceivedRequest, response: SipResponse): void {
    this.stopAwaitingAck(response);
    const timeOut = (): void => {
      this.stopAwaitingAck(response);
      incoming.ackTimedOut();
    };
    this.unacknowledged.set(ackKey(response), setTimeout(timeOut, this.context.transactionMs).unref());
  }

  private stopAwaitingAck(message: SipMessage): void {
    const key = ackKey(message);
    clearTimeout(this.unacknowledged.get(key));
    this.unacknowledged.delete(key);
  }

  private acknowledged(ack: SipRequest, flow: Flow): void {
    this.stopAwaitingAck(ack);
    guarded(() => this.ackHandler?.(ack, flow), this.context.report);
  }

  /** The server has sent BYE by itself, or has not sent a 2xx. */
  private endedByServer(message: SipMessage, sender: Sender, lastFlow?: Flow): void {
    const dialog = this.context.dialogs.find(message, sender);
    const flow = dialog?.flow ?? lastFlow;
    if (dialog) dialog.state = 'ended';
    if (flow) this.speakForPeer('BYE', LAST_CSEQ, message, sender, flow);
  }

  /** The user knows only SIP, so it is told by a request in the message's dialog, whose answer goes nowhere. */
  private speakForPeer(
    method: string,
    cseq: number,
    message: SipMessage,
    sender: Sender,
    flow: Flow,
    more: SipHeader[] = [],
  ): void {
    const [peer, us] = sender === 'peer' ? ['From', 'To'] : ['To', 'From'];
    const headers: SipHeader[] = [
      ['Via', `SIP/2.0/${flow.transport.toUpperCase()} drachtio.invalid;branch=${newBranch()}`],
      ['From', header(message, peer) ?? ''],
      ['To', header(message, us) ?? ''],
      ['Call-ID', callIdOf(message)],
      ['CSeq', `${cseq} ${method}`],
      ...more,
    ];
    const request = { method, uri: `sip:${this.context.agent}`, headers, body: EMPTY_BODY };
    const ignore = (): void => undefined;
    const events = { answered: ignore, undelivered: ignore, withheld: ignore };
    this.deliver(new ReceivedRequest(this.context, request, { flow }, events));
  }

  private refuseBinary({ request, flow, respond }: ReceivedRequest): void {
    const error = new SipParseError('Body is not UTF-8 text');
    respond(this.refusal(request, 415, error.cause));
    this.context.onMalformed({ error, flow, answered: true });
  }

  private refuse(error: SipParseError, path: ReplyPath): void {
    const response = error.request && this.refusal(error.request, error.status, error.cause);
    const packed = response && packResponse(response);
    const answered = response !== undefined && packed !== undefined && !(packed instanceof Error);
    if (answered) sendResponse(this.context, path, response, packed, () => undefined);
    this.context.onMalformed({ error, flow: path.flow, answered });
  }

  private refusal(request: SipRequest, status: number, text: string): SipResponse {
    const warning = formatWarning({ code: MISCELLANEOUS_WARNING, agent: this.context.agent, text });
    return responseTo(request, status, { headers: [['Warning', warning]] });
  }
}

const isSuccess = ({ status }: SipResponse): boolean => status >= 200 && status < 300;

/** The server aborts when it is told to answer such a request, so it gets no answer. */
function hazardIn(request: SipRequest): string | undefined {
  if (request.method !== 'INVITE' && request.method !== 'SUBSCRIBE') return undefined;
  if (!parseNameAddress(header(request, 'From') ?? '')?.parameters.tag) return 'Missing From tag';
  const [contact] = headerValues(request, 'Contact');
  const isSip = contact === undefined || /^sips?:/i.test(parseNameAddress(contact)?.uri ?? '');
  return isSip ? undefined : 'Contact is not a SIP URI';
}
