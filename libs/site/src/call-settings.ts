import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { boolean, oneOf, seconds } from './yaml/scalars';

/** The limits that an authorised emergency or imminent peril request may pass (TS 24.379 10.1.1.3.1.1, notes). */
export interface PriorityExceptions {
  /** N2. */
  readonly maxAffiliations: boolean;
  /** N6. */
  readonly maxGroupCalls: boolean;
  readonly overload: boolean;
}

export interface CallSettings {
  readonly ringSeconds: number;
  /** The caller is answered, and its voice buffered, before a member that answers by itself has done so. */
  readonly unconfirmedAnswer: boolean;
  readonly endWhenInitiatorLeaves: boolean;
  /** For groups that do not say: one who pre-empts talks beside the talker, and does not replace it. */
  readonly dualFloor: boolean;
  readonly priorityExceptions: PriorityExceptions;
}

export interface AffiliationSettings {
  /** Which groups stay when a user wants more than N2 (9.2.2.2.3 step 14c). */
  readonly keepBy: 'order' | 'priority';
}

const DEFAULT_RING_SECONDS = 30;

export function readCallSettings(field: Field): CallSettings {
  const calls = keysOf(field, [
    'ringSeconds',
    'unconfirmedAnswer',
    'endWhenInitiatorLeaves',
    'dualFloor',
    'priorityExceptions',
  ]);
  const exceptions = keysOf(calls.priorityExceptions, ['maxAffiliations', 'maxGroupCalls', 'overload']);
  return {
    ringSeconds: calls.ringSeconds.value(seconds) ?? DEFAULT_RING_SECONDS,
    unconfirmedAnswer: calls.unconfirmedAnswer.value(boolean) ?? true,
    endWhenInitiatorLeaves: calls.endWhenInitiatorLeaves.value(boolean) ?? false,
    dualFloor: calls.dualFloor.value(boolean) ?? false,
    priorityExceptions: {
      maxAffiliations: exceptions.maxAffiliations.value(boolean) ?? true,
      maxGroupCalls: exceptions.maxGroupCalls.value(boolean) ?? true,
      overload: exceptions.overload.value(boolean) ?? true,
    },
  };
}

export const readAffiliationSettings = (field: Field): AffiliationSettings => ({
  keepBy: keysOf(field, ['keepBy']).keepBy.value(oneOf(['order', 'priority'])) ?? 'order',
});
