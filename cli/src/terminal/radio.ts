import {
  ClientError,
  type Call,
  type CallOptions,
  type IncomingCall,
  type OutgoingCall,
} from '@wilco/client';
import { QUEUE_POSITION, type FloorMessage, type GroupId } from '@wilco/mcptt';
import { secondsOf } from '../audio/speech-file';
import { UsageError } from '../usage-error';
import { reportCall } from './call-news';
import type { Groups } from './groups';
import { report, type RadioParts } from './parts';
import type { Profile } from './profile';
import { denial, PRIORITIES } from './wording';

const ALREADY_RUNNING = 123;
/** The server ends a wait in its queue sooner, and so does a second press. */
const LONGEST_WAIT_MS = 3_600_000;

/** A handset's calls, and its key to talk. */
export class Radio {
  private readonly calls = new Set<Call>();
  private readonly offered = new Set<IncomingCall>();
  /** The session identity of the last call of each group that this user was in. */
  private readonly sessions = new Map<GroupId | undefined, string>();
  /** Set from the press of the key until the floor is released. */
  private turn: { readonly key: AbortController; readonly over: Promise<void> } | undefined;

  constructor(
    private readonly parts: RadioParts,
    private readonly groups: Groups,
    private readonly profile: Profile,
  ) {
    parts.client.on('call', (call) => this.receive(call));
  }

  get current(): Call | undefined {
    return this.callOf(this.groups.selected);
  }

  callOf(group: GroupId | undefined): Call | undefined {
    return [...this.calls].find((call) => call.group === group);
  }

  async call(options: CallOptions = {}): Promise<OutgoingCall> {
    if (this.current) throw new UsageError('this group has a call already');
    const { client, plan } = this.parts;
    const group = this.groups.current;
    const kind = plan.site.groups.find(({ id }) => id === group)?.kind;
    const call = client.call(group, { kind, alias: this.profile.alias, priority: plan.priority, ...options });
    this.follow(call);
    this.report(call, 'calling');
    const startedAt = performance.now();
    await call.answered;
    const outcome =
      call.warningCodes.includes(ALREADY_RUNNING) || options.session
        ? 'joined the running call'
        : 'connected';
    this.report(call, `${outcome} in ${Math.round(performance.now() - startedAt)} ms`);
    for (const warning of call.warnings.filter((text) => !text.startsWith(`${ALREADY_RUNNING} `)))
      this.report(call, `the server notes: ${warning}`);
    return call;
  }

  async rejoin(): Promise<void> {
    const session = this.sessions.get(this.groups.current);
    if (session === undefined) throw new UsageError('you have not been in a call of this group');
    await this.call({ session });
  }

  /** Calls first if need be. Pressed again while talking or waiting, it stops. */
  async talk(): Promise<void> {
    if (this.turn) return this.turn.key.abort();
    await this.talkAfter(async () => this.current ?? this.call({ implicitRequest: true }));
  }

  /** Lets go of the key if it is down, gets a call from `prepare`, and talks in it. */
  async talkAfter(prepare: () => Promise<Call>): Promise<void> {
    while (this.turn) {
      this.turn.key.abort();
      await this.turn.over.catch(() => undefined);
    }
    const key = new AbortController();
    const over = this.takeTurn(prepare, key.signal).finally(() => (this.turn = undefined));
    this.turn = { key, over };
    await over;
  }

  async answer(): Promise<void> {
    await this.ringing().answer();
  }

  decline(): void {
    this.ringing().decline();
  }

  async hangUp(): Promise<void> {
    await this.someCall().hangUp();
  }

  async showRoster(): Promise<void> {
    const { client, names } = this.parts;
    const call = this.someCall();
    const { users, userCount } = await client.roster(call);
    const listed = users.map(({ id, functionalAlias }) => names.acting(id, functionalAlias));
    this.report(
      call,
      `${userCount} in the call: ${listed.join(', ')}${userCount > users.length ? ', ...' : ''}`,
    );
  }

  private someCall(): Call {
    const call = this.current ?? [...this.calls].at(-1);
    if (!call) throw new UsageError('there is no call');
    return call;
  }

  private ringing(): IncomingCall {
    const call = [...this.offered].find(({ phase }) => phase === 'setting-up');
    if (!call) throw new UsageError('no call is ringing');
    return call;
  }

  private async takeTurn(prepare: () => Promise<Call>, released: AbortSignal): Promise<void> {
    const { speech } = this.parts;
    if (this.current?.phase === 'setting-up') throw new UsageError('the call has not been answered yet');
    const call = await prepare();
    if (!(await this.getFloor(call, released))) return this.report(call, 'you left the queue');
    this.report(call, `you are talking (${secondsOf(speech.length)})`);
    const sent = await call.talk(whileNotAborted(speech, released));
    this.report(call, `you talked for ${secondsOf(sent)}`);
    if (call.floor.holder === 'self') await call.releaseFloor();
  }

  /** False if the key was released in the queue. */
  private async getFloor(call: Call, released: AbortSignal): Promise<boolean> {
    if (call.floor.holder === 'self') return true;
    let answer: FloorMessage = await call.requestFloor({ priority: this.parts.plan.priority });
    const withdraw = (): void => void call.releaseFloor().catch(() => undefined);
    if (answer.type === 'queue-position-info') {
      const position = answer.position < QUEUE_POSITION.notQueued ? `number ${answer.position} ` : '';
      this.report(call, `you are ${position}in the queue`);
      if (released.aborted) withdraw();
      released.addEventListener('abort', withdraw);
      const endsWait = (message: FloorMessage): boolean =>
        message.type === 'granted' || message.type === 'deny' || call.queuePosition === undefined;
      const queued = answer;
      await call.floorInbox.next('answer', (message) => message === queued);
      answer = await call.floorInbox
        .next('end of the wait', endsWait, LONGEST_WAIT_MS)
        .finally(() => released.removeEventListener('abort', withdraw));
      if (released.aborted) return false;
    }
    if (answer.type === 'deny') throw new ClientError(`the floor was denied: ${denial(answer.cause)}`);
    if (answer.type !== 'granted') throw new ClientError('the server took your request out of the queue');
    return true;
  }

  private receive(call: IncomingCall): void {
    const { names, plan } = this.parts;
    // So that the next press of the key replies.
    if (this.calls.size === 0) this.groups.selected = call.group ?? this.groups.selected;
    this.offered.add(call);
    this.follow(call);
    const rings = (call.answerMode ?? plan.options.answerMode) === 'manual';
    const kind = [
      call.priority !== 'normal' && PRIORITIES[call.priority],
      call.info.broadcast && 'broadcast',
      'call',
    ];
    const caller = names.acting(call.caller, call.info.functionalAlias);
    this.report(
      call,
      `${kind.filter(Boolean).join(' ')} from ${caller}${rings ? ': answer or decline' : ''}`,
    );
    void call.ended.then(() => this.offered.delete(call));
  }

  private follow(call: Call): void {
    this.calls.add(call);
    call.answered.then(
      () => this.sessions.set(call.group, call.sessionIdentity),
      () => undefined,
    );
    void call.ended.then(() => this.calls.delete(call));
    reportCall(call, this.parts);
  }

  private report({ group }: Call, news: string): void {
    report(this.parts, group, news);
  }
}

function* whileNotAborted<T>(items: Iterable<T>, signal: AbortSignal): Iterable<T> {
  for (const item of items) {
    if (signal.aborted) return;
    yield item;
  }
}
