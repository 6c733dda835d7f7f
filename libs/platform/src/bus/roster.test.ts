import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { MemoryBus } from './memory-bus';
import { Roster } from './roster';

const KEYS = Array.from({ length: 300 }, (_, n) => `sip:group-${n}@example.org`);
const picks = (roster) => KEYS.map((key) => roster.pick('media', key));

let bus, rosters;
beforeEach(async () => {
  vi.useFakeTimers();
  bus = new MemoryBus();
  rosters = ['a', 'b', 'c'].map((name) => new Roster(bus, name));
  for (const roster of rosters) roster.offer(['media']);
  await vi.advanceTimersByTimeAsync(0);
});
afterEach(() => vi.useRealTimers());

test('has every process pick the same replica for a key, and spreads the keys', () => {
  expect(picks(rosters[0])).toEqual(picks(rosters[1]));
  for (const name of 'abc')
    expect(picks(rosters[0]).filter((one) => one === name).length).toBeGreaterThan(70);
  expect(rosters[0].pick('affiliation', 'any')).toBeUndefined();
});

test('moves only the keys of a replica that has missed three heartbeats', async () => {
  const before = picks(rosters[0]);
  rosters[2].close();
  await vi.advanceTimersByTimeAsync(3000);
  expect(rosters[0].isGone('c')).toBe(false);
  await vi.advanceTimersByTimeAsync(1000);
  expect(rosters[0].isGone('c')).toBe(true);
  const moved = picks(rosters[0]).flatMap((one, index) => (one === before[index] ? [] : [before[index]]));
  expect(moved).toEqual(before.filter((one) => one === 'c'));
});

test('knows at once of a replica that says that it leaves', async () => {
  rosters[2].offer([]);
  await vi.advanceTimersByTimeAsync(0);
  expect(rosters[0].isGone('c')).toBe(true);
  expect(picks(rosters[0])).not.toContain('c');
});

test('takes nobody for dead while the bus is down', async () => {
  bus.connected = false;
  await vi.advanceTimersByTimeAsync(60_000);
  expect(rosters[0].isGone('c')).toBe(false);
});

test('tells a newcomer of the others without waiting for their next heartbeat', async () => {
  const newcomer = new Roster(bus, 'd');
  newcomer.offer(['affiliation']);
  await vi.advanceTimersByTimeAsync(0);
  expect(picks(newcomer)).toEqual(picks(rosters[0]));
});

test('gives new work to an overloaded replica only if all are, and leaves it its records', async () => {
  const before = picks(rosters[0]);
  const spare = () => new Set(KEYS.map((key) => rosters[0].pickSpare('media', key)));
  rosters[1].reportLoad(true);
  await vi.advanceTimersByTimeAsync(0);
  expect([rosters[0].isOverloaded('b'), rosters[0].isOverloaded('c')]).toEqual([true, false]);
  expect(spare()).toEqual(new Set('ac'));
  expect(picks(rosters[0])).toEqual(before);

  for (const roster of rosters) roster.reportLoad(true);
  await vi.advanceTimersByTimeAsync(0);
  expect(spare()).toEqual(new Set('abc'));
});

test('takes nobody for dead when a bus that has stalled delivers its own heartbeats first', async () => {
  const stalled = vi.spyOn(bus, 'publish').mockImplementation(() => undefined);
  await vi.advanceTimersByTimeAsync(6000);
  const own = stalled.mock.calls.filter(([subject]) => subject.endsWith('.a'));
  stalled.mockRestore();
  expect(own).toHaveLength(6);
  for (const message of own) bus.publish(...message);
  await vi.advanceTimersByTimeAsync(0);
  expect(rosters[0].isGone('c')).toBe(false);
});
