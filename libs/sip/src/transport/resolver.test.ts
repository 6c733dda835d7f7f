import type { LookupAddress } from 'node:dns';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Resolver } from './resolver';

const lookups: ((error: Error | null, records?: LookupAddress[]) => void)[] = [];
const newResolver = () => new Resolver(3000, (_host, _options, done) => lookups.push(done));

beforeEach(() => {
  lookups.length = 0;
  vi.useFakeTimers();
});
afterEach(() => vi.useRealTimers());

describe('the resolver', () => {
  it.each([
    ['192.0.2.1', '192.0.2.1'],
    ['2001:db8:0:0::1', '2001:db8::1'],
    ['::ffff:c000:201', '192.0.2.1'],
  ])('knows at once that %s is %s', (host, address) => {
    expect(newResolver().resolve(host, 0)).toBe(address);
  });

  it('shares a lookup that is under way, and prefers IPv4', async () => {
    const resolver = newResolver();
    const both = Promise.all([resolver.resolve('a.invalid', 0), resolver.resolve('a.invalid', 0)]);
    expect(lookups).toHaveLength(1);
    lookups[0]?.(null, [
      { address: '2001:db8::1', family: 6 },
      { address: '192.0.2.1', family: 4 },
    ]);
    expect(await both).toEqual(['192.0.2.1', '192.0.2.1']);
  });

  it('asks again after a failure', async () => {
    const resolver = newResolver();
    const first = resolver.resolve('a.invalid', 4);
    lookups[0]?.(new Error('ENOTFOUND'));
    await expect(first).rejects.toThrow('ENOTFOUND');
    const second = resolver.resolve('a.invalid', 4);
    lookups[1]?.(null, [{ address: '192.0.2.1', family: 4 }]);
    expect(await second).toBe('192.0.2.1');
  });

  it('gives up on a lookup that takes too long', async () => {
    const pending = newResolver().resolve('a.invalid', 4);
    vi.advanceTimersByTime(3000);
    await expect(pending).rejects.toThrow('DNS lookup timed out');
  });
});
