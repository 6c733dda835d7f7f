import { FLOOR_INDICATOR, type GroupId, type McpttInfo } from '@wilco/mcptt';
import type { SipResponse } from '@wilco/sip';
import { aliasOf, userOf, type Settings, type Tamperable } from '../options';
import { infoPart } from '../signalling/bodies';
import { locationParts, type Position } from '../signalling/position';
import { cancelling, raising, resourcePriorityOf, type CallPriority, type Urgency } from './priority';
import type { Modification } from './session';

export interface UpgradeOptions extends Tamperable {
  /** With an emergency, also raise an alert. */
  readonly alert?: boolean;
  /** Also ask for the floor (TS 24.379 6.4); by default true. */
  readonly implicitRequest?: boolean;
  readonly position?: Position;
  readonly alias?: string;
}

export interface DowngradeOptions extends Tamperable {
  /** With an emergency, also cancel an alert: `true` for this user's own, or the user who raised it. */
  readonly alert?: boolean | string;
}

export interface PriorityOutcome {
  readonly response: SipResponse;
  /** After warning 149, the INFO that says which part of the request stands. */
  readonly partly: McpttInfo | undefined;
}

export interface PriorityRequest extends Modification {
  readonly info: McpttInfo;
}

export const FLOOR_INDICATORS: Record<CallPriority, number> = {
  normal: FLOOR_INDICATOR.normal,
  'imminent-peril': FLOOR_INDICATOR.imminentPeril,
  emergency: FLOOR_INDICATOR.emergency,
};

interface Context {
  readonly settings: Settings;
  readonly group: GroupId | undefined;
  readonly sessionType: string | undefined;
}

function requestOf(
  { settings, group, sessionType }: Context,
  priority: CallPriority,
  info: McpttInfo,
  position?: Position,
): PriorityRequest {
  return {
    info,
    headers: [resourcePriorityOf(priority, settings)],
    parts: [
      infoPart({ sessionType, requestUri: group, clientId: settings.clientId, ...info }),
      ...locationParts(position, priority === 'emergency'),
    ],
  };
}

/** 10.1.1.2.1.3. */
export function upgradeRequest(context: Context, urgency: Urgency, options: UpgradeOptions): PriorityRequest {
  const functionalAlias = aliasOf(options.alias, context.settings.domain);
  return requestOf(
    context,
    urgency,
    { ...raising(urgency, options.alert), functionalAlias },
    options.position,
  );
}

/** 10.1.1.2.1.4 and .5. */
export function downgradeRequest(
  context: Context,
  urgency: Urgency,
  { alert }: DowngradeOptions,
): PriorityRequest {
  const originatedBy = typeof alert === 'string' ? userOf(alert, context.settings.domain) : undefined;
  const withAlert = alert && urgency === 'emergency' ? { alert: false, originatedBy } : {};
  return requestOf(context, 'normal', { ...cancelling(urgency), ...withAlert });
}
