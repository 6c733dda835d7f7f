// Random clients and a media service talk to one group's record. Letters between two parties keep their order, as the
// platform promises, and all else is shuffled. A client may never answer, and the media service may die.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_RIGHTS, mediaWith, Stage, uri } from '../../test/stage';
import { answerNotification } from './emergency-notification';

const USERS = ['ann', 'ben', 'cat', 'dan', 'eve'];
const CLIENTS = [...USERS, 'ann2', 'ben2'];
const INFOS = [{}, {}, {}, { emergency: true, alert: true }, { imminentPeril: true }, { broadcast: true }];
const CHANGES = [
  {},
  { emergency: true },
  { emergency: false, alert: false },
  { imminentPeril: true },
  { imminentPeril: false },
];

class World {
  /** Letters on their way, by sender and addressee. */
  private readonly queues = new Map<string, (() => void)[]>();
  /** The legs as their clients see them. */
  readonly legs = new Map();
  /** The legs that hold ports, by media session. */
  readonly sessions = new Map<string, Set<string>>();

  constructor(
    readonly stage: Stage,
    readonly seen: Set<string>,
  ) {}

  act({ type, client, n }) {
    const { stage } = this;
    const [id, leg] =
      [...this.legs].findLast(([, one]) => one.client === client && one.phase !== 'over') ?? [];
    const say = (phase, event) => {
      leg.phase = phase;
      this.post(uri(client), { leg: id, ...event });
    };
    if (type === 'deliver') for (let left = 1 + (n % 12); left > 0; left--) this.deliver(n + left);
    else if (type === 'wait') this.take(stage.record.advance([100, 3000, 12_000][n % 3]));
    else if (type === 'call') {
      const invite = stage.inviteFrom(client, INFOS[n % INFOS.length], n % 7 ? {} : { rights: [] });
      this.legs.set(invite.leg, { client, phase: 'calling', finals: 0, isCaller: true, offers: 0 });
      this.post(uri(client), invite);
    } else if (type === 'affiliation') {
      const isIn = stage.affiliated.includes(client);
      this.post('affiliation', stage.affiliationChange(isIn ? [] : [client], isIn ? [client] : []));
    } else if (type === 'rare') this.upset(client, n);
    else if (leg?.phase === 'invited') {
      if (type === 'answer') say('up', { type: 'accept', media: n % 9 ? mediaWith() : {} });
      else if (type === 'end') say('over', { type: 'reject', refusal: { status: 486 } });
      else
        say('invited', {
          type: 'progress',
          ringing: n % 2 === 0,
          answerState: n % 2 ? 'unconfirmed' : undefined,
        });
    } else if (leg?.phase === 'calling' && type === 'end') {
      leg.cancelled = true;
      say('over', { type: 'cancel' });
    } else if (leg?.phase === 'up' && type === 'end') say('over', { type: 'release', by: 'client' });
    else if (leg?.phase === 'up' && type === 'change' && leg.offers++ === 0) {
      const replyTo = { kind: 'served-user', id: uri(client) };
      say('up', {
        type: 'modify',
        replyTo,
        media: mediaWith(),
        info: CHANGES[n % CHANGES.length],
        rights: ALL_RIGHTS,
      });
    }
  }

  private upset(client, n) {
    const { stage } = this;
    const call = stage.record.state?.id;
    if (n % 3 === 0) {
      stage.document = {
        ...stage.document,
        members: stage.document.members.filter(({ id }) => id !== uri(client)),
      };
      this.post('affiliation', { type: 'document-changed' });
    } else if (n % 3 === 1) {
      const message = {
        user: uri(client),
        clientId: client,
        info: CHANGES[2],
        featureTags: { icsi: true },
        rights: ALL_RIGHTS,
      };
      this.take(stage.record.apply((step) => answerNotification(step, message, stage.facts())));
    } else if (call) {
      this.sessions.delete(call);
      this.post('media', { type: 'media-lost', call });
    }
  }

  drain() {
    while (this.deliver(0));
  }

  private deliver(choice: number) {
    const waiting = [...this.queues.values()].filter((queue) => queue.length > 0);
    waiting[choice % waiting.length]?.shift()();
    return waiting.length > 0;
  }

  private enqueue(channel: string, delivery: () => void) {
    this.queues.set(channel, [...(this.queues.get(channel) ?? []), delivery]);
  }

  private post(from: string, event) {
    this.enqueue(`from ${from}`, () => this.take(this.stage.record.receive(event)));
  }

  take({ letters, effects }) {
    for (const { type, cause, kind } of effects) this.seen.add(cause ?? `${type} ${kind}`);
    for (const { to, ...letter } of letters) {
      if (to.kind === 'group-call') this.post('itself', letter);
      else if (to.kind === 'media-session') this.enqueue('to media', () => this.atMedia(to.id, letter));
      else if (to.kind === 'served-user') this.enqueue(`to ${to.id}`, () => this.atClient(letter));
    }
    this.checkCounts();
  }

