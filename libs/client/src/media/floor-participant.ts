import {
  FLOOR_INDICATOR,
  FLOOR_SOURCE,
  FLOOR_SUBTYPE,
  type FloorMessage,
  type FloorMessageBody,
  type FloorMessageType,
} from '@wilco/mcptt';
import { deferred } from '../deferred';
import { ClientError, TimeoutError } from '../errors';

export type FloorMessageOf<Type extends FloorMessageType> = Extract<FloorMessage, { type: Type }>;
export type FloorAnswer = FloorMessageOf<'granted' | 'deny' | 'queue-position-info'>;

/** Who may talk, as far as this client knows. */
export type FloorState =
  | { readonly holder: 'unknown' | 'nobody' | 'self' }
  | { readonly holder: 'other'; readonly user: string | undefined };

interface Exchange {
  readonly answers: readonly FloorMessageType[];
  /** With undefined when there will be no answer. */
  readonly finish: (answer: FloorMessage | undefined) => void;
}

/** T100 and T101, and C100 and C101 (TS 24.380 11.1.1, 11.2.1). */
const REPEAT_MS = 1000;
const SENDS = 4;

/** The floor participant of TS 24.380 6.2.4. */
export class FloorParticipant {
  state: FloorState = { holder: 'unknown' };
  private exchange: Exchange | undefined;

  constructor(
    private readonly send: (body: FloorMessageBody) => void,
    private readonly obeysRevoke: boolean,
  ) {}

  async request(priority: number | undefined): Promise<FloorAnswer> {
    const request = { type: 'request', priority, indicator: FLOOR_INDICATOR.normal } as const;
    const answer = await this.repeatUntil(request, ['granted', 'deny', 'queue-position-info']);
    if (!answer) throw new ClientError('the Floor Request was given up before its answer came');
    return answer as FloorAnswer;
  }

  async release(): Promise<void> {
    if (this.state.holder === 'self') this.state = { holder: 'unknown' };
    await this.repeatUntil({ type: 'release', indicator: FLOOR_INDICATOR.normal }, ['idle', 'taken']);
  }

  /** 14.3.4: the SDP answer can stand in for a Floor Granted. */
  grantedBySdp(): void {
    if (this.state.holder === 'unknown') this.state = { holder: 'self' };
  }

  receive(message: FloorMessage): void {
    if ('ackRequired' in message && message.ackRequired) {
      this.send({ type: 'ack', source: FLOOR_SOURCE.client, acknowledged: FLOOR_SUBTYPE[message.type] });
    }
    if (message.type === 'granted') this.state = { holder: 'self' };
    if (message.type === 'idle') this.state = { holder: 'nobody' };
    if (message.type === 'taken') this.state = { holder: 'other', user: message.grantedParty };
    if (this.exchange?.answers.includes(message.type)) this.exchange.finish(message);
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
    this.state = { holder: 'unknown' };
    this.exchange?.finish(undefined);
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
    this.exchange = { answers, finish };
    return outcome.promise;
  }
}
