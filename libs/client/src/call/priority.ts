import type { McpttInfo } from '@wilco/mcptt';
import type { SipHeader } from '@wilco/sip';
import type { Settings } from '../options';

export type Urgency = 'emergency' | 'imminent-peril';
export type CallPriority = 'normal' | Urgency;

/** TS 24.379 6.2.8.1.1, 6.2.8.1.9: an emergency always says whether it is also an alert. */
export const raising = (urgency: Urgency, alert = false): McpttInfo =>
  urgency === 'emergency' ? { emergency: true, alert } : { imminentPeril: true };

/** 6.2.8.1.3, 6.2.8.1.11. */
export const cancelling = (urgency: Urgency): McpttInfo =>
  urgency === 'emergency' ? { emergency: false } : { imminentPeril: false };

/** An emergency outranks imminent peril, and an indicator that is absent changes nothing. */
export function priorityAfter(current: CallPriority, { emergency, imminentPeril }: McpttInfo): CallPriority {
  if (emergency ?? current === 'emergency') return 'emergency';
  return (imminentPeril ?? current === 'imminent-peril') ? 'imminent-peril' : 'normal';
}

/** 6.2.8.1.2, 6.2.8.1.12. */
export const resourcePriorityOf = (priority: CallPriority, { resourcePriority }: Settings): SipHeader => [
  'Resource-Priority',
  resourcePriority[priority === 'imminent-peril' ? 'imminentPeril' : priority],
];
