import { EventEmitter } from 'node:events';
import type { ClientId, McpttId, NotifiedConference } from '@wilco/mcptt';
import {
  ackInDialog,
  createUacDialog,
  cseqOf,
  type IncomingRequest,
  type MessageContent,
  type ObservedMessage,
  type SipRequest,
  type SipResponse,
} from '@wilco/sip';
import type { Call } from './call/call';
import { IncomingCall } from './call/incoming-call';
import { OutgoingCall, type CallOptions } from './call/outgoing-call';
import { cancelling, type Urgency } from './call/priority';
import { asError, ClientError } from './errors';
import { Inbox } from './inbox';
import { groupOf, settingsOf, type ClientOptions, type Tamperable } from './options';
import { Affiliations, type AffiliationOutcome, type AffiliationStatuses } from './service/affiliations';
import { Alerts, type Alert, type AlertOptions, type CancelAlertOptions } from './service/alerts';
import { Aliases, type AliasOptions, type AliasOutcome, type AliasStatuses } from './service/aliases';
import {
  Authorisation,
  type LogOffOptions,
  type LogOnOptions,
  type LogOnResult,
  type ServiceSettings,
} from './service/authorisation';
import { readNotice, type Notice } from './service/notices';
import {
  affiliateUser,
  askToAffiliate,
  type GroupChanges,
  type MandatoryChanges,
} from './service/other-users';
import { retryWhile } from './service/reconnect';
import { Subscription, type EventPackage, type SubscribeOptions } from './service/subscription';
import { refuseMalformed } from './signalling/bad-request';
import { infoPart } from './signalling/bodies';
import { locationParts, type Position } from './signalling/position';
import { ServerLink } from './signalling/server-link';

interface ClientEvents {
  call: [call: IncomingCall];
  affiliations: [statuses: AffiliationStatuses];
  aliases: [statuses: AliasStatuses];
  alert: [alert: Alert];
  'alert-cancelled': [alert: Alert, by: McpttId | undefined];
  /** Every MESSAGE, those of alerts included. */
  notice: [notice: Notice];
  /** Every SIP message on the wire, access tokens included. */
  message: [observed: ObservedMessage];
  /** The TCP connection has closed. The client presents its token on a new one. */
  disconnected: [];
  reconnected: [];
  /** The log-on could not be kept alive. */
  lapsed: [error: Error];
  /** Something malformed arrived, or could not be sent. The client goes on. */
  fault: [error: Error];
}

type ClientState =
  | { readonly phase: 'logged-off' }
  | { readonly phase: 'logged-on' | 'reconnecting'; readonly authorisation: Authorisation };

/** An on-network MCPTT client (TS 24.379) that talks to its server directly, with no IMS core between. */
export class McpttClient extends EventEmitter<ClientEvents> {
  readonly mcpttId: McpttId;
  readonly clientId: ClientId;
  readonly callInbox: Inbox<IncomingCall>;
  readonly noticeInbox: Inbox<Notice>;
  private state: ClientState = { phase: 'logged-off' };
  private groups: Affiliations;
  private ownAliases: Aliases;
  private readonly alerts: Alerts;
  private readonly calls = new Set<Call>();
  private readonly subscriptions = new Set<Subscription>();

  /** Opens the SIP socket. Nothing is sent until `logOn`. */
  static async start(options: ClientOptions): Promise<McpttClient> {
    const onMessage = (observed: ObservedMessage): void => void client.emit('message', observed);
    const client: McpttClient = new McpttClient(await ServerLink.open(settingsOf({ ...options, onMessage })));
    return options.onMessage ? client.on('message', options.onMessage) : client;
  }

  private constructor(private readonly link: ServerLink) {
    super();
    const { mcpttId, clientId, timeoutMs } = link.settings;
    this.mcpttId = mcpttId;
    this.clientId = clientId;
    this.callInbox = new Inbox({ owner: mcpttId, timeoutMs, capacity: 16, describe: ({ phase }) => phase });
    this.groups = this.newAffiliations();
    this.ownAliases = this.newAliases();
    this.noticeInbox = new Inbox({
      owner: mcpttId,
      timeoutMs,
      capacity: 64,
      describe: ({ info }) => JSON.stringify(info),
    });
    this.alerts = new Alerts(link, {
      onRaised: (alert) => this.emit('alert', alert),
      onCancelled: (alert, by) => this.emit('alert-cancelled', alert, by),
    });
    link.on('message', (request) => this.receiveMessage(request));
    link.on('invite', (incoming) => this.receiveInvite(incoming));
    link.on('connection-lost', () => this.reconnect());
    link.on('fault', (error) => this.emit('fault', error));
  }

