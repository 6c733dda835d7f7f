import type { Attempt } from './admission';
import { applyPriority, seatCaller } from './callers';
import type { CallStep } from './group-call';
import { openCall } from './new-call';

/** TS 24.379 10.1.2.4.1.1: the first to enter a chat group opens its session, and is answered at once. */
export function startChatCall(step: CallStep, attempt: Attempt): void {
  openCall(step, attempt, { name: 'alone', buffers: attempt.settings.calls.unconfirmedAnswer });
  applyPriority(step, attempt, seatCaller(step, attempt, 'initiator', []));
}
