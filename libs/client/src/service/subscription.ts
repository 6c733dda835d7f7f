import { EventEmitter } from 'node:events';
import { ContentType, MAX_EXPIRES, toClientId, writeClientFilter } from '@wilco/mcptt';
import {
  callIdOf,
  createUacDialog,
  cseqOf,
  fromTagOf,
  header,
  parseExpires,
  parseParameterised,
  requestInDialog,
  responseTo,
  toTagOf,
  type Dialog,
  type IncomingRequest,
  type MessageContent,
  type SipRequest,
  type SipResponse,
} from '@wilco/sip';
import { deferred } from '../deferred';
import { ClientError, RefusedError } from '../errors';
import { Inbox } from '../inbox';
import { uriOf, type Tamperable } from '../options';
import { refuseMalformed } from '../signalling/bad-request';
import { infoPart } from '../signalling/bodies';
import { Refresher } from '../signalling/refresher';
import { ALLOW, type ServerLink } from '../signalling/server-link';
import { describeNotification, readNotification, type Notification } from './notification';

const BODY_TYPES = {
  presence: ContentType.pidf,
  'poc-settings': ContentType.pocSettings,
  conference: ContentType.conferenceInfo,
} as const;
export type EventPackage = keyof typeof BODY_TYPES;

export interface SubscribeOptions extends Tamperable {
  /** Whose state is wanted; by default the client's own user's. With `conference`, the group. */
  readonly about?: string;
  /** With `presence`: functional aliases, not affiliations (TS 24.379 9A.2.1.3). */
  readonly aliases?: boolean;
  /** With `conference`: the call's session identity (10.1.3.2). */
  readonly session?: string;
  /** Only the affiliations of these clients (TS 24.379 9.3.2). */
  readonly clients?: readonly string[];
  /** By default for ever. 0 fetches the state once. */
  readonly expires?: number;
}

type SubscriptionState =
  | { readonly phase: 'subscribing' }
  | { readonly phase: 'active'; readonly dialog: Dialog }
  | { readonly phase: 'ended' };

/** RFC 6665, for TS 24.379 7.2.4, 9.2.1.3, 9A.2.1.3 and 10.1.3.2. */
export class Subscription extends EventEmitter<{ notify: [notification: Notification] }> {
  private state: SubscriptionState = { phase: 'subscribing' };
  private lastSequence = -1;
  private readonly request: SipRequest;
  private readonly inbox: Inbox<Notification>;
  private readonly refresher: Refresher;
  private readonly unroute: () => void;
  private readonly ending = deferred<void>();
  readonly ended: Promise<void> = this.ending.promise;

  constructor(
    private readonly link: ServerLink,
    readonly event: EventPackage,
    private readonly options: SubscribeOptions,
  ) {
    super();
    const { mcpttId: owner, timeoutMs } = link.settings;
    const request = link.serviceRequest(
      'SUBSCRIBE',
      this.content(options.expires ?? MAX_EXPIRES),
      options.session,
    );
    this.request = options.tamper?.(request) ?? request;
    this.inbox = new Inbox({ owner, capacity: 64, timeoutMs, describe: describeNotification });
    this.refresher = new Refresher(
      () => this.refresh(),
      () => this.stop(),
    );
    this.unroute = link.route(callIdOf(this.request), { receive: (incoming) => this.receive(incoming) });
  }

  get isEnded(): boolean {
    return this.state.phase === 'ended';
  }

  /** Sends the first SUBSCRIBE. Its NOTIFY may overtake the response. */
  async start(): Promise<this> {
    try {
      const response = await this.link.demand(this.request);
      if (this.state.phase === 'subscribing') {
        this.state = { phase: 'active', dialog: createUacDialog(this.request, response) };
        this.refresher.granted(parseExpires(header(response, 'Expires')) ?? 0);
      }
      return this;
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  /** The first NOTIFY that matches. Those before it are passed over. */
  next(
    matches: (notification: Notification) => boolean = () => true,
    timeoutMs?: number,
  ): Promise<Notification> {
    return this.inbox.next(`such NOTIFY for ${this.event}`, matches, timeoutMs);
  }

  async refresh(seconds = this.options.expires ?? MAX_EXPIRES): Promise<SipResponse> {
    if (this.state.phase !== 'active') throw new ClientError(`the ${this.event} subscription has ended`);
    const { dialog, request } = requestInDialog(this.state.dialog, 'SUBSCRIBE', this.content(seconds));
    this.state = { phase: 'active', dialog };
    const response = await this.link.demand(request);
    if (!this.isEnded) this.refresher.granted(parseExpires(header(response, 'Expires')) ?? seconds);
    return response;
  }

  /** Refreshes it. False, and it has ended, if the server has forgotten it. */
  async isStillKnown(): Promise<boolean> {
    try {
      if (!this.isEnded) await this.refresh();
    } catch (error) {
      if (!(error instanceof RefusedError) || error.status >= 500) throw error;
      this.stop();
    }
    return !this.isEnded;
  }

  /** Resolves once the final NOTIFY has come. */
  async unsubscribe(): Promise<void> {
    if (this.isEnded) return;
    try {
      await this.refresh(0);
      if (!this.isEnded) await this.next(({ state }) => state === 'terminated');
    } finally {
      this.stop();
    }
  }

  /** Forgets the subscription without telling the server. */
  stop(): void {
    this.state = { phase: 'ended' };
    this.refresher.stop();
    this.unroute();
    this.inbox.close('the subscription has ended');
    this.ending.resolve();
  }

  private content(seconds: number): MessageContent {
    const { mcpttId, clientId, domain } = this.link.settings;
    const { about = mcpttId, clients, aliases } = this.options;
    const requestType = aliases ? 'functional-alias-status-determination' : undefined;
    const filter = clients && {
      contentType: ContentType.simpleFilter,
      body: writeClientFilter(clients.map(toClientId)),
    };
    return {
      headers: [
        this.link.contact,
        ['Event', this.event],
        ['Accept', BODY_TYPES[this.event]],
        ['Expires', String(seconds)],
      ],
      parts: [
        infoPart({ requestUri: uriOf(about, domain), clientId, requestType }),
        ...(filter ? [filter] : []),
      ],
    };
  }

  private refusalOf(request: SipRequest): number | undefined {
    if (toTagOf(request) !== fromTagOf(this.request)) return 481;
    if (request.method !== 'NOTIFY') return 405;
    if (parseParameterised(header(request, 'Event') ?? '').value !== this.event) return 489;
    if (header(request, 'Subscription-State') === undefined) return 400;
    return cseqOf(request).number < this.lastSequence ? 500 : undefined;
  }

  private receive(incoming: IncomingRequest): void {
    const { request } = incoming;
    const refusal = this.refusalOf(request);
    if (refusal) return incoming.respond(responseTo(request, refusal, { headers: [ALLOW] }));
    let notification: Notification;
    try {
      notification = readNotification(request, this.options.aliases);
    } catch (error) {
      return void this.link.emit('fault', refuseMalformed(incoming, error));
    }
    this.lastSequence = cseqOf(request).number;
    incoming.respond(responseTo(request, 200, { headers: [this.link.contact] }));
    if (notification.expires !== undefined) this.refresher.granted(notification.expires);
    this.emit('notify', notification);
    this.inbox.push(notification);
    if (notification.state === 'terminated') this.stop();
  }
}
