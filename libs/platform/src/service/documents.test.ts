import { broadcast, changesOf, documentsChanged } from '@wilco/contracts';
import { expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { announce } from '../bus/events';
import { MemoryBus } from '../bus/memory-bus';
import { UnavailableError } from '../errors';
import { Documents } from './documents';
import { Platform } from './platform';

function setUp() {
  const bus = new MemoryBus();
  let edition = 0;
  const ask = vi.fn(async () => ({ group: { edition: ++edition } }));
  const change = async (documents, ids?) => announce(bus, documentsChanged, { documents, ids });
  const documents = new Documents({ ask }, bus);
  const logger = { error: vi.fn(), child: () => logger };
  const platform = new Platform('affiliation', { bus, documents, logger, roster: {} });
  return { documents, ask, change, platform, logger, bus };
}

test('fetches a document once for all who wait for it, and again only after it has changed', async () => {
  const { documents, change } = setUp();
  expect(await Promise.all([documents.group('g'), documents.group('g')])).toEqual([
    { edition: 1 },
    { edition: 1 },
  ]);
  await change('users');
  expect(await documents.group('g')).toEqual({ edition: 1 });
  await change('groups');
  expect(await documents.group('g')).toEqual({ edition: 2 });
});

test('serves the last good copy while the owner is away, and fails without one', async () => {
  const { documents, ask, change } = setUp();
  await documents.group('g');
  await change('groups');
  ask.mockRejectedValue(new UnavailableError('away'));
  expect(await documents.group('g')).toEqual({ edition: 1 });
  await expect(documents.group('other')).rejects.toThrow(UnavailableError);
});

test('fetches again only the documents that a change names', async () => {
  const { documents, change } = setUp();
  await documents.group('g');
  await documents.group('h');
  await change('groups', ['h']);
  expect([await documents.group('g'), await documents.group('h')]).toEqual([{ edition: 1 }, { edition: 3 }]);
});

test.each([[['g']], [undefined]])('serves no fetch that began before a change to %j', async (ids) => {
  const { documents, ask, change } = setUp();
  let answer;
  ask.mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
  const before = documents.group('g');
  await change('groups', ids);
  expect(await documents.group('g')).toEqual({ edition: 1 });
  answer({ group: { edition: 0 } });
  expect([await before, await documents.group('g')]).toEqual([{ edition: 1 }, { edition: 1 }]);
});

test('a service that hears of a change reads the new document, until it stops', async () => {
  const { documents, change, platform } = setUp();
  const seen = [];
  platform.hear(documentsChanged, ({ ids }) => void seen.push(documents.group(ids[0])));
  await documents.group('g');
  await change('groups', ['g']);
  await platform.stopHosts();
  await change('groups', ['g']);
  expect(await Promise.all(seen)).toEqual([{ edition: 2 }]);
});

test('a handler that fails is logged, and the others still run', async () => {
  const { platform, logger } = setUp();
  const news = broadcast('news', z.string());
  const heard = vi.fn();
  platform.hear(news, (text) => JSON.parse(text));
  platform.hear(news, () => Promise.reject(new Error('away')));
  platform.hear(news, heard);
  platform.announce(news, 'rain');
  await vi.waitFor(() => expect(logger.error).toHaveBeenCalledTimes(2));
  expect(heard).toHaveBeenCalledExactlyOnceWith('rain');
});

test('a change that is made while the bus is down is announced once it is back', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { platform, bus } = setUp();
  const heard = vi.fn();
  platform.hear(documentsChanged, heard);
  bus.connected = false;
  platform.announce(documentsChanged, { documents: 'groups' });
  await vi.advanceTimersByTimeAsync(5000);
  bus.connected = true;
  await vi.advanceTimersByTimeAsync(5000);
  expect(heard).toHaveBeenCalledExactlyOnceWith({ documents: 'groups' });
});

test('a change to many documents is split into events that name each once, and one to none is still an event', () => {
  const ids = Array.from({ length: 1001 }, (_, index) => `sip:${index}@example.org`);
  const changes = changesOf('users', ids);
  expect([changes.length, changes.flatMap((change) => change.ids)]).toEqual([3, ids]);
  expect(changesOf('users', [])).toEqual([{ documents: 'users', ids: [] }]);
});
