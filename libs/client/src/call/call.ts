import { EventEmitter } from 'node:events';
import type {
  AmrWbFrame,
  FloorMessage,
  FloorMessageBody,
  FloorMessageType,
  GroupId,
  McpttInfo,
  MediaDescription,
} from '@wilco/mcptt';
import {
  hasToken,
  type Dialog,
  type MessageContent,
  type SipMessage,
  type SipRequest,
  type SipResponse,
} from '@wilco/sip';
import { deferred } from '../deferred';
import { ClientError, RefusedError, warningCodesOf } from '../errors';
import { Inbox } from '../inbox';
import { CallMedia } from '../media/call-media';
import type { FloorAnswer, FloorMessageOf, FloorState, OtherTalker } from '../media/floor-participant';
import type { VoicePacket } from '../media/voice-stream';
import { aliasOf, type Tamperable } from '../options';
import { infoOf } from '../signalling/bodies';
import type { ServerLink } from '../signalling/server-link';
import type { CallEnd } from './call-end';
import { priorityAfter, type CallPriority, type Urgency } from './priority';
import { downgradeRequest, FLOOR_INDICATORS, upgradeRequest } from './priority-requests';
import type { DowngradeOptions, PriorityOutcome, PriorityRequest, UpgradeOptions } from './priority-requests';
import { Session } from './session';

interface CallEvents {
  floor: [message: FloorMessage];
  voice: [packet: VoicePacket];
  /** The server's re-INVITE or UPDATE is complete. */
  modified: [request: SipRequest];
  /** Of the server's INFO, re-INVITE or UPDATE. */
  info: [info: McpttInfo, request: SipRequest];
  /** The call's priority has changed, for the reason in `info`. */
  priority: [priority: CallPriority, info: McpttInfo];
}

interface Connected {
  readonly phase: 'connected';
  readonly session: Session;
  readonly media: CallMedia;
}

type CallState =
  { readonly phase: 'setting-up' } | Connected | { readonly phase: 'ended'; readonly end: CallEnd };

const INFO_FOLLOWS = 149;
/** A minute of speech. */
const VOICE_PACKETS_KEPT = 3000;

/** What calls have in common, whoever placed them. */
export abstract class Call extends EventEmitter<CallEvents> {
  protected state: CallState = { phase: 'setting-up' };
  protected readonly answering = deferred<this>();
  private readonly ending = deferred<CallEnd>();
  /** Resolves with the call. Rejects if it ends first. */
  readonly answered: Promise<this> = this.answering.promise;
  /** Never rejects. */
  readonly ended: Promise<CallEnd> = this.ending.promise;
  readonly floorInbox: Inbox<FloorMessage>;
  readonly voiceInbox: Inbox<VoicePacket>;

  /** That of the group, as far as this client has been told. */
  priority: CallPriority = 'normal';
  protected abstract readonly sessionType: string | undefined;
  protected abstract readonly isOutgoing: boolean;
  private lastIdentity: string | undefined;
  private readonly infoInbox: Inbox<{ readonly info: McpttInfo; readonly method: string }>;

  protected constructor(
    protected readonly link: ServerLink,
    readonly group: GroupId | undefined,
  ) {
    super();
    const { mcpttId: owner, timeoutMs } = link.settings;
    this.floorInbox = new Inbox({ owner, timeoutMs, capacity: 256, describe: ({ type }) => type });
    this.voiceInbox = new Inbox({ owner, timeoutMs, capacity: VOICE_PACKETS_KEPT, describe: () => 'voice' });
    this.infoInbox = new Inbox({ owner, timeoutMs, capacity: 16, describe: ({ method }) => method });
  }

  get phase(): CallState['phase'] {
    return this.state.phase;
  }

  get floor(): FloorState {
    return this.state.phase === 'connected' ? this.state.media.floor.state : { holder: 'unknown' };
  }

  /** Its place, from 1, while this client's request waits. */
  get queuePosition(): number | undefined {
    return this.state.phase === 'connected' ? this.state.media.floor.queuePosition : undefined;
  }

  get otherTalkers(): readonly OtherTalker[] {
    return this.state.phase === 'connected' ? this.state.media.floor.otherTalkers : [];
  }

  /** The server's latest offer or answer. */
  get remoteMedia(): MediaDescription {
    return this.connected().media.remote;
  }

