import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { MemoryBus } from '../../libs/platform/src/bus/memory-bus';
import { NatsBus } from '../../libs/platform/src/bus/nats-bus';
import { UnavailableError } from '../../libs/platform/src/errors';
import { newId } from '../../libs/platform/src/ids';
import { createLogger } from '../../libs/platform/src/logger';
import { MemoryStore } from '../../libs/platform/src/store/memory-store';
import { RedisStore } from '../../libs/platform/src/store/redis-store';
import { describeBus } from '../../libs/platform/test/bus.contract';
import { describeRecords } from '../../libs/platform/test/records.contract';
import { describeStore } from '../../libs/platform/test/store.contract';
import { startNats, startRedis } from '../support/programs';

const logger = createLogger('silent');

function closedAfterTest(connection) {
  onTestFinished(() => connection.close());
  return connection;
}

/** Each gives two handles on one bus and one store, as two processes would have. */
function describePair(buses, stores) {
  describeBus(buses);
  describeStore(stores);
  describeRecords(buses, stores);
}

describe('in-process', () => {
  const twice = (one) => [one, one];
  describePair(
    () => twice(closedAfterTest(new MemoryBus())),
    () => twice(closedAfterTest(new MemoryStore())),
  );
});

describe('NATS and Redis', () => {
  let nats, redis;
  beforeAll(async () => void ([nats, redis] = await Promise.all([startNats(), startRedis()])));
  afterAll(() => Promise.all([nats?.program.kill(), redis?.program.kill()]));
  const two = async (connect) => (await Promise.all([connect(), connect()])).map(closedAfterTest);
  const buses = () => two(() => NatsBus.connect(nats.url, logger));
  const stores = () => two(() => RedisStore.connect(redis.url, logger));
  describePair(buses, stores);

  test('the bus fails at once while NATS is away, and serves again when it is back', async () => {
    const [asker, server] = await buses();
    server.serve('echo', async (text) => text);
    await nats.program.kill();
    await expect.poll(() => asker.connected || server.connected).toBe(false);
    await expect(asker.request('echo', 'lost', 60_000)).rejects.toThrow(UnavailableError);
    nats = await startNats(nats.port);
    await expect.poll(() => asker.request('echo', 'back', 500), { timeout: 10_000 }).toBe('back');
  });

  test('a write that the store has given up on does not land when Redis gets to it', async () => {
    const [store] = await stores();
    const operator = new Redis(redis.url);
    onTestFinished(() => operator.disconnect());
    const key = { kind: 'stall', id: newId() };
    await operator.client('PAUSE', 20_000, 'WRITE');
    await expect(store.write(key, { version: '1', fields: new Map() })).rejects.toThrow(UnavailableError);
    await operator.client('UNPAUSE');
    expect(await store.read(key)).toBeUndefined();
  });

  test.each([-3_600_000, 3_600_000])(
    "the store finds Redis's clock when it is %d ms from ours",
    async (skew) => {
      const [store] = await stores();
      store.clockOffset += skew;
      const write = () => store.write({ kind: 'skew', id: newId() }, { version: '1', fields: new Map() });
      await write();
      expect(await write()).toBe(true);
      expect(Math.abs(store.clockOffset - performance.timeOrigin)).toBeLessThan(1000);
    },
  );

  test('the store fails at once while Redis is away, and serves again when it is back', async () => {
    const [store] = await stores();
    const key = { kind: 'outage', id: newId() };
    await redis.program.kill();
    await expect(store.read(key)).rejects.toThrow(UnavailableError);
    redis = await startRedis(redis.port);
    const write = { version: '1', fields: new Map([['a', 'b']]) };
    await expect.poll(() => store.write(key, write), { timeout: 10_000 }).toBe(true);
  });
});
