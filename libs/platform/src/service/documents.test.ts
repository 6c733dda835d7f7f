import { documentsChanged } from '@wilco/contracts';
import { expect, test, vi } from 'vitest';
import { announce } from '../bus/events';
import { MemoryBus } from '../bus/memory-bus';
import { UnavailableError } from '../errors';
import { Documents } from './documents';

function setUp() {
  const bus = new MemoryBus();
  let edition = 0;
  const ask = vi.fn(async () => ({ group: { edition: ++edition } }));
  const change = async (documents) => announce(bus, documentsChanged, { documents });
  return { documents: new Documents({ ask }, bus), ask, change };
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
