import { buildRtp, decodeFloorMessages, encodeFloorMessage, floorTimersSchema } from '@wilco/mcptt';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { FloorPolicy } from './domain/floor-types';
import { rightsOf } from './media-leg';
import { userOf } from './testing/floor-bench';
import { CLIENT_ADDRESS, CLIENT_PORTS, WiredCall, type Observer } from './testing/wired-call';

const NAMES = ['ann', 'bob', 'cat', 'dan'];
const TIMERS = {
  t1Ms: 1500,
  t2Ms: 1000,
  t3Ms: 600,
  t7Ms: 700,
  c7: 2,
  t8Ms: 300,
  t11Ms: 900,
  t12Ms: 700,
  t20Ms: 200,
};
const FORMAT = { payloadType: 97, octetAlign: true };
/** Longer than any chain of timers, and than the buffer waits. */
const SETTLED_MS = 120_000;

const name = fc.constantFrom(...NAMES);
const rarely = fc.nat(5).map((value) => value === 5);
const rights = { receiveOnly: rarely, maxPriority: fc.nat(3), multiTalker: rarely.map((no) => !no) };
const terms = fc.record({
  ...rights,
  queueing: fc.boolean(),
  implicitRequest: fc.boolean(),
  joinsLate: fc.boolean(),
  awaitsAnswer: rarely,
});
/** What the network does to a packet: the delay of each copy that arrives. */
const fate = fc.oneof(
  { weight: 5, arbitrary: fc.constant([0]) },
  { weight: 2, arbitrary: fc.array(fc.nat(400), { maxLength: 2 }) },
);
const event = (weight: number, type: string, fields = {}) => ({
  weight,
  arbitrary: fc.record({ type: fc.constant(type), name, ...fields }),
});
const events = fc.array(
  fc.oneof(
    event(3, 'connect', { terms }),
    event(1, 'confirm'),
    event(1, 'drop'),
    event(1, 'update', { rights: fc.record(rights) }),
    event(1, 'prioritise', {
      level: fc.constantFrom('normal', 'imminent-peril', 'emergency'),
      names: fc.subarray(NAMES),
    }),
    event(7, 'request', { fate, priority: fc.nat(4) }),
    event(3, 'release', { fate }),
    event(1, 'queued-requests', { fate }),
    event(1, 'queue-position-request', { fate }),
    event(8, 'voice', { fate }),
    event(5, 'wait', { ms: fc.oneof(fc.nat(60), fc.nat(1600)) }),
  ),
  { maxLength: 90, size: 'max' },
);
const call = fc.record({
  queueDepth: fc.option(fc.nat(2), { nil: undefined, freq: 2 }),
  maxQueueWaitMs: fc.constantFrom(undefined, 800),
  hangTimerMs: fc.constantFrom(undefined, 20_000),
  buffers: fc.boolean(),
  first: fc.tuple(terms, terms, terms),
  /** It is closed in the midst of things, and not once all is quiet. */
  cutShort: rarely,
});

/** Knows only what went in and what came out, and notes each rule that is broken. */
class Model implements Observer {
  readonly faults: string[] = [];
  readonly talkers = new Set<string>();
  readonly legs = new Map<string, { name: string; receiveOnly: boolean }>();
  /** What each leg was last told of the floor, and of its place in the queue. */
  readonly told = new Map<string, string>();
  readonly positions = new Map<string, number>();
  /** The packets that arrived from a talker, by their number. */
  readonly spoken = new Map<number, string>();
  readonly heard = new Set<string>();
  /** Those whose request has arrived, and has been neither granted nor denied. */
  readonly asking = new Set<string>();
  raised: string[] = [];

  constructor(
    private readonly policy: FloorPolicy,
    private readonly limit: number,
    private readonly seen: Set<string>,
  ) {}

