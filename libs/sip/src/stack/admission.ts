import { toTagOf } from '../header/mandatory';
import type { LimitName, SipLimits } from '../limits';
import type { SipRequest } from '../message/message';
import { sourceOf } from '../transport/address';
import type { TransportEvents } from '../transport/events';
import { isReliable, type Flow } from '../transport/flow';
import { Allowances } from './allowances';

const CALL_METHODS = new Set(['BYE', 'INVITE', 'UPDATE', 'PRACK']);

/** Reading a body is most of the work, so a large one counts as several requests. */
const costOf = ({ body }: SipRequest): number => Math.max(Math.floor(body.length / 1024), 1);

const isInCall = (request: SipRequest): boolean =>
  CALL_METHODS.has(request.method) && toTagOf(request) !== undefined;

/** A datagram's source can be forged, so datagrams never use up what that source may send on connections. */
const keyOf = (flow: Flow, inCall: boolean): string =>
  `${sourceOf(flow.address)} ${isReliable(flow) ? 'stream' : 'datagram'} ${inCall ? 'call' : 'new'}`;

/**
 * Whether a request may start a transaction. Requests within a call have an allowance of their own, so that no flood
 * of new ones holds them up. A BYE draws on it only when it is refused, which shows that it was of no running call.
 */
export class Admission {
  private readonly allowances: Allowances;

  constructor(
    private readonly limits: SipLimits,
    private readonly events: Pick<TransportEvents, 'isExempt' | 'limited'>,
  ) {
    this.allowances = new Allowances(limits, () => events.limited('sources'));
  }

  /** The limit that keeps the request out. */
  obstacle(request: SipRequest, flow: Flow, openTransactions: number, now: number): LimitName | undefined {
    const inCall = isInCall(request);
    if (openTransactions >= this.limits.transactions * (inCall ? 2 : 1)) return 'transactions';
    if (this.events.isExempt(flow)) return undefined;
    const key = keyOf(flow, inCall);
    const allowed =
      inCall && request.method === 'BYE'
        ? this.allowances.has(key, now)
        : this.allowances.take(key, now, costOf(request));
    return allowed ? undefined : 'requestsPerSecond';
  }

  byeRefused(flow: Flow, now: number): void {
    if (!this.events.isExempt(flow)) this.allowances.take(keyOf(flow, true), now);
  }
}
