import { operation, query, replicaSubject } from '@wilco/contracts';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { UnavailableError } from '../errors';
import { Metrics } from '../metrics';
import { MemoryBus } from './memory-bus';
import { Requester } from './requester';

const [reading, writing] = [query, operation].map((define) => define('media', 'ask', z.null(), z.string()));
const neverAnswers = () => new Promise(() => undefined);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

async function ask(what, preferredReplica) {
  const bus = new MemoryBus();
  bus.serve(what.subject, async () => JSON.stringify({ body: 'queue group' }));
  if (preferredReplica) bus.serve(replicaSubject(what.subject, 'a'), preferredReplica);
  const requester = new Requester(bus, { pick: () => 'a' }, new Metrics());
  const answer = requester.ask(what, null, { affinity: 'key' }).catch((error) => error);
  await vi.runAllTimersAsync();
  return answer;
}

test('asks the preferred replica, and the queue group once that is gone', async () => {
  expect(await ask(writing, async () => JSON.stringify({ body: 'preferred' }))).toBe('preferred');
  expect(await ask(writing, undefined)).toBe('queue group');
});

test('repeats a query that a dying replica took with it, but never a change', async () => {
  expect(await ask(reading, neverAnswers)).toBe('queue group');
  expect(await ask(writing, neverAnswers)).toBeInstanceOf(UnavailableError);
});

test('refuses an answer that breaks the contract', async () => {
  expect(await ask(reading, async () => JSON.stringify({ body: 7 }))).toBeInstanceOf(z.ZodError);
});