  onLog({ level, msg, leg }) {
    this.require(level !== 'error', msg);
    this.seen.add(msg);
    if (msg === 'floor released')
      this.require(this.talkers.delete(leg), `${leg} stopped without having begun`);
    if (msg !== 'floor granted') return;
    const { name, receiveOnly } = this.legs.get(leg);
    this.require(!this.talkers.has(leg), `${leg} was granted twice`);
    this.require(this.talkers.add(leg).size <= this.limit, 'too many talkers');
    this.require(
      !receiveOnly && userOf(name) === (this.policy.broadcaster ?? userOf(name)),
      `${leg} may not talk`,
    );
    this.seen.add(`${this.talkers.size} talking`);
  }

  onSent(leg, stream, packet) {
    this.require(this.legs.has(leg), `${leg} is not in the call`);
    if (stream === 'speech') return this.onVoice(leg, packet.readUInt32BE(4));
    for (const message of decodeFloorMessages(packet)) {
      this.seen.add(message.type);
      if (['granted', 'taken', 'idle'].includes(message.type)) this.told.set(leg, message.type);
      if (message.type === 'queue-position-info') this.positions.set(leg, message.position);
      if (message.type === 'deny' || message.type === 'granted') this.asking.delete(leg);
      if (message.type !== 'deny' || ![1, 7].includes(message.cause)) continue;
      const blocked = [...this.talkers, ...this.asking].some((rival) => this.isRaised(rival));
      this.require(!this.isRaised(leg) || blocked, `${leg} is in an emergency, and lost to normal talkers`);
    }
  }

  onReport({ type }) {
    this.require(type !== 'broadcast-over' || this.policy.broadcaster !== undefined, 'this is no broadcast');
  }

  private onVoice(leg: string, packet: number) {
    const talker = this.spoken.get(packet);
    this.require(talker !== undefined, `${leg} heard someone without the floor`);
    this.require(talker !== leg, `${leg} heard itself`);
    this.require(!this.heard.has(`${leg} ${packet}`), `${leg} heard a packet twice`);
    this.heard.add(`${leg} ${packet}`);
    this.seen.add(this.talkers.has(talker) ? 'voice' : 'buffered voice');
  }

  private isRaised(leg: string) {
    return this.raised.includes(this.legs.get(leg)?.name);
  }

  require(holds: boolean, fault: string) {
    if (!holds) this.faults.push(fault);
  }
}