  /** As last notified, by group ID. Empty until `affiliate` or `followAffiliations`. */
  get affiliations(): AffiliationStatuses {
    return this.groups.statuses;
  }

  /** As last notified. Empty until `activateAliases`. */
  get aliases(): AliasStatuses {
    return this.ownAliases.statuses;
  }

  /** Other users' alerts that this client has been told of, and that still stand. */
  get openAlerts(): Alert[] {
    return [...this.alerts.open.values()];
  }

  /** REGISTER, then PUBLISH of the settings. Both are refreshed until `logOff` or `close`. */
  async logOn(options: LogOnOptions = {}): Promise<LogOnResult> {
    const authorisation = new Authorisation(this.link, options, (error) => this.lapse(authorisation, error));
    const result = await authorisation.logOn().catch((error: unknown) => {
      authorisation.stop();
      throw error;
    });
    if (this.state.phase !== 'logged-off') this.state.authorisation.stop();
    this.state = { phase: 'logged-on', authorisation };
    return result;
  }

  /** Leaves every call, ends every subscription and logs off. */
  async logOff(options: LogOffOptions = {}): Promise<void> {
    if (this.state.phase === 'logged-off') return;
    const { authorisation } = this.state;
    this.state = { phase: 'logged-off' };
    if (!options.only) {
      await Promise.allSettled([
        ...[...this.calls].map((call) => call.hangUp()),
        ...[...this.subscriptions].map((subscription) => subscription.unsubscribe()),
        this.groups.unsubscribe(),
        this.ownAliases.unsubscribe(),
      ]);
    }
    await authorisation.logOff(options).finally(() => this.forgetLogOn());
  }

  async publishSettings(changes: ServiceSettings, options: Tamperable = {}): Promise<SipResponse> {
    if (this.state.phase === 'logged-off') throw new ClientError('the client is not logged on');
    return this.state.authorisation.publishSettings(changes, options);
  }

  /** Asks for exactly these groups, leaving all others, and resolves when the server has decided on each. */
  affiliate(groups: readonly string[], options: Tamperable = {}): Promise<AffiliationOutcome> {
    return this.groups.change(groups, options);
  }

  /** Follows this client's affiliations without changing them: for those that the server makes at log-on. */
  followAffiliations(): Promise<AffiliationStatuses> {
    return this.groups.follow();
  }

  /** Changes another user's affiliations without asking that user. */
  async affiliateUser(user: string, changes: MandatoryChanges): Promise<AffiliationOutcome> {
    const subscription = await this.subscribe('presence', { about: user });
    try {
      return await affiliateUser(this.link, subscription, user, changes);
    } finally {
      await subscription.unsubscribe().catch(() => undefined);
    }
  }

  /** Asks another user to change their affiliations. They get a notice with a `command`. */
  askToAffiliate(user: string, changes: GroupChanges): Promise<void> {
    return askToAffiliate(this.link, user, changes);
  }

  /** Asks for exactly these functional aliases, and resolves when the server has decided on each. */
  activateAliases(aliases: readonly string[], options: AliasOptions = {}): Promise<AliasOutcome> {
    return this.ownAliases.change(aliases, options);
  }

  /** Resolves on the server's receipt. */
  raiseAlert(group: string, options: AlertOptions = {}): Promise<void> {
    return this.alerts.raise(group, options);
  }

  /** Resolves on the server's receipt. */
  cancelAlert(group: string, options: CancelAlertOptions = {}): Promise<void> {
    return this.alerts.cancel(group, options);
  }

  /** TS 24.379 12.1.1.5: ends a group's emergency or imminent peril from outside its call. */
  async cancelUrgency(group: string, urgency: Urgency, options: Tamperable = {}): Promise<void> {
    const requestUri = groupOf(group, this.link.settings.domain);
    await this.link.tell(
      [infoPart({ requestUri, clientId: this.clientId, ...cancelling(urgency) })],
      options,
    );
  }

  /** 13.3.4. The server keeps the latest. */
  async reportLocation(position: Position, options: Tamperable = {}): Promise<void> {
    await this.link.tell([infoPart({ clientId: this.clientId }), ...locationParts(position, false)], options);
  }

  /** Who is in the call now (10.1.3.2). To follow that, `subscribe` to `conference`. */
  async roster({ group, sessionIdentity }: Call): Promise<NotifiedConference> {
    const subscription = await this.subscribe('conference', {
      about: group,
      session: sessionIdentity,
      expires: 0,
    });
    const { conference } = await subscription.next().finally(() => subscription.stop());
    if (!conference) throw new ClientError('the server sent no roster');
    return conference;
  }

  /** The next MESSAGE that matches. Those before it are passed over. */
  nextNotice(matches: (notice: Notice) => boolean = () => true, timeoutMs?: number): Promise<Notice> {
    return this.noticeInbox.next('such MESSAGE', matches, timeoutMs);
  }

