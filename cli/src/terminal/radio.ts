import {
  ClientError,
  type Call,
  type IncomingCall,
  type McpttClient,
  type OutgoingCall,
} from '@wilco/client';
import { toGroupId, type AmrWbFrame, type FloorMessage, type GroupId } from '@wilco/mcptt';
import type { Recording } from '../audio/recording';
import { secondsOf } from '../audio/speech-file';
import { UsageError } from '../usage-error';
import { identityOf, type Plan } from './plan';
import { denial, ending, Names, revocation } from './wording';

export interface RadioParts {
  readonly client: McpttClient;
  readonly plan: Plan;
  readonly speech: readonly AmrWbFrame[];
  readonly recording: Recording | undefined;
  readonly say: (line: string) => void;
}

const ALREADY_RUNNING = 123;
const FREE = 'the floor is free';

/** A handset: one selected group to talk on, and a line of text for everything that happens. */
export class Radio {
  readonly names: Names;
  private selected: GroupId | undefined;
  private readonly calls = new Set<Call>();
  private readonly offered = new Set<IncomingCall>();
  /** Set from the press of the key until the floor is released. */
  private turn: AbortController | undefined;

  constructor(private readonly parts: RadioParts) {
    const { client, plan } = parts;
    this.names = new Names(plan.options.domain, plan.site);
    this.selected = plan.groups[0];
    client.on('call', (call) => this.receive(call));
  }

  async affiliate(): Promise<void> {
    const { client, plan, say } = this.parts;
    if (plan.groups.length === 0) return say('This user is in no group of the site. Name one with --group');
    await client.affiliate(plan.groups);
    this.showGroups();
  }

  showGroups(): void {
    const { client, plan, say } = this.parts;
    for (const group of plan.groups) {
      const status = client.affiliations.get(group) ?? 'not affiliated: the server refused';
      say(`Group ${this.names.full(group)}: ${status}${group === this.selected ? ', selected' : ''}`);
    }
  }

  /** With no name, the next group in turn. */
  select(name?: string): void {
    const { groups, options } = this.parts.plan;
    const next = groups[(groups.findIndex((group) => group === this.selected) + 1) % groups.length];
    const group = name === undefined ? next : identityOf(name, options.domain, toGroupId);
    if (!group || !groups.includes(group)) {
      throw new UsageError(
        `your groups are: ${groups.map((id) => this.names.short(id)).join(', ') || 'none'}`,
      );
    }
    this.selected = group;
    this.parts.say(`Selected ${this.names.full(group)}`);
  }

  async call(): Promise<void> {
    if (this.current) throw new UsageError('this group has a call already');
    await this.place(false);
  }

  /** Calls first if need be. Pressed again while talking, it stops. */
  async talk(): Promise<void> {
    if (this.turn) return this.turn.abort();
    const { signal } = (this.turn = new AbortController());
    try {
      const call = await this.withFloor();
      this.report(call, `you are talking (${secondsOf(this.parts.speech.length)})`);
      const sent = await call.talk(whileNotAborted(this.parts.speech, signal));
      this.report(call, `you talked for ${secondsOf(sent)}`);
      if (call.floor.holder === 'self') await call.releaseFloor();
    } finally {
      this.turn = undefined;
    }
  }

  async answer(): Promise<void> {
    await this.ringing().answer();
  }

  decline(): void {
    this.ringing().decline();
  }

  async hangUp(): Promise<void> {
    const call = this.current ?? [...this.calls].at(-1);
    if (!call) throw new UsageError('there is no call');
    await call.hangUp();
  }

  private get current(): Call | undefined {
    return [...this.calls].find(({ group }) => group === this.selected);
  }

  private ringing(): IncomingCall {
    const call = [...this.offered].find(({ phase }) => phase === 'setting-up');
    if (!call) throw new UsageError('no call is ringing');
    return call;
  }

  private async withFloor(): Promise<Call> {
    if (this.current?.phase === 'setting-up') throw new UsageError('the call has not been answered yet');
    const call = this.current ?? (await this.place(true));
    if (call.floor.holder === 'self') return call;
    const answer = await call.requestFloor();
    if (answer.type === 'deny') throw new ClientError(`the floor was denied: ${denial(answer.cause)}`);
    await call.floorGranted();
    return call;
  }

  private async place(implicitRequest: boolean): Promise<OutgoingCall> {
    const { client, plan } = this.parts;
    if (!this.selected) throw new UsageError('there is no group to call. Name one with --group');
    const sessionType = plan.site.groups.find(({ id }) => id === this.selected)?.kind ?? 'prearranged';
    const call = client.call(this.selected, { implicitRequest, info: { sessionType } });
    this.follow(call);
    this.report(call, 'calling');
    const startedAt = performance.now();
    await call.answered;
    const outcome = call.warningCodes.includes(ALREADY_RUNNING) ? 'joined the running call' : 'connected';
    this.report(call, `${outcome} in ${Math.round(performance.now() - startedAt)} ms`);
    return call;
  }

  private receive(call: IncomingCall): void {
    // So that the next press of the key replies.
    if (this.calls.size === 0) this.selected = call.group ?? this.selected;
    this.offered.add(call);
    this.follow(call);
    const rings = (call.answerMode ?? this.parts.plan.options.answerMode) === 'manual';
    this.report(call, `call from ${this.names.full(call.caller)}${rings ? ': answer or decline' : ''}`);
    void call.ended.then(() => this.offered.delete(call));
  }

  private follow(call: Call): void {
    this.calls.add(call);
    let heard = 0;
    let lastNews = '';
    const flush = (): void => {
      if (heard > 0) this.report(call, `heard ${secondsOf(heard)} of speech`);
      heard = 0;
    };
    const record = this.parts.recording?.track();
    call.on('voice', (packet) => {
      heard += packet.frames.length;
      record?.(packet);
    });
    call.on('floor', (message) => {
      const news = message.type === 'granted' ? '' : this.newsOf(message);
      // The server repeats itself, in case a packet is lost.
      if (news === undefined || news === lastNews) return;
      // Voice can overtake the Floor Taken that announces it.
      if (lastNews !== FREE && lastNews !== '') flush();
      lastNews = news;
      if (news) this.report(call, news);
    });
    void call.ended.then((end) => {
      this.calls.delete(call);
      flush();
      // Whoever placed the call is told of its refusal by the command that fails.
      if (end.reason !== 'refused') this.report(call, ending(end));
    });
  }

  private newsOf(message: FloorMessage): string | undefined {
    if (message.type === 'taken') return `${this.names.full(message.grantedParty)} is talking`;
    if (message.type === 'revoke') return `you lost the floor: ${revocation(message.cause)}`;
    return message.type === 'idle' ? FREE : undefined;
  }

  private report({ group }: Call, news: string): void {
    this.parts.say(`[${group ? this.names.short(group) : 'call'}] ${news}`);
  }
}

function* whileNotAborted<T>(items: Iterable<T>, signal: AbortSignal): Iterable<T> {
  for (const item of items) {
    if (signal.aborted) return;
    yield item;
  }
}
