import { Redis } from 'ioredis';
import { messageOf, StartupError, UnavailableError } from '../errors';
import { hashOf } from '../ids';
import type { Logger } from '../logger';
import { CLAIM_LIMIT, type RecordKey, type RecordWrite, type Store, type StoredRecord } from './store';

/** Part of the stored format. The braces put a record in the Cluster slot of its index. */
const SHARDS = 16;
const shardOf = ({ kind, id }: RecordKey): string => `wilco:{${kind}:${hashOf(id) % SHARDS}}`;
const recordKey = (key: RecordKey): string => `${shardOf(key)}:record:${key.id}`;
const VERSION_FIELD = 'version';

const TIMEOUT_MS = 2000;
/** A write that Redis gets to later than this is void, so that one which we have given up on cannot land. */
const WRITE_WITHIN_MS = 1500;

// ARGV: expected version, new version, id, due time, expiry, deadline, then field and value pairs. Empty means none.
const WRITE = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if now > tonumber(ARGV[6]) then return {0, now} end
if (redis.call('HGET', KEYS[1], '${VERSION_FIELD}') or '') ~= ARGV[1] then return {0, now} end
redis.call('HSET', KEYS[1], '${VERSION_FIELD}', ARGV[2])
for i = 7, #ARGV, 2 do
  if ARGV[i + 1] == '' then redis.call('HDEL', KEYS[1], ARGV[i])
  else redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
end
if ARGV[4] == '' then redis.call('ZREM', KEYS[2], ARGV[3]) else redis.call('ZADD', KEYS[2], ARGV[4], ARGV[3]) end
if ARGV[5] == '' then redis.call('PERSIST', KEYS[1]) else redis.call('PEXPIRE', KEYS[1], ARGV[5]) end
return {1, now}`;

// ARGV: now, end of the lease.
const CLAIM = `
local ids = redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', ARGV[1], 'LIMIT', 0, ${CLAIM_LIMIT / SHARDS})
for _, id in ipairs(ids) do redis.call('ZADD', KEYS[1], ARGV[2], id) end
return ids`;

interface Scripts {
  writeRecord(keysAndArguments: string[]): Promise<[written: number, serverTime: number]>;
  claimRecords(index: string, now: number, leaseEnd: number): Promise<string[]>;
}

function unavailable(error: unknown): never {
  throw new UnavailableError(`Redis: ${messageOf(error)}`);
}

export class RedisStore implements Store {
  /** Redis's clock less our monotonic one. Each write shows bounds that it lies within. */
  private clockOffset = performance.timeOrigin;

  private constructor(private readonly redis: Redis & Scripts) {}

  /** Waits for the server for as long as it takes: in a cluster it may well start after us. */
  static connect(url: string, logger: Logger): Promise<RedisStore> {
    const redis = new Redis(url, {
      // While Redis is away a request fails at once, and the client is told to retry.
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      autoResendUnfulfilledCommands: false,
      commandTimeout: TIMEOUT_MS,
      retryStrategy: () => 250,
      scripts: {
        writeRecord: { lua: WRITE, numberOfKeys: 2 },
        claimRecords: { lua: CLAIM, numberOfKeys: 1 },
      },
    }) as Redis & Scripts;

    return new Promise((resolve, reject) => {
      let everReady = false;
      let outageReported = false;
      redis.on('ready', () => {
        if (outageReported) logger.warn('Redis is back');
        [everReady, outageReported] = [true, false];
        resolve(new RedisStore(redis));
      });
      redis.on('error', (error: Error) => {
        if (!everReady && /^(NOAUTH|WRONGPASS)/.test(error.message)) {
          redis.disconnect();
          return reject(new StartupError('Redis refused the credentials in --redis'));
        }
        if (!outageReported) logger.warn({ cause: error.message }, 'waiting for Redis (--redis)');
        outageReported = true;
      });
    });
  }

  get connected(): boolean {
    return this.redis.status === 'ready';
  }

  async read(key: RecordKey): Promise<StoredRecord | undefined> {
    const { [VERSION_FIELD]: version, ...fields } = await this.redis
      .hgetall(recordKey(key))
      .catch(unavailable);
    return version === undefined ? undefined : { version, fields: new Map(Object.entries(fields)) };
  }

  async versionOf(key: RecordKey): Promise<string | undefined> {
    return (await this.redis.hget(recordKey(key), VERSION_FIELD).catch(unavailable)) ?? undefined;
  }

  async write(key: RecordKey, write: RecordWrite): Promise<boolean> {
    const { expectedVersion = '', version, dueAt = '', expiresInMs = '' } = write;
    const command = [recordKey(key), `${shardOf(key)}:due`, expectedVersion, version, key.id];
    const sentAt = performance.now();
    const deadline = Math.floor(sentAt + this.clockOffset + WRITE_WITHIN_MS);
    command.push(String(dueAt), String(expiresInMs), String(deadline));
    for (const [field, value = ''] of write.fields) command.push(field, value);
    const [written, serverTime] = await this.redis.writeRecord(command).catch(unavailable);
    this.clockOffset = Math.min(
      Math.max(this.clockOffset, serverTime - performance.now()),
      serverTime - sentAt,
    );
    return written === 1;
  }

  async claimDue(kind: string, now: number, leaseMs: number): Promise<string[]> {
    const claims = Array.from({ length: SHARDS }, (_, shard) =>
      this.redis.claimRecords(`wilco:{${kind}:${shard}}:due`, now, now + leaseMs),
    );
    return (await Promise.all(claims).catch(unavailable)).flat();
  }

  close(): Promise<void> {
    this.redis.disconnect();
    return Promise.resolve();
  }
}
