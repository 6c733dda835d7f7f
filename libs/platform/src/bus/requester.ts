import { replicaSubject, type Operation } from '@wilco/contracts';
import { z } from 'zod';
import { NoResponderError, UnavailableError } from '../errors';
import type { Metrics, Observe } from '../metrics';
import type { Bus } from './bus';
import { parseJson } from './events';
import type { Roster } from './roster';

export const requestEnvelope = z.object({ callId: z.string().optional(), body: z.unknown() });
const answerEnvelope = z.object({
  body: z.unknown().optional(),
  error: z.string().optional(),
  /** Trying again may succeed. */
  transient: z.boolean().optional(),
});
export type AnswerEnvelope = z.infer<typeof answerEnvelope>;

const TIMEOUT_MS = 3000;
const FIRST_TRY_MS = 1000;

export interface AskOptions {
  /** Requests with the same key go to the same replica while it answers. */
  readonly affinity?: string | undefined;
  readonly callId?: string | undefined;
}

/** Either the replica that is likely to hold a record in its cache, or the only one that will do. */
export interface Recipient {
  readonly replica: string | undefined;
  readonly exclusive: boolean;
}

/** Typed requests over the bus. */
export class Requester {
  private readonly observe: Observe<'subject'>;

  constructor(
    private readonly bus: Bus,
    private readonly roster: Roster,
    metrics: Metrics,
  ) {
    this.observe = metrics.histogram('wilco_bus_request_seconds', 'Time until a request is answered', [
      'subject',
    ]);
  }

  ask<Request, Response>(
    operation: Operation<Request, Response>,
    request: Request,
    { affinity, callId }: AskOptions = {},
  ): Promise<Response> {
    const replica = affinity === undefined ? undefined : this.roster.pick(operation.service, affinity);
    return this.send(operation, JSON.stringify({ callId, body: request }), { replica, exclusive: false });
  }

  /** For a caller that already has its envelope as text. */
  async send<Response>(
    operation: Operation<unknown, Response>,
    envelope: string,
    recipient: Recipient,
  ): Promise<Response> {
    const started = performance.now();
    const answer = answerEnvelope.parse(parseJson(await this.exchange(operation, envelope, recipient)));
    this.observe({ subject: operation.subject }, (performance.now() - started) / 1000);
    if (answer.error === undefined) return operation.response.parse(answer.body);
    throw new (answer.transient ? UnavailableError : Error)(`${operation.subject}: ${answer.error}`);
  }

  /** The preferred replica, then the queue group. What may have been handled is repeated only if that is harmless. */
  private async exchange(
    { subject, repeatable }: Operation<unknown, unknown>,
    envelope: string,
    { replica, exclusive }: Recipient,
  ): Promise<string> {
    try {
      const first = replica === undefined ? subject : replicaSubject(subject, replica);
      return await this.bus.request(first, envelope, repeatable ? FIRST_TRY_MS : TIMEOUT_MS);
    } catch (error) {
      const mayRepeat = error instanceof NoResponderError ? replica !== undefined : repeatable;
      if (exclusive || !mayRepeat) throw error;
      return this.bus.request(subject, envelope, TIMEOUT_MS);
    }
  }
}
