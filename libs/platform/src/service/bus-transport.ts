import {
  MessagePattern,
  Server,
  type CustomTransportStrategy,
  type MessageHandler,
} from '@nestjs/microservices';
import { replicaSubject, type Operation } from '@wilco/contracts';
import { isObservable, lastValueFrom } from 'rxjs';
import type { Bus, Unsubscribe } from '../bus/bus';
import { parseJson } from '../bus/events';
import { requestEnvelope, type AnswerEnvelope } from '../bus/requester';
import { messageOf, UnavailableError } from '../errors';
import type { Logger } from '../logger';

/** Makes a controller method the handler of an operation. It gets the request once that is validated. */
export const Answers = (operation: Operation<unknown, unknown>): MethodDecorator =>
  MessagePattern(operation.subject, { operation });

/** The NestJS transport that puts a service's controllers on the bus, be that NATS or the in-process one. */
export class BusTransport extends Server implements CustomTransportStrategy {
  private subscriptions: Unsubscribe[] = [];
  private readonly inFlight = new Set<Promise<unknown>>();

  constructor(
    private readonly bus: Bus,
    private readonly replica: string,
    private readonly log: Logger,
  ) {
    super();
  }

  async listen(ready: () => void): Promise<void> {
    for (const [subject, handler] of this.getHandlers()) {
      const serve = async (payload: string): Promise<string> => {
        const answer = this.answer(handler, payload);
        this.inFlight.add(answer);
        return JSON.stringify(await answer.finally(() => this.inFlight.delete(answer)));
      };
      this.subscriptions.push(this.bus.serve(subject, serve));
      this.subscriptions.push(this.bus.serve(replicaSubject(subject, this.replica), serve));
    }
    await this.bus.flush();
    ready();
  }

  async close(): Promise<void> {
    for (const unsubscribe of this.subscriptions.splice(0)) unsubscribe();
    await Promise.all(this.inFlight);
  }

  on(): never {
    throw new Error('the bus transport emits no events');
  }

  unwrap<T>(): T {
    return this.bus as T;
  }

  private async answer(handler: MessageHandler, payload: string): Promise<AnswerEnvelope> {
    const { subject, request } = handler.extras?.operation as Operation<unknown, unknown>;
    try {
      const { callId, body } = requestEnvelope.parse(parseJson(payload));
      if (callId !== undefined) this.log.debug({ callId, subject }, 'request');
      const result: unknown = await handler(request.parse(body));
      return { body: isObservable(result) ? await lastValueFrom(result) : result };
    } catch (error) {
      const transient = error instanceof UnavailableError;
      if (transient) this.log.warn({ subject, cause: error.message }, 'a request could not be served');
      else this.log.error({ subject, err: error }, 'a request failed');
      return { error: messageOf(error), transient };
    }
  }
}
