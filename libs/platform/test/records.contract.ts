import { deliverTo, replicaSubject } from '@wilco/contracts';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Requester } from '../src/bus/requester';
import { Roster } from '../src/bus/roster';
import { UnavailableError } from '../src/errors';
import { newId } from '../src/ids';
import { createLogger } from '../src/logger';
import { Metrics } from '../src/metrics';
import { PostOffice } from '../src/records/post-office';
import { RecordHost } from '../src/records/record-host';

const KIND = 'media-session';
const PATIENCE = { timeout: 10_000 };
const note = (leg) => ({ type: 'confirm', leg });
const append = (step, text) => void (step.state = [...(step.state ?? []), text]);

/** Records that keep a list of the notes that they got and the timers that fired. */
const DIARY = { kind: KIND, format: 1, receive: (step, { leg }) => append(step, leg), onTimer: append };

/** What records promise, on any bus and store. */
export function describeRecords(connectBuses, connectStores) {
  /** Two replicas. `faults` spoils deliveries: it may throw before the letters are read, or after. */
  async function replicas(behaviour = {}, faults = {}) {
    const [buses, stores] = await Promise.all([connectBuses(), connectStores()]);
    const both = buses.map((bus, index) => {
      const [metrics, logger, roster] = [new Metrics(), createLogger('silent'), new Roster(bus, newId())];
      const postOffice = new PostOffice(new Requester(bus, roster, metrics), roster, logger);
      const host = new RecordHost(
        { ...DIARY, ...behaviour },
        { store: stores[index], postOffice, logger, metrics },
      );
      const serve = async (payload) => {
        try {
          faults.before?.();
          const body = await Promise.all(JSON.parse(payload).body.map((bundle) => host.accept(bundle)));
          faults.after?.();
          return JSON.stringify({ body });
        } catch {
          return JSON.stringify({ error: 'lost', transient: true });
        }
      };
      const { subject } = deliverTo('media');
      const subscriptions = [subject, replicaSubject(subject, roster.self)].map((one) =>
        bus.serve(one, serve),
      );
      onTestFinished(async () => {
        subscriptions.forEach((unsubscribe) => unsubscribe());
        roster.close();
        await host.stop();
      });
      return Object.assign(host, { metrics, store: stores[index] });
    });
    await Promise.all(buses.map((bus) => bus.flush()));
    const [from, to] = [newId(), newId()];
    return {
      both,
      from,
      to,
      send: (replica, ...texts) =>
        both[replica].applyAndDeliver(from, (step) =>
          texts.forEach((text) => step.send({ kind: KIND, id: to }, note(text))),
        ),
      stateOf: (id) => both[1].apply(id, (step) => step.state),
    };
  }

  describe('records', () => {
    test('loses no change when two replicas work on one record at once', async () => {
      const { both, to, stateOf } = await replicas();
      await Promise.all(
        Array.from({ length: 200 }, (_, n) => both[n % 2].apply(to, (step) => append(step, n))),
      );
      expect(new Set(await stateOf(to)).size).toBe(200);
    });

    test('never answers from a cache that another replica has outdated', async () => {
      const { both, to, stateOf } = await replicas();
      await both[1].apply(to, (step) => append(step, 'first'));
      await both[0].apply(to, (step) => append(step, 'second'));
      expect(await stateOf(to)).toEqual(['first', 'second']);
    });

    test('writes nothing for a rule that only reads', async () => {
      const { both, to, stateOf } = await replicas();
      await stateOf(to);
      expect(await both[0].store.read({ kind: KIND, id: to })).toBeUndefined();
    });

    test('keeps nothing of a rule that throws, and all of those beside it', async () => {
      const effects = [];
      const { both, to, stateOf } = await replicas({ perform: (effect) => effects.push(effect) });
      const rule = (text) => (step) => {
        append(step, text);
        step.perform(text);
        if (text === 'bad') throw new Error(text);
      };
      const outcomes = await Promise.allSettled(
        ['a', 'bad', 'b'].map((text) => both[0].apply(to, rule(text))),
      );
      expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
      expect(await stateOf(to)).toEqual(['a', 'b']);
      expect(effects).toEqual(['a', 'b']);
    });

    test('delivers letters once and in order while deliveries and acknowledgements are lost', async () => {
      let attempts = 0;
      const lose = (remainder) => () => {
        if (attempts % 3 === remainder) throw new Error('lost');
      };
      const { both, send, to, stateOf } = await replicas(
        {},
        { before: () => (attempts++, lose(1)()), after: lose(2) },
      );
      both.forEach((host) => host.start());
      const texts = Array.from({ length: 31 }, (_, n) => `${n}`);
      for (const [n, text] of texts.entries()) await send(n % 2, text);
      await expect.poll(() => stateOf(to), PATIENCE).toEqual(texts);
    });

    test('has another replica send the letters and fire the timers of one that died', async () => {
      let cutOff = true;
      const before = () => {
        if (cutOff) throw new Error('died');
      };
      const { both, from, to, send, stateOf } = await replicas({}, { before });
      await send(0, 'last words');
      await both[0].apply(from, (step) => step.setTimer('alarm', step.now + 100));
      cutOff = false;
      both[1].start();
      await expect
        .poll(() => Promise.all([stateOf(from), stateOf(to)]), PATIENCE)
        .toEqual([['alarm'], ['last words']]);
    });

    test('fires timers once, in order, and not those that were stopped', async () => {
      const { both, to, stateOf } = await replicas();
      both.forEach((host) => host.start());
      await both[0].apply(to, (step) => {
        for (const [name, ms] of Object.entries({ third: 600, second: 20, stopped: 15, first: 10 })) {
          step.setTimer(name, step.now + ms);
        }
        step.setTimer('stopped', undefined);
      });
      await expect.poll(() => stateOf(to), PATIENCE).toEqual(['first', 'second', 'third']);
    });

    test('does not let a late repeat revive a record that has ended', async () => {
      const { both, to, stateOf } = await replicas();
      const bundle = {
        kind: KIND,
        id: to,
        sender: 'someone',
        letters: [{ sequence: 1, message: note('hello') }],
      };
      await both[0].accept(bundle);
      await both[0].apply(to, (step) => step.end());
      expect(await both[1].accept(bundle)).toBe(true);
      expect(await stateOf(to)).toBeUndefined();
    });

    test('drops and counts a letter that breaks its schema, and reads those behind it', async () => {
      const { both, to, stateOf } = await replicas();
      const letters = [note('a'), { type: 'nonsense' }, note('b')].map((message, n) => ({
        sequence: n + 1,
        message,
      }));
      expect(await both[0].accept({ kind: KIND, id: to, sender: 'someone', letters })).toBe(true);
      expect(await stateOf(to)).toEqual(['a', 'b']);
      expect((await both[0].metrics.render()).text).toContain(`wilco_rule_faults_total{kind="${KIND}"} 1`);
    });

    test('keeps a letter for later when a fact that it needs cannot be had', async () => {
      let failures = 2;
      const receive = (step, message) => {
        if (failures-- > 0) throw new UnavailableError('away');
        DIARY.receive(step, message);
      };
      const { both, send, to, stateOf } = await replicas({ receive });
      both[0].start();
      await send(0, 'a', 'b');
      await expect.poll(() => stateOf(to), PATIENCE).toEqual(['a', 'b']);
    });

    test('delivers more in one step than one bus message holds', async () => {
      const { send, to, stateOf } = await replicas({ receive: (step, { leg }) => append(step, leg.trim()) });
      const texts = Array.from({ length: 30 }, (_, n) => `${n}`);
      await send(0, ...texts.map((text) => text.padEnd(50_000)));
      await expect.poll(() => stateOf(to), PATIENCE).toEqual(texts);
    });

    test('leaves alone a record of a format that it does not know', async () => {
      const { both, to, stateOf } = await replicas();
      const header = JSON.stringify({ format: 2, life: 'x', sequence: 0, timers: {} });
      await both[0].store.write(
        { kind: KIND, id: to },
        { version: 'newer', fields: new Map([['header', header]]) },
      );
      await expect(stateOf(to)).rejects.toThrow('format 2');
      expect(await both[0].store.versionOf({ kind: KIND, id: to })).toBe('newer');
    });
  });
}
