import { describe, expect, test } from 'vitest';
import { newId } from '../src/ids';

const fields = (values) => new Map(Object.entries(values));
const newKey = () => ({ kind: `kind-${newId()}`, id: 'sip:åse {x}@example.org' });

/** What every store does. `connect` gives two handles on one. */
export function describeStore(connect) {
  describe('store', () => {
    test('changes only the fields that a write names', async () => {
      const [one, other] = await connect();
      const key = newKey();
      expect(await other.read(key)).toBeUndefined();
      await one.write(key, { version: '1', fields: fields({ kept: 'ü', changed: 'a', removed: 'b' }) });
      await one.write(key, {
        expectedVersion: '1',
        version: '2',
        fields: fields({ changed: 'c', removed: undefined }),
      });
      expect(await other.read(key)).toEqual({ version: '2', fields: fields({ kept: 'ü', changed: 'c' }) });
      expect(await other.versionOf(key)).toBe('2');
    });

    test('lets exactly one of many writes to the same version through', async () => {
      const stores = await connect();
      const key = newKey();
      const write = (_, n) =>
        stores[n % 2].write(key, { version: `${n}`, fields: fields({ [`by ${n}`]: 'x' }) });
      const outcomes = await Promise.all(Array.from({ length: 20 }, write));
      expect(outcomes.filter(Boolean)).toHaveLength(1);
      expect([...(await stores[0].read(key)).fields.keys()]).toEqual([`by ${outcomes.indexOf(true)}`]);
    });

    test('stores nothing of a write to a stale version, not even its due time', async () => {
      const [store] = await connect();
      const key = newKey();
      await store.write(key, { version: '1', fields: fields({ a: 'old' }) });
      const stale = { expectedVersion: '0', version: '2', fields: fields({ a: 'new' }), dueAt: 1 };
      expect(await store.write(key, stale)).toBe(false);
      expect(await store.read(key)).toEqual({ version: '1', fields: fields({ a: 'old' }) });
      expect(await store.claimDue(key.kind, 10, 10)).toEqual([]);
    });

    test('hands out a copy, which a later write leaves alone', async () => {
      const [store] = await connect();
      const key = newKey();
      await store.write(key, { version: '1', fields: fields({ a: 'old' }) });
      const before = await store.read(key);
      await store.write(key, { expectedVersion: '1', version: '2', fields: fields({ a: 'new' }) });
      expect(before).toEqual({ version: '1', fields: fields({ a: 'old' }) });
    });

    test('gives a due record to one claimant, and to another once the lease is over', async () => {
      const [one, other] = await connect();
      const key = newKey();
      await one.write(key, { version: '1', fields: fields({ a: 'b' }), dueAt: 1000 });
      expect(await one.claimDue(key.kind, 999, 500)).toEqual([]);
      expect(await one.claimDue('another kind', 1000, 500)).toEqual([]);
      expect(
        (await Promise.all([one, other].map((store) => store.claimDue(key.kind, 1000, 500)))).flat(),
      ).toEqual([key.id]);
      expect(await other.claimDue(key.kind, 1499, 500)).toEqual([]);
      expect(await other.claimDue(key.kind, 1500, 500)).toEqual([key.id]);
      await one.write(key, { expectedVersion: '1', version: '2', fields: new Map() });
      expect(await other.claimDue(key.kind, 9999, 500)).toEqual([]);
    });

    test('forgets a record when it expires, unless it was written again', async () => {
      const [store] = await connect();
      const [revived, ended] = [newKey(), newKey()];
      await Promise.all([
        store.write(revived, { version: '1', fields: fields({ a: 'b' }), expiresInMs: 300 }),
        store.write(revived, { expectedVersion: '1', version: '2', fields: new Map() }),
        store.write(ended, { version: '1', fields: fields({ a: 'b' }), expiresInMs: 300 }),
      ]);
      await expect.poll(() => store.read(ended), { timeout: 5000 }).toBeUndefined();
      expect(await store.versionOf(revived)).toBe('2');
    });
  });
}