  async subscribe(event: EventPackage, options: SubscribeOptions = {}): Promise<Subscription> {
    const subscription = new Subscription(this.link, event, options);
    return track(this.subscriptions, subscription).start();
  }

  /** Starts or joins a group call. Await its `answered`. */
  call(group: string, options: CallOptions = {}): OutgoingCall {
    return track(this.calls, new OutgoingCall(this.link, groupOf(group, this.link.settings.domain), options));
  }

  /** The next call that was offered, whether or not it has been answered yet. */
  nextCall(timeoutMs?: number): Promise<IncomingCall> {
    return this.callInbox.next('call', () => true, timeoutMs);
  }

  /** A request to the participating function from this client, for `request`. */
  createRequest(method: string, content?: MessageContent): SipRequest {
    return this.link.serviceRequest(method, content);
  }

  /** Sends any request and resolves with its final response. A 2xx to an INVITE is only acknowledged. */
  async request(request: SipRequest): Promise<SipResponse> {
    const response = await this.link.exchange(request);
    if (request.method === 'INVITE' && response.status < 300) {
      this.link.ack(ackInDialog(createUacDialog(request, response), cseqOf(request).number));
    }
    return response;
  }

  /** Closes every socket without a word to the server, as a flat battery would. Closing twice is harmless. */
  async close(): Promise<void> {
    if (this.state.phase !== 'logged-off') this.state.authorisation.stop();
    this.state = { phase: 'logged-off' };
    this.groups.stop();
    this.ownAliases.stop();
    for (const call of this.calls) call.close();
    for (const subscription of this.subscriptions) subscription.stop();
    this.callInbox.close('the client is closed');
    this.noticeInbox.close('the client is closed');
    await this.link.close();
  }

  private receiveInvite(incoming: IncomingRequest): void {
    let call: IncomingCall | undefined;
    try {
      call = IncomingCall.admit(this.link, incoming);
    } catch (error) {
      this.emit('fault', refuseMalformed(incoming, error));
    }
    if (!call) return;
    const published = this.state.phase === 'logged-off' ? undefined : this.state.authorisation.answerMode;
    const isAutomatic = this.link.settings.autoAnswer ?? (call.answerMode ?? published) === 'automatic';
    this.callInbox.push(track(this.calls, call));
    this.emit('call', call);
    this.link.emit('informed', call.info, call.invite, call.group);
    if (isAutomatic) void call.answer();
    else call.ring();
  }

  private receiveMessage(request: SipRequest): void {
    let notice: Notice;
    try {
      notice = readNotice(request);
    } catch (error) {
      return void this.emit('fault', asError(error));
    }
    this.link.emit('informed', notice.info, request, notice.info.callingGroupId);
    this.noticeInbox.push(notice);
    this.emit('notice', notice);
  }

  private reconnect(): void {
    if (this.state.phase !== 'logged-on') return;
    const { authorisation } = this.state;
    const reconnecting: ClientState = { phase: 'reconnecting', authorisation };
    this.state = reconnecting;
    this.emit('disconnected');
    retryWhile(
      () => this.state === reconnecting,
      () =>
        authorisation
          .presentAgain()
          .then(() => this.groups.restore())
          .then(() => this.ownAliases.restore()),
    ).then(
      (succeeded) => {
        if (!succeeded) return;
        this.state = { phase: 'logged-on', authorisation };
        this.emit('reconnected');
      },
      (error: unknown) => this.lapse(authorisation, asError(error)),
    );
  }

  private lapse(authorisation: Authorisation, error: Error): void {
    if (this.state.phase === 'logged-off' || this.state.authorisation !== authorisation) return;
    authorisation.stop();
    this.state = { phase: 'logged-off' };
    this.forgetLogOn();
    this.emit('lapsed', error);
  }

  private forgetLogOn(): void {
    this.groups.stop();
    this.groups = this.newAffiliations();
    this.ownAliases.stop();
    this.ownAliases = this.newAliases();
    this.alerts.open.clear();
  }

  private newAliases(): Aliases {
    return new Aliases(this.link, {
      onChange: (statuses) => this.emit('aliases', statuses),
      onLapsed: (error) => this.emit('fault', error),
    });
  }

  private newAffiliations(): Affiliations {
    return new Affiliations(this.link, {
      onChange: (statuses) => this.emit('affiliations', statuses),
      onLapsed: (error) => this.emit('fault', error),
    });
  }
}

/** Keeps `item` in the set until it has ended. */
function track<Base extends { readonly ended: Promise<unknown> }, Item extends Base>(
  set: Set<Base>,
  item: Item,
): Item {
  set.add(item);
  void item.ended.then(() => set.delete(item));
  return item;
}
