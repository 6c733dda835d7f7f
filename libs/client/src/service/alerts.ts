import { isDeepStrictEqual } from 'node:util';
import type { GroupId, McpttId, McpttInfo } from '@wilco/mcptt';
import type { SipRequest } from '@wilco/sip';
import { deferred } from '../deferred';
import { TimeoutError } from '../errors';
import { aliasOf, groupOf, userOf, type Tamperable } from '../options';
import { infoPart } from '../signalling/bodies';
import { locationParts, positionOf, type Position } from '../signalling/position';
import type { ServerLink } from '../signalling/server-link';
import { Turns } from './turns';

/** Another user's emergency alert, whether it came by MESSAGE or with a call. */
export interface Alert {
  readonly user: McpttId;
  readonly group: GroupId | undefined;
  readonly organisation?: string | undefined;
  readonly functionalAlias?: string | undefined;
  readonly position?: Position | undefined;
}

export interface AlertOptions extends Tamperable {
  readonly position?: Position;
  readonly alias?: string;
}

export interface CancelAlertOptions extends Tamperable {
  /** Whose alert it is; by default this user's own. */
  readonly of?: string;
}

export interface AlertListeners {
  readonly onRaised: (alert: Alert) => void;
  readonly onCancelled: (alert: Alert, by: McpttId | undefined) => void;
}

/** TS 24.379 12.1.1. */
export class Alerts {
  /** By user and group. */
  readonly open = new Map<string, Alert>();
  private awaited: { readonly alert: boolean; readonly resolve: () => void } | undefined;
  /** A receipt does not say what it is for. */
  private readonly turns = new Turns();

  constructor(
    private readonly link: ServerLink,
    private readonly listeners: AlertListeners,
  ) {
    link.on('informed', (info, request, group) => this.receive(info, request, group));
  }

  raise(group: string, options: AlertOptions): Promise<void> {
    const functionalAlias = aliasOf(options.alias, this.link.settings.domain);
    return this.send(group, { alert: true, functionalAlias }, options);
  }

  async cancel(group: string, options: CancelAlertOptions): Promise<void> {
    const { domain } = this.link.settings;
    const originatedBy = options.of === undefined ? undefined : userOf(options.of, domain);
    await this.send(group, { alert: false, originatedBy }, options);
    this.open.delete(`${originatedBy} ${groupOf(group, domain)}`);
  }

  /** The 200 says only that the request was allowed. It is done when the receipt comes, before or after that. */
  private send(group: string, info: McpttInfo & { alert: boolean }, options: AlertOptions): Promise<void> {
    return this.turns.take(async () => {
      const { clientId, domain, timeoutMs } = this.link.settings;
      const receipt = deferred<void>();
      const parts = [
        infoPart({ ...info, requestUri: groupOf(group, domain), clientId }),
        ...locationParts(options.position, true),
      ];
      this.awaited = { alert: info.alert, resolve: () => receipt.resolve() };
      await this.link.tell(parts, options);
      const timer = setTimeout(
        () => receipt.reject(new TimeoutError(`the server sent no receipt within ${timeoutMs} ms`)),
        timeoutMs,
      );
      await receipt.promise.finally(() => clearTimeout(timer));
    });
  }

  private receive(info: McpttInfo, request: SipRequest, group: GroupId | undefined): void {
    const { alert, callingUserId, organisation, functionalAlias } = info;
    if (info.alertReceived) return this.awaited?.alert === alert ? this.awaited?.resolve() : undefined;
    const user = alert ? callingUserId : (info.originatedBy ?? callingUserId);
    if (alert === undefined || user === undefined) return;
    const key = `${user} ${group}`;
    const known = this.open.get(key);
    if (alert) {
      const raised = { user, group, organisation, functionalAlias, position: positionOf(request) };
      this.open.set(key, raised);
      // News of an emergency repeats the alert that goes with it.
      return info.emergency && isDeepStrictEqual(known, raised) ? undefined : this.listeners.onRaised(raised);
    }
    // With an emergency, false says only that no alert comes with it.
    const isCancel =
      info.emergency === undefined || (!info.emergency && (known ?? info.originatedBy) !== undefined);
    if (!isCancel) return;
    this.open.delete(key);
    this.listeners.onCancelled(known ?? { user, group }, callingUserId);
  }
}
