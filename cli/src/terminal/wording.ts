import type { Alert, CallEnd, CallPriority, Position } from '@wilco/client';
import { DENY_CAUSE, REVOKE_CAUSE, type McpttInfo } from '@wilco/mcptt';
import type { Site } from '@wilco/site';

const DENIALS: Readonly<Record<number, string>> = {
  [DENY_CAUSE.anotherHasPermission]: 'someone else is talking',
  [DENY_CAUSE.serverError]: 'the server has a fault',
  [DENY_CAUSE.onlyOneParticipant]: 'nobody else is in the call',
  [DENY_CAUSE.retryAfterRunning]: 'it is too soon to ask again',
  [DENY_CAUSE.receiveOnly]: 'this user may only listen',
  [DENY_CAUSE.noResources]: 'the server has no resources',
  [DENY_CAUSE.queueFull]: 'the queue is full',
};

const REVOCATIONS: Readonly<Record<number, string>> = {
  [REVOKE_CAUSE.onlyOneClient]: 'nobody else is in the call',
  [REVOKE_CAUSE.talkedTooLong]: 'the time to talk is up',
  [REVOKE_CAUSE.noPermission]: 'the floor was not granted',
  [REVOKE_CAUSE.preEmpted]: 'a more urgent request came',
  [REVOKE_CAUSE.noResources]: 'the server has no resources',
  [REVOKE_CAUSE.revokedByAnother]: 'another user revoked it',
};

export const denial = (cause: number): string => DENIALS[cause] ?? `cause ${cause}`;
export const revocation = (cause: number): string => REVOCATIONS[cause] ?? `cause ${cause}`;

const ENDINGS = {
  'hung-up': 'you left the call',
  released: 'the call has ended',
  cancelled: 'the call was cancelled',
  declined: 'you declined the call',
  closed: 'the call was dropped',
} as const;

export const ending = (end: CallEnd): string =>
  'error' in end ? `the call failed: ${end.error.message}` : ENDINGS[end.reason];

export const place = ({ latitude, longitude }: Position): string =>
  `${latitude.toFixed(4)}, ${longitude.toFixed(4)}`;

export const PRIORITIES = {
  emergency: 'EMERGENCY',
  'imminent-peril': 'IMMINENT PERIL',
  normal: 'back to normal',
} as const;

export const priorityNews = (priority: CallPriority, { callingUserId }: McpttInfo, names: Names): string =>
  `${PRIORITIES[priority]}${callingUserId && priority !== 'normal' ? `, declared by ${names.full(callingUserId)}` : ''}`;

export const alertNews = ({ user, functionalAlias, organisation, position }: Alert, names: Names): string =>
  `ALERT from ${names.acting(user, functionalAlias)}${organisation ? ` of ${organisation}` : ''}${position ? `, at ${place(position)}` : ''}`;

/** How users and groups are shown. */
export class Names {
  constructor(
    private readonly domain: string,
    private readonly site: Site,
  ) {}

  /** `alice` for `sip:alice@DOMAIN`. */
  short(uri: string): string {
    const suffix = `@${this.domain}`;
    return uri.startsWith('sip:') && uri.endsWith(suffix) ? uri.slice('sip:'.length, -suffix.length) : uri;
  }

  /** `bob (Engine 1) as chief`. */
  acting(uri: string | undefined, alias: string | undefined): string {
    return alias ? `${this.full(uri)} as ${this.short(alias)}` : this.full(uri);
  }

  /** `alice (Dispatch)`, if the site has a display name. */
  full(uri: string | undefined): string {
    if (uri === undefined) return 'someone';
    const { groups, users } = this.site;
    const profiles = users.map(({ id, profiles: [{ displayName }] }) => ({ id, displayName }));
    const named = [...groups, ...profiles, ...groups.flatMap(({ members }) => members)];
    const displayName = named.find(({ id, displayName }) => id === uri && displayName)?.displayName;
    return displayName ? `${this.short(uri)} (${displayName})` : this.short(uri);
  }
}
