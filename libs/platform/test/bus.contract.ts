import { describe, expect, test } from 'vitest';
import { MAX_PAYLOAD_BYTES } from '../src/bus/bus';
import { NoResponderError, UnavailableError } from '../src/errors';

/** What every bus does. `connect` gives two handles on one. */
export function describeBus(connect) {
  describe('bus', () => {
    test('carries a request and its answer, in any script', async () => {
      const [asker, server] = await connect();
      server.serve('greet', async (name) => `γεια ${name}`);
      await server.flush();
      expect(await asker.request('greet', '消防 🚒', 5000)).toBe('γεια 消防 🚒');
    });

    test('gives each request to one server of the subject', async () => {
      const buses = await connect();
      const served = [0, 0];
      buses.forEach((bus, index) => bus.serve('work', async () => `${served[index]++}`));
      await Promise.all(buses.map((bus) => bus.flush()));
      await Promise.all(Array.from({ length: 100 }, () => buses[0].request('work', '', 5000)));
      expect(served[0] + served[1]).toBe(100);
      expect(Math.min(...served)).toBeGreaterThan(0);
    });

    test('says at once that nobody serves a subject, or does so any more', async () => {
      const [asker, server] = await connect();
      await expect(asker.request('never', '', 60_000)).rejects.toThrow(NoResponderError);
      server.serve('gone', async () => 'here')();
      await server.flush();
      await expect(asker.request('gone', '', 60_000)).rejects.toThrow(NoResponderError);
    });

    test('does not claim that a request which timed out went unhandled', async () => {
      const [asker, server] = await connect();
      server.serve('slow', () => new Promise(() => undefined));
      await server.flush();
      const error = await asker.request('slow', '', 50).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(UnavailableError);
      expect(error).not.toBeInstanceOf(NoResponderError);
    });

    test('refuses a request above the size limit, and goes on', async () => {
      const [asker, server] = await connect();
      server.serve('length', async (text) => `${text.length}`);
      await server.flush();
      await expect(asker.request('length', 'x'.repeat(MAX_PAYLOAD_BYTES + 1), 5000)).rejects.toThrow(
        UnavailableError,
      );
      expect(await asker.request('length', 'x'.repeat(MAX_PAYLOAD_BYTES), 5000)).toBe(`${MAX_PAYLOAD_BYTES}`);
    });

    test('gives publications to every listener, the sender too, in order and never within the call', async () => {
      const buses = await connect();
      const heard = [[], [], []];
      buses.forEach((bus, index) => bus.listen('news', (text) => heard[index].push(text)));
      buses[1].listen('news', (text) => heard[2].push(text))();
      await buses[1].flush();
      for (const text of ['a', 'b', 'c']) buses[0].publish('news', text);
      expect(heard.flat()).toEqual([]);
      await expect.poll(() => heard.map((texts) => texts.join(''))).toEqual(['abc', 'abc', '']);
    });

    test('refuses requests once it is closed', async () => {
      const [bus] = await connect();
      await bus.close();
      expect(bus.connected).toBe(false);
      await expect(bus.request('any', '', 60_000)).rejects.toThrow(UnavailableError);
    });
  });
}