  /** The server's Contact (TS 24.379 4.5). It is kept after the end, for a rejoin. */
  get sessionIdentity(): string {
    return this.lastIdentity ?? this.connected().session.dialog.remoteTarget;
  }

  /** Resolves with the server's answer. Floor messages from before the request are cleared from the inbox. */
  async requestFloor({ priority, alias }: { priority?: number; alias?: string } = {}): Promise<FloorAnswer> {
    const { floor } = this.connected().media;
    this.floorInbox.clear();
    return floor.request(priority, { functionalAlias: aliasOf(alias, this.link.settings.domain) });
  }

  /** Asks the server. Undefined if no request of this client's waits. */
  async askQueuePosition(): Promise<number | undefined> {
    return this.connected().media.floor.askPosition();
  }

  /** Makes the call an emergency or imminent peril call. For the floor, await `floorGranted` next. */
  async upgrade(urgency: Urgency, options: UpgradeOptions = {}): Promise<PriorityOutcome> {
    const { implicitRequest = true } = options;
    const { queueing, priority } = this.remoteMedia.floor ?? {};
    const request = upgradeRequest(this.context, urgency, options);
    if (!implicitRequest) return this.changePriority(request, options);
    this.floorInbox.clear();
    return this.changePriority({ ...request, floor: { queueing, priority, implicitRequest } }, options);
  }

  /** Cancels the group's emergency or imminent peril. The call goes on. */
  async downgrade(urgency: Urgency, options: DowngradeOptions = {}): Promise<PriorityOutcome> {
    return this.changePriority(downgradeRequest(this.context, urgency, options), options);
  }

  /** The info of the server's next INFO, re-INVITE or UPDATE that has any. */
  async nextInfo(timeoutMs?: number): Promise<McpttInfo> {
    return (await this.infoInbox.next('info', () => true, timeoutMs)).info;
  }

  /** Resolves when the floor is idle or another's, or the call has ended. */
  async releaseFloor(): Promise<void> {
    if (this.state.phase === 'connected') await this.state.media.floor.release();
  }

  /** For an implicit request, which is granted in the SDP answer or by a Floor Granted. */
  async floorGranted(timeoutMs?: number): Promise<void> {
    await this.answered;
    if (this.floor.holder !== 'self') await this.nextFloor('granted', timeoutMs);
  }

  /** Sends a frame every 20 ms for as long as the floor is held. Resolves with the number sent. */
  async talk(frames: Iterable<AmrWbFrame>): Promise<number> {
    const { voice } = this.connected().media;
    if (this.floor.holder !== 'self') throw new ClientError('talking needs the floor');
    return voice.play(frames, () => this.floor.holder === 'self');
  }

  /** As `talk`, whoever holds the floor. */
  async sendVoice(frames: Iterable<AmrWbFrame>): Promise<number> {
    return this.connected().media.voice.play(frames, () => this.phase === 'connected');
  }

  /** Sends one floor message as it is given, with no repeats. */
  sendFloor(body: FloorMessageBody): void {
    this.connected().media.sendFloor(body);
  }

  /** The next floor message of this type. Those before it are passed over. */
  nextFloor<Type extends FloorMessageType>(type: Type, timeoutMs?: number): Promise<FloorMessageOf<Type>> {
    const next = this.floorInbox.next(`floor ${type}`, (message) => message.type === type, timeoutMs);
    return next as Promise<FloorMessageOf<Type>>;
  }

  nextVoice(timeoutMs?: number): Promise<VoicePacket> {
    return this.voiceInbox.next('voice', () => true, timeoutMs);
  }

  /** Whole packets, until they hold `count` frames. */
  async nextFrames(count: number, timeoutMs?: number): Promise<AmrWbFrame[]> {
    const frames: AmrWbFrame[] = [];
    while (frames.length < count) {
      const what = `voice frame ${frames.length + 1} of ${count}`;
      frames.push(...(await this.voiceInbox.next(what, () => true, timeoutMs)).frames);
    }
    return frames;
  }

  /** Refreshes the session now, as the session timer does by itself. */
  async refresh(method: 'INVITE' | 'UPDATE', options: Tamperable = {}): Promise<SipResponse> {
    return this.connected().session.refresh(method, options);
  }

