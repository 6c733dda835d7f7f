import { refusal } from '@wilco/contracts';
import { warningText } from '@wilco/mcptt';
import { dialogId, dialogIdOf, toTagOf, type IncomingRequest } from '@wilco/sip';
import type { EdgeContext, Received } from './context';
import { Bodies } from './domain/bodies';
import { ALLOW, sessionNamedBy, SUPPORTED } from './domain/edge';
import { refusing, refusingBecause, type Reply } from './domain/reply';
import {
  acceptHeader,
  ALLOW_EVENTS,
  callsGroupDirectly,
  isNamedInInfo,
  screenBodies,
  screenHeaders,
  screenService,
  serviceNamedBy,
} from './domain/screening';
import type { Arrival } from './domain/trust';
import { Legs } from './legs';
import { Messages } from './messages';
import { Publications } from './publications';
import { RefreshPacer } from './refresh-pacer';
import { Registrar } from './registrar';
import { Subscriptions } from './subscriptions';

const CAPABILITIES: Reply = { status: 200, headers: [ALLOW, ALLOW_EVENTS, acceptHeader(), SUPPORTED] };

type Handled = Reply | undefined | Promise<Reply | undefined>;

/** Screens a request and hands it to whatever serves its method and its Request-URI. */
export class Dispatcher {
  private readonly registrar: Registrar;
  private readonly publications: Publications;
  private readonly subscriptions: Subscriptions;
  private readonly legs: Legs;
  private readonly messages: Messages;
  private readonly pacer = new RefreshPacer();

  constructor(private readonly context: EdgeContext) {
    this.registrar = new Registrar(context);
    this.publications = new Publications(context, this.registrar);
    this.subscriptions = new Subscriptions(context);
    this.legs = new Legs(context);
    this.messages = new Messages(context);
  }

  handle(arrival: Arrival, incoming: IncomingRequest): Handled {
    const { request } = arrival;
    const unfit = screenHeaders(request);
    if (unfit) return unfit;
    const bodies = new Bodies(request);
    const serve = (): Handled =>
      screenBodies(this.context.edge, request, bodies) ?? this.byMethod({ ...arrival, incoming, bodies });
    return this.pacer.pause(arrival)?.then(serve) ?? serve();
  }

  async acknowledge(arrival: Arrival): Promise<void> {
    const tag = toTagOf(arrival.request);
    if (tag !== undefined) await this.legs.acknowledge(arrival, tag);
  }

  private byMethod(received: Received): Handled {
    const { request } = received;
    const { method } = request;
    const tag = method === 'PUBLISH' ? undefined : toTagOf(request);
    if (method === 'OPTIONS') return tag === undefined ? CAPABILITIES : this.probeDialog(received, tag);
    if (method === 'REGISTER') return this.registrar.handle(received);
    if (tag !== undefined) {
      return method === 'SUBSCRIBE'
        ? this.subscriptions.refresh(received, tag)
        : this.legs.continue(received, tag);
    }
    if (['BYE', 'UPDATE', 'PRACK', 'INFO'].includes(method)) return { status: 481 };
    return screenService(this.context.edge, request) ?? this.byService(received);
  }

  /** RFC 3261 12.2.2. A peer sends OPTIONS in a dialog to learn whether we still have it. */
  private async probeDialog(received: Received, tag: string): Promise<Reply> {
    const dialog = (await this.legs.dialogOf(tag)) ?? (await this.subscriptions.dialogOf(tag));
    return dialog && dialogId(dialog) === dialogIdOf(received.request) ? CAPABILITIES : { status: 481 };
  }

  private byService(received: Received): Handled {
    const { edge } = this.context;
    const { method, uri } = received.request;
    const service = serviceNamedBy(edge, uri);
    if (service === undefined) return this.bySessionOrGroup(received);
    if (method === 'PUBLISH' && (service === 'participating' || service === 'terminating')) {
      return this.publications.handle(received, service);
    }
    if (service === 'participating' && method === 'MESSAGE') return this.messages.handle(received);
    if (service === 'participating')
      return method === 'INVITE' ? this.legs.start(received) : this.subscriptions.start(received);
    const reason =
      service === 'preEstablished'
        ? 'pre-established sessions being unsupported'
        : 'partner systems being unsupported';
    return refusing(edge, refusal(403, warningText(100, reason)));
  }

  private bySessionOrGroup(received: Received): Handled {
    const { edge } = this.context;
    const { request, bodies } = received;
    const { method, uri } = request;
    const session = sessionNamedBy(uri);
    if (session !== undefined && method === 'INVITE' && !isNamedInInfo(request, bodies))
      return this.legs.start(received, { session });
    if (session !== undefined && method === 'SUBSCRIBE') return this.subscriptions.start(received, session);
    if (!callsGroupDirectly(edge, request, bodies))
      return refusingBecause(edge, 404, `send requests to ${edge.settings.psi.participating}`); // TS 24.379 6.3.7.1
    return method === 'INVITE'
      ? this.legs.start(received, { group: uri })
      : this.messages.handle(received, uri);
  }
}
