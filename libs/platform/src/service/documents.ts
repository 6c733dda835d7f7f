import {
  documentsChanged,
  getGroup,
  getServiceConfiguration,
  getUser,
  type DocumentsChange,
} from '@wilco/contracts';
import type { GroupDocument, GroupId, McpttId, ServiceConfiguration, User } from '@wilco/mcptt';
import { LRUCache } from 'lru-cache';
import type { Bus, Unsubscribe } from '../bus/bus';
import { hear } from '../bus/events';
import type { Requester } from '../bus/requester';

/** Change events are sent at most once. This bounds the harm of missing one. */
const MAX_AGE_MS = 60_000;

/** One fetch serves all who wait for it, and the last good copy serves while the owner is away. */
class Cache<Key extends string, Value extends object> {
  private readonly copies = new LRUCache<string, { value: Value; freshUntil: number }>({ max: 20_000 });
  private readonly fetches = new Map<string, Promise<Value>>();

  constructor(private readonly fetch: (key: Key, callId: string | undefined) => Promise<Value>) {}

  async get(key: Key, callId: string | undefined): Promise<Value> {
    const copy = this.copies.get(key);
    if (copy && copy.freshUntil > Date.now()) return copy.value;
    try {
      return await (this.fetches.get(key) ?? this.refresh(key, callId));
    } catch (error) {
      const last = this.copies.get(key) ?? copy;
      if (last) return last.value;
      throw error;
    }
  }

  invalidate(keys: readonly string[] = [...this.copies.keys(), ...this.fetches.keys()]): void {
    for (const key of keys) {
      const copy = this.copies.peek(key);
      if (copy) copy.freshUntil = 0;
      this.fetches.delete(key);
    }
  }

  private refresh(key: Key, callId: string | undefined): Promise<Value> {
    const isOvertaken = (): boolean => this.fetches.get(key) !== fetched;
    const fetched: Promise<Value> = this.fetch(key, callId)
      .then((value) => {
        if (!isOvertaken()) {
          this.copies.set(key, { value, freshUntil: Date.now() + MAX_AGE_MS });
          return value;
        }
        // The answer may be from before the change. It is only good for when the owner is away.
        if (!this.copies.has(key)) this.copies.set(key, { value, freshUntil: 0 });
        return this.get(key, callId);
      })
      .finally(() => {
        if (!isOvertaken()) this.fetches.delete(key);
      });
    this.fetches.set(key, fetched);
    return fetched;
  }
}

/** Documents for the call path, from a local cache. Each look-up may reject with `UnavailableError`. */
export class Documents {
  private readonly groups: Cache<GroupId, { group?: GroupDocument | undefined }>;
  private readonly users: Cache<McpttId, { user?: User | undefined }>;
  private readonly service: Cache<'', ServiceConfiguration>;
  private readonly listeners = new Set<(change: DocumentsChange) => void>();

  constructor(requester: Requester, bus: Bus) {
    this.groups = new Cache((id, callId) => requester.ask(getGroup, { id }, { callId }));
    this.users = new Cache((id, callId) => requester.ask(getUser, { id }, { callId }));
    this.service = new Cache((_, callId) => requester.ask(getServiceConfiguration, {}, { callId }));
    hear(bus, documentsChanged, (change) => {
      this[change.documents].invalidate(change.ids);
      if (change.documents === 'users') this.service.invalidate();
      for (const listener of this.listeners) listener(change);
    });
  }

  /** The listener runs once the old copies are out of use. */
  afterChange(listener: (change: DocumentsChange) => void): Unsubscribe {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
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