async function play(mode: FloorPolicy, limit: number, settings, script, seen: Set<string>) {
  const { hangTimerMs, buffers, first, cutShort, ...queue } = settings;
  const policy = { ...mode, ...queue };
  const model = new Model(policy, limit, seen);
  const wired = new WiredCall({ timers: floorTimersSchema.parse(TIMERS), hangTimerMs, policy }, model);
  const { session } = wired;
  const visits = Object.fromEntries(NAMES.map((name) => [name, 0]));
  const legOf = (name: string) => `${name}-${visits[name]}`;
  const inFlight: NodeJS.Timeout[] = [];
  let packets = 0;

  async function connect(name: string, terms, buffers = false) {
    const leg = legOf(name);
    await wired.reserve(leg);
    model.legs.set(leg, { name, receiveOnly: terms.receiveOnly });
    const at = (stream) => ({ address: CLIENT_ADDRESS, port: CLIENT_PORTS[stream] });
    const remote = {
      speech: { ...at('speech'), formats: [FORMAT], direction: 'sendrecv' },
      floor: at('floor'),
    };
    if (terms.implicitRequest) model.asking.add(leg);
    session.connect([{ leg, user: userOf(name), remote, localFormats: [FORMAT], ...terms }], buffers);
  }

  function say(leg: string) {
    const header = { marker: false, payloadType: 97, sequence: 0, timestamp: ++packets, ssrc: 1 };
    if (model.talkers.has(leg)) model.spoken.set(packets, leg);
    const listeners = buffers || !model.talkers.has(leg) ? [] : [...model.legs.keys()];
    wired.deliver(leg, 'speech', buildRtp(header, Buffer.alloc(33)));
    for (const listener of listeners) {
      model.require(
        listener === leg || model.heard.has(`${listener} ${packets}`),
        `${listener} missed a talker`,
      );
    }
  }

  function signal(leg: string, message) {
    if (message.type === 'request') model.asking.add(leg);
    wired.deliver(leg, 'floor', encodeFloorMessage({ ...message, ssrc: 1 }));
  }

  function drop(name: string) {
    const leg = legOf(name);
    model.legs.delete(leg);
    session.drop(leg);
    visits[name]++;
  }

  await connect('ann', first[0], buffers);
  if (!buffers) for (const index of [1, 2]) await connect(NAMES[index], first[index]);
  for (const { type, name, fate, ...fields } of script) {
    const leg = legOf(name);
    if (type === 'connect') await connect(name, fields.terms);
    else if (type === 'confirm') session.confirm(leg);
    else if (type === 'drop') drop(name);
    else if (type === 'update') {
      if (model.legs.has(leg)) model.legs.get(leg).receiveOnly = fields.rights.receiveOnly;
      session.update(leg, rightsOf(fields.rights));
    } else if (type === 'prioritise') {
      model.raised = fields.level === 'normal' ? [] : fields.names;
      session.prioritise(fields.level, fields.names.map(userOf));
    } else if (type !== 'wait') {
      const arrive = () => (type === 'voice' ? say(leg) : signal(leg, { type, ...fields }));
      inFlight.push(...fate.map((delay) => setTimeout(arrive, delay)));
    }
    vi.advanceTimersByTime(fields.ms ?? 1);
  }

  if (!cutShort) {
    for (const leg of model.legs.keys()) session.confirm(leg);
    vi.advanceTimersByTime(SETTLED_MS);
    expect([...model.talkers], 'silence frees the floor').toEqual([]);
    expect(session.bufferedBytes, 'buffered voice').toBe(0);
    for (const leg of model.legs.keys()) {
      signal(leg, { type: 'queue-position-request' });
      vi.advanceTimersByTime(1);
      expect([model.told.get(leg), model.positions.get(leg)], leg).toEqual(['idle', 254]);
    }
    NAMES.forEach(drop);
    vi.advanceTimersByTime(SETTLED_MS);
    expect([...wired.blocks.keys()], 'ports of those who left').toEqual([]);
    expect(vi.getTimerCount(), 'timers but T4').toBe(hangTimerMs ? 1 : 0);
  }
  inFlight.forEach(clearTimeout);
  session.close();
  vi.advanceTimersByTime(1);
  expect([wired.blocks.size, vi.getTimerCount()], 'ports and timers').toEqual([0, 0]);
  expect(model.faults).toEqual([]);
}

beforeEach(
  () => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'performance'] }),
);
afterEach(() => void vi.useRealTimers());

describe('whatever happens in a call, with packets lost, repeated and reordered', () => {
  const contested = ['floor pre-empted', 'queue-position-info', 'deny', 'revoke'];

  it.each<[string, FloorPolicy, number, string[]]>([
    ['one talker', {}, 1, contested],
    ['audio cut-in', { audioCutIn: true, maxTalkers: 3 }, 1, contested],
    ['dual floor', { dualFloor: true }, 2, contested],
    ['multi-talker', { maxTalkers: 2, dualFloor: true }, 2, [...contested, 'release-multi-talker']],
    ['three talkers', { maxTalkers: 3 }, 3, contested],
    ['broadcast', { broadcaster: userOf('ann'), maxTalkers: 2 }, 1, ['deny']],
  ])('%s: only those with the floor are heard, and nothing is left', async (_, mode, limit, reached) => {
    const seen = new Set<string>();
    const property = fc.asyncProperty(call, events, (settings, script) => {
      vi.clearAllTimers();
      return play(mode, limit, settings, script, seen);
    });
    await fc.assert(property, { seed: 24380, numRuns: 200 });
    expect([...seen]).toEqual(
      expect.arrayContaining([`${limit} talking`, 'voice', 'buffered voice', ...reached]),
    );
  });
});
