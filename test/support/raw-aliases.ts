// Functional aliases (TS 24.379 9A) for a RawClient, as plain text.
import { expect } from 'vitest';
import type { Part } from './sip-message';
import type { RawClient } from './raw-client';
import type { PeerDialog } from './sip-peer';

/** An alias has its user's suffix, as the other names of a cast do. */
const uriOf = ({ user }: RawClient, alias: string) => user.replace(/(?<=:)[a-z\d]+/, alias);

/** 9A.3.1.2. */
export const aliasPart = (
  client: RawClient,
  aliases: string[],
  { pId = '', takeOver = false, entity = client.user } = {},
): Part => [
  'application/pidf+xml',
  `<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:a="urn:3gpp:ns:mcpttPresInfoFA:1.0" entity="${entity}">
<tuple id="${client.clientId}"><status>${aliases.map((alias) => `<a:functionalAlias functionalAliasID="${uriOf(client, alias)}"/>`).join('')}
${takeOver ? '<a:take-over>true</a:take-over>' : ''}</status></tuple>${pId && `<a:p-id-fa>${pId}</a:p-id-fa>`}</presence>`,
];

/** 9A.2.1.2. */
export const publishAliases = (
  client: RawClient,
  aliases: string[],
  { headers = {}, about = client.user, ...options } = {},
) => client.affiliate([], { headers, parts: [client.about(about), aliasPart(client, aliases, options)] });

/** 9A.2.1.3. */
export function subscribeToAliases(client: RawClient, user = client.user) {
  const [type, text] = client.about(user);
  const requestType = '<anyExt><request-type>functional-alias-status-determination</request-type></anyExt>';
  return client.subscribe('presence', {
    parts: [[type, text.replace('</mcptt-Params>', `${requestType}$&`)]],
  });
}

/** A subscription to a user's aliases. Each state is by the names of the cast. */
export class AliasWatch {
  first: Record<string, string>;
  /** The latest NOTIFY. */
  notify;

  private constructor(readonly subscription: PeerDialog) {}

  static async start(client: RawClient, user?: string) {
    const watch = new AliasWatch(await subscribeToAliases(client, user));
    expect(watch.subscription.response.outcome).toBe('200');
    watch.first = await watch.next();
    return watch;
  }

  async next(): Promise<Record<string, string>> {
    this.notify = await this.subscription.accept('NOTIFY');
    const aliases = this.notify.body.matchAll(/functionalAliasID="sip:([a-z]+)[^"]*" status="([^"]*)"/g);
    return Object.fromEntries([...aliases].map(([, name, status]) => [name, status]));
  }

  /** The state once nothing that this PUBLISH asked for is under way. */
  async outcomeOf(pId: string) {
    for (;;) {
      const aliases = await this.next();
      const isUnderWay = Object.values(aliases).some((status) => status.endsWith('activating'));
      if (this.notify.element('p-id-fa') === pId && !isUnderWay) return aliases;
    }
  }
}