  /** Sends any request but an INVITE in the call's dialog, and resolves with its final response. */
  async request(method: string, content?: MessageContent): Promise<SipResponse> {
    return this.link.exchange(this.connected().session.nextRequest(method, content));
  }

  /** Leaves the call, in whatever way its state calls for. Rejects if the BYE gets no 2xx. */
  async hangUp(options: Tamperable = {}): Promise<void> {
    if (this.state.phase === 'setting-up') return this.abandon();
    if (this.state.phase === 'ended') return;
    const { session, media } = this.state;
    media.close(); // RFC 3261 15.1.1
    try {
      await this.link.demand(session.nextRequest('BYE'), options);
    } catch (error) {
      // Two BYEs that cross have both done their job.
      if (!(error instanceof RefusedError && error.status === 481 && this.phase === 'ended')) throw error;
    } finally {
      this.end({ reason: 'hung-up' });
    }
  }

  /** Drops the call without telling the server. */
  close(): void {
    this.end({ reason: 'closed' });
  }

  /** Gives up a call that has not been answered. */
  protected abstract abandon(): Promise<void>;

  protected openMedia(): Promise<CallMedia> {
    return CallMedia.open(this.link, {
      onFloor: (message) => {
        this.floorInbox.push(message);
        this.emit('floor', message);
      },
      onVoice: (packet) => {
        this.voiceInbox.push(packet);
        this.emit('voice', packet);
      },
      onMalformed: (error) => this.link.emit('fault', error),
    });
  }

  /** `peer` is the server's INVITE or 2xx. */
  protected connect(dialog: Dialog, media: CallMedia, peer: SipMessage): Session {
    const refreshMethod = hasToken(peer, 'Allow', 'UPDATE') ? 'UPDATE' : 'INVITE';
    const session = new Session(this.link, dialog, media, refreshMethod, {
      onConfirmed: (request) => {
        this.answering.resolve(this);
        if (request !== peer) this.emit('modified', request);
      },
      onInformed: (request) => this.informed(request),
      onEnd: (end) => this.end(end),
    });
    this.state = { phase: 'connected', session, media };
    media.floor.indicator = FLOOR_INDICATORS[this.priority];
    return session;
  }

  protected follow(info: McpttInfo): void {
    const priority = priorityAfter(this.priority, info);
    if (priority === this.priority) return;
    this.priority = priority;
    if (this.state.phase === 'connected') this.state.media.floor.indicator = FLOOR_INDICATORS[priority];
    this.emit('priority', priority, info);
  }

  protected end(end: CallEnd): void {
    if (this.state.phase === 'ended') return;
    if (this.state.phase === 'connected') {
      this.lastIdentity = this.sessionIdentity;
      this.state.session.close();
      this.state.media.close();
    }
    this.state = { phase: 'ended', end };
    const why = `the call has ended (${end.reason})`;
    this.floorInbox.close(why);
    this.voiceInbox.close(why);
    this.infoInbox.close(why);
    this.answering.reject('error' in end ? end.error : new ClientError(why));
    this.ending.resolve(end);
  }

  private get context(): Parameters<typeof upgradeRequest>[0] {
    return { settings: this.link.settings, group: this.group, sessionType: this.sessionType };
  }

  private async changePriority(request: PriorityRequest, options: Tamperable): Promise<PriorityOutcome> {
    this.infoInbox.clear();
    const response = await this.connected().session.modify(request, options, this.isOutgoing);
    this.follow(request.info);
    if (!warningCodesOf(response).includes(INFO_FOLLOWS)) return { response, partly: undefined };
    const { info } = await this.infoInbox.next('INFO after warning 149', ({ method }) => method === 'INFO');
    this.follow(info);
    return { response, partly: info };
  }

  private informed(request: SipRequest): void {
    const info = infoOf(request);
    if (Object.values(info).every((value) => value === undefined)) return;
    this.follow(info);
    // An INFO is about this client's own request.
    if (request.method !== 'INFO') this.link.emit('informed', info, request, this.group);
    this.infoInbox.push({ info, method: request.method });
    this.emit('info', info, request);
  }

  private connected(): Connected {
    if (this.state.phase === 'connected') return this.state;
    const { state } = this;
    throw new ClientError(
      state.phase === 'ended' ? `the call has ended (${state.end.reason})` : 'the call has not been answered',
    );
  }
}
