import {
  FLOOR_INDICATOR,
  FLOOR_SOURCE,
  FLOOR_SUBTYPE,
  QUEUE_POSITION,
  type FloorMessage,
  type FloorMessageBody,
  type FloorMessageType,
} from '@wilco/mcptt';
import { deferred } from '../deferred';
import { ClientError, TimeoutError } from '../errors';
import { NO_TALKERS, talkersAfter, type OtherTalker, type Talkers } from './talkers';

export type { OtherTalker } from './talkers';

export type FloorMessageOf<Type extends FloorMessageType> = Extract<FloorMessage, { type: Type }>;
export type FloorAnswer = FloorMessageOf<'granted' | 'deny' | 'queue-position-info'>;

/** Who may talk, as far as this client knows. */
export type FloorState =
  | { readonly holder: 'unknown' | 'nobody' | 'self' }
  | { readonly holder: 'other'; readonly user: string | undefined };

/** What a Floor Request may say besides its priority. A Release 13 server may not take these. */
export type RequestDetails = Pick<FloorMessageOf<'request'>, 'functionalAlias' | 'location'>;

interface Exchange {
  readonly answers: readonly FloorMessageType[];
  readonly outcome: Promise<unknown>;
  /** With undefined when there will be no answer. */
  readonly finish: (answer: FloorMessage | undefined) => void;
}

/** T100 and T101, and C100 and C101 (TS 24.380 11.1.1, 11.2.1). */
const REPEAT_MS = 1000;
const SENDS = 4;

/** A Floor Idle for the overriding talker of a dual floor leaves the queue as it is. */
const endsWait = (message: FloorMessage): boolean =>
  message.type === 'idle'
    ? !((message.indicator ?? 0) & FLOOR_INDICATOR.dualFloor)
    : ['granted', 'deny', 'queue-position-info'].includes(message.type);

/** The floor participant of TS 24.380 6.2.4. */
export class FloorParticipant {
  state: FloorState = { holder: 'unknown' };
  /** Its place, from 1, while its request waits. 255 if the server does not say. */
  queuePosition: number | undefined;
  /** The Floor Indicator that it sends. The server ranks a request by the call's signalling, not by this. */
  indicator: number = FLOOR_INDICATOR.normal;
  private talkers: Talkers = NO_TALKERS;
  private exchange: Exchange | undefined;
  /** The key is up, so a grant is for a request that has been withdrawn. */
  private withdrawn = false;

  constructor(
    private readonly send: (body: FloorMessageBody) => void,
    private readonly obeysRevoke: boolean,
  ) {}

  /** The others who hold the floor. There can be some while this client does too. */
  get otherTalkers(): readonly OtherTalker[] {
    return this.talkers.others;
  }

  /** After a Queue Position Info, the Floor Granted or Floor Deny comes by itself. */
  async request(priority: number | undefined, details: RequestDetails = {}): Promise<FloorAnswer> {
    this.withdrawn = false;
    const request = { type: 'request', priority, indicator: this.indicator, ...details } as const;
    const answer = await this.repeatUntil(request, ['granted', 'deny', 'queue-position-info']);
    if (!answer) throw new ClientError('the Floor Request was given up before its answer came');
    return answer as FloorAnswer;
  }

  /** Also takes a request out of the queue (6.2.4.9.6). */
  async release(): Promise<void> {
    if (this.state.holder === 'self') this.take({ ...this.talkers, own: undefined }, 'unknown');
    this.queuePosition = undefined;
    this.withdrawn = true;
    try {
      await this.repeatUntil({ type: 'release', indicator: this.indicator }, ['idle', 'taken']);
    } finally {
      // An implicit request may come next, of which this class does not hear.
      if (!this.exchange) this.withdrawn = false;
    }
  }

  /** 6.2.4.9.9. Undefined if no request of its own waits. */
  async askPosition(): Promise<number | undefined> {
    // A request or release that is under way brings the answer too, and must go on being repeated.
    await this.exchange?.outcome.catch(() => undefined);
    await this.repeatUntil({ type: 'queue-position-request' }, ['queue-position-info']);
    return this.queuePosition;
  }

  /** 14.3.4: the SDP answer can stand in for a Floor Granted. */
  grantedBySdp(): void {
    if (this.state.holder === 'unknown') this.take({ ...this.talkers, own: { overriding: false } });
  }

  receive(message: FloorMessage): void {
    if ('ackRequired' in message && message.ackRequired) {
      this.send({ type: 'ack', source: FLOOR_SOURCE.client, acknowledged: FLOOR_SUBTYPE[message.type] });
    }
    if (this.withdrawn && (message.type === 'granted' || message.type === 'queue-position-info')) return;
    const talkers = talkersAfter(this.talkers, message);
    if (talkers) this.take(talkers);
    if (message.type === 'queue-position-info' && message.position !== QUEUE_POSITION.notQueued) {
      this.queuePosition = message.position;
    } else if (endsWait(message)) this.queuePosition = undefined;
    if (this.exchange?.answers.includes(message.type)) {
      this.withdrawn = false;
      this.exchange.finish(message);
    }
    // 6.2.4.5.4. If this Release is lost, the server's T3 ends the turn.
    if (message.type === 'revoke' && this.state.holder === 'self' && this.obeysRevoke) {
      this.release().catch(() => undefined);
    }
  }

  /** A Floor Ack that nobody waits for changes nothing at the server. */
  keepAlive(): void {
    this.send({ type: 'ack', source: FLOOR_SOURCE.client, acknowledged: FLOOR_SUBTYPE.idle });
  }

  stop(): void {
    this.take(NO_TALKERS, 'unknown');
    this.queuePosition = undefined;
    this.exchange?.finish(undefined);
  }

  private take(talkers: Talkers, otherwise: 'nobody' | 'unknown' = 'nobody'): void {
    const latest = talkers.others.at(-1);
    this.talkers = talkers;
    if (talkers.own) this.state = { holder: 'self' };
    else this.state = latest ? { holder: 'other', user: latest.user } : { holder: otherwise };
  }

  /** A new exchange replaces the one under way: the key has moved again. */
  private repeatUntil(
    body: FloorMessageBody,
    answers: readonly FloorMessageType[],
  ): Promise<FloorMessage | undefined> {
    this.exchange?.finish(undefined);
    this.send(body);
    const outcome = deferred<FloorMessage | undefined>();
    let sends = 1;
    const timer = setInterval(() => {
      if (sends++ < SENDS) return this.send(body);
      outcome.reject(new TimeoutError(`no answer to a floor ${body.type} that was sent ${SENDS} times`));
      finish(undefined);
    }, REPEAT_MS);
    const finish = (answer: FloorMessage | undefined): void => {
      clearInterval(timer);
      this.exchange = undefined;
      outcome.resolve(answer);
    };
    this.exchange = { answers, finish, outcome: outcome.promise };
    return outcome.promise;
  }
}