  private atMedia(call: string, { type, leg, legs, participants }) {
    const report = (event) => this.post('media', { call, ...event });
    if (type === 'open') this.sessions.set(call, new Set());
    const ports = this.sessions.get(call);
    if (!ports) return;
    if (type === 'close') this.sessions.delete(call);
    else if (type === 'drop') ports.delete(leg);
    else if (type === 'reserve-ports') {
      for (const id of legs) ports.add(id);
      report({
        type: 'ports-reserved',
        address: '127.0.0.1',
        legs: legs.map((id) => ({ leg: id, ports: { speech: 2, floor: 4 } })),
      });
    } else if (type === 'connect') {
      for (const { leg: id, awaitsAnswer } of participants) {
        expect(ports).toContain(id);
        if (awaitsAnswer) report({ type: 'media-connected', leg: id, floorGranted: false });
      }
    }
  }

  private atClient({ type, leg: id, invitedClient }) {
    if (type === 'invite')
      return void this.legs.set(id, { client: invitedClient, phase: 'invited', offers: 0 });
    const leg = this.legs.get(id);
    if (type === 'cancel' || type === 'release') leg.phase = 'over';
    if (type !== 'accept' && type !== 'reject') return;
    if (leg.offers > 0) return void (leg.offers = 0);
    expect(leg.isCaller).toBe(true);
    leg.finals++;
    if (leg.phase === 'calling') leg.phase = type === 'accept' ? 'up' : 'over';
  }

  private checkCounts() {
    const { state, parts } = this.stage.record;
    const legs = [...parts].flatMap(([key, leg]) => (key.startsWith('leg ') ? leg : []));
    const users = (fits) => new Set(legs.filter(fits).map(({ user }) => user)).size;
    expect(state?.seats ?? 0).toBe(users(() => true));
    expect(state?.seats ?? 0).toBeLessThanOrEqual(this.stage.document.maxParticipants ?? Infinity);
    expect(state?.participants ?? 0).toBe(
      users(({ role, phase }) => role !== 'member' || phase === 'connected'),
    );
    expect(new Set(legs.map(({ clientId }) => clientId)).size).toBe(legs.length);
    if (state) this.seen.add(state.phase.name);
  }
}

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const groups = fc.record({
  kind: fc.constantFrom('prearranged', 'prearranged', 'chat'),
  maxParticipants: maybe(fc.integer({ min: 2, max: 4 })),
  minimumToStart: fc.constantFrom(undefined, undefined, 2),
  minimumAffiliated: fc.constantFrom(undefined, undefined, 4),
  requiredMembersTimeoutMs: fc.constantFrom(2000, 40_000),
  onRequiredMembersTimeout: fc.constantFrom('proceed', 'abandon'),
  maxDurationMs: maybe(fc.constant(20_000)),
  emergencyTimeoutMs: fc.constant(15_000),
  imminentPerilTimeoutMs: fc.constant(15_000),
});
const WEIGHTS = { deliver: 14, call: 3, answer: 6, change: 4, end: 3, wait: 2, affiliation: 1, rare: 1 };
const actions = fc.record({
  type: fc.constantFrom(...Object.entries(WEIGHTS).flatMap(([type, weight]) => Array(weight).fill(type))),
  client: fc.constantFrom(...CLIENTS),
  n: fc.nat(1000),
});

test('answers every INVITE once, keeps to the limit, and leaves no leg, timer or port', () => {
  const seen = new Set<string>();
  const runs = fc.property(
    groups,
    fc.subarray(USERS, { maxLength: 2 }),
    fc.array(fc.noBias(actions), { minLength: 20, maxLength: 150, size: 'max' }),
    (group, required, script) => {
      const members = USERS.map((name) => ({ [name]: { required: required.includes(name) } }));
      const world = new World(new Stage(members, { group, affiliated: CLIENTS }), seen);
      const { record } = world.stage;
      for (const action of script) world.act(action);

      // Left alone, no caller waits for ever, and no re-INVITE goes unanswered.
      for (let minutes = 0; minutes < 3; minutes++) {
        world.drain();
        world.take(record.advance(60_000));
      }
      world.drain();
      for (const { phase, isCaller, finals, cancelled, offers } of world.legs.values()) {
        expect(['up', 'over']).toContain(phase);
        if (phase === 'up') expect(offers).toBe(0);
        // The edge answers an INVITE that is cancelled, and drops what crosses that.
        if (isCaller) expect(cancelled ? [0, 1] : [1]).toContain(finals);
      }
      const up = [...world.legs].filter(([, { phase }]) => phase === 'up');
      expect([...world.sessions.values()].flatMap((ports) => [...ports]).sort()).toEqual(
        up.map(([id]) => id).sort(),
      );

      for (const [, { client }] of up) world.act({ type: 'end', client });
      world.drain();
      expect([record.state, record.timers, world.sessions.size]).toEqual([undefined, {}, 0]);
      expect([...record.parts.keys()].filter((key) => !key.startsWith('alert '))).toEqual([]);
    },
  );
  fc.assert(runs, { seed: 24379, numRuns: 400 });
  // Or the runs have proved little.
  expect([...seen]).toEqual(
    expect.arrayContaining([
      ...['setting-up', 'alone', 'active', 'raised emergency', 'cleared emergency', 'cleared alert'],
      ...['abandoned', 'unanswered', 'required-members', 'last-participant', 'max-duration', 'media-lost'],
    ]),
  );
});
