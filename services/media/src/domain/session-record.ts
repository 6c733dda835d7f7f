import type { Address, MediaReport, MessageTo } from '@wilco/contracts';
import type { Step } from '@wilco/platform';

/** The controller probes every few seconds. This outlasts an outage of the bus, and still gets the ports back. */
export const ABANDONED_AFTER_MS = 5 * 60_000;

export interface SessionRecord {
  readonly controller: Address<'group-call'>;
}

/** The work on sockets that a letter leads to. */
export type Command = Exclude<MessageTo<'media-session'>, { type: 'probe' }> | { readonly type: 'abandon' };

type SessionStep = Step<SessionRecord, never, Command>;

export function receive(step: SessionStep, message: MessageTo<'media-session'>): void {
  step.callId = step.id;
  if (!step.state && message.type !== 'open') {
    if ('controller' in message) step.send(message.controller, { type: 'media-lost', call: step.id });
    return;
  }
  if ('controller' in message) step.state = { controller: message.controller };
  if (message.type !== 'probe') step.perform(message);
  if (message.type === 'close') step.end();
  else step.setTimer('abandoned', step.now + ABANDONED_AFTER_MS);
}

/** Once the call is closed, nobody waits for its reports. */
export function sendReport(step: SessionStep, report: MediaReport): void {
  step.callId = step.id;
  if (step.state) step.send(step.state.controller, report);
}

/** A call in which people still talk goes on, however long its controller is away. */
export function abandon(step: SessionStep, isInUse: boolean): void {
  if (isInUse) return step.setTimer('abandoned', step.now + ABANDONED_AFTER_MS);
  sendReport(step, { type: 'media-lost', call: step.id });
  step.log('warn', 'media session closed: its controller has fallen silent');
  step.perform({ type: 'abandon' });
  step.end();
}
