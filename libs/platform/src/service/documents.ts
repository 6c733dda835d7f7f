import { documentsChanged, getGroup, getServiceConfiguration, getUser } from '@wilco/contracts';
import type { GroupDocument, GroupId, McpttId, ServiceConfiguration, User } from '@wilco/mcptt';
import { LRUCache } from 'lru-cache';
import type { Bus } from '../bus/bus';
import { hear } from '../bus/events';
import type { Requester } from '../bus/requester';

/** Change events are sent at most once. This bounds the harm of missing one. */
const MAX_AGE_MS = 60_000;

/** One fetch serves all who wait for it, and the last good copy serves while the owner is away. */
class Cache<Key extends string, Value extends object> {
  private readonly copies = new LRUCache<Key, { value: Value; freshUntil: number; era: number }>({
    max: 20_000,
  });
  private readonly fetches = new Map<Key, Promise<Value>>();
  private era = 0;

  constructor(private readonly fetch: (key: Key, callId: string | undefined) => Promise<Value>) {}

  async get(key: Key, callId: string | undefined): Promise<Value> {
    const copy = this.copies.get(key);
    if (copy?.era === this.era && copy.freshUntil > Date.now()) return copy.value;
    try {
      return await (this.fetches.get(key) ?? this.refresh(key, callId));
    } catch (error) {
      if (copy) return copy.value;
      throw error;
    }
  }

  invalidate(): void {
    this.era++;
  }

  private refresh(key: Key, callId: string | undefined): Promise<Value> {
    const { era } = this;
    const fetched = this.fetch(key, callId)
      .then((value) => {
        this.copies.set(key, { value, era, freshUntil: Date.now() + MAX_AGE_MS });
        return value;
      })
      .finally(() => this.fetches.delete(key));
    this.fetches.set(key, fetched);
    return fetched;
  }
}

/** Documents for the call path, from a local cache. Each look-up may reject with `UnavailableError`. */
export class Documents {
  private readonly groups: Cache<GroupId, { group?: GroupDocument | undefined }>;
  private readonly users: Cache<McpttId, { user?: User | undefined }>;
  private readonly service: Cache<'', ServiceConfiguration>;

  constructor(requester: Requester, bus: Bus) {
    this.groups = new Cache((id, callId) => requester.ask(getGroup, { id }, { callId }));
    this.users = new Cache((id, callId) => requester.ask(getUser, { id }, { callId }));
    this.service = new Cache((_, callId) => requester.ask(getServiceConfiguration, {}, { callId }));
    hear(bus, documentsChanged, ({ documents }) => {
      for (const cache of documents === 'groups' ? [this.groups] : [this.users, this.service])
        cache.invalidate();
    });
  }

  async group(id: GroupId, callId?: string): Promise<GroupDocument | undefined> {
    return (await this.groups.get(id, callId)).group;
  }

  async user(id: McpttId, callId?: string): Promise<User | undefined> {
    return (await this.users.get(id, callId)).user;
  }

  serviceConfiguration(callId?: string): Promise<ServiceConfiguration> {
    return this.service.get('', callId);
  }
}
