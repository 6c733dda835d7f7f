import { DEFAULT_SERVICE_CONFIGURATION, groupDocumentSchema, groupRightSchema } from '@wilco/mcptt';
import { Rehearsal } from '../../../libs/platform/test/rehearsal';
import { inquiryFor, receive, wake } from '../src/domain/call-events';
import { answerNotification } from '../src/domain/emergency-notification';

export const GROUP = 'sip:fire@example.org';
export const RING_MS = 25_000;
export const ALL_RIGHTS = [
  ...['emergencyCall', 'imminentPerilCall', 'emergencyAlert'],
  ...['cancelEmergency', 'cancelImminentPeril', 'cancelAlert'],
];

/** A client goes by its user's name, with a digit for a further device: `ann`, `ann2`. */
export const uri = (client: string) => `sip:${client.replace(/\d$/, '')}@example.org`;

export const mediaWith = (floor = {}) => ({
  speech: {
    address: '127.0.0.1',
    port: 4000,
    formats: [{ payloadType: 96, octetAlign: true }],
    direction: 'sendrecv',
  },
  floor: { address: '127.0.0.1', port: 4002, ...floor },
});

const codes = (warnings = []) => warnings.flatMap((text) => /^\d{3}/.exec(text) ?? []);

/**
 * One group's record on a fake clock, with a media service that grants all that is asked of it. Each action gives
 * what clients are sent, as lines such as `ann reject 480/112`.
 */
export class Stage {
  readonly record = new Rehearsal(GROUP, {
    receive: (step, event) => {
      const inquiry = inquiryFor(step, event);
      receive(step, event, inquiry && this.facts(inquiry.user));
    },
    onTimer: (step, timer) => wake(step, timer, () => false),
  });
  /** Every letter so far. Those to clients have `client`. */
  readonly letters = [];
  readonly effects = [];
  readonly legs = new Map<string, string>();
  readonly withoutPorts = new Set<string>();
  affiliated: string[];
  document;
  private count = 0;

  /** Members are names, or `{ name: options }`. All are affiliated, unless `affiliated` names the clients that are. */
  constructor(
    members,
    private readonly options = {},
  ) {
    this.edit(members, options.group);
    this.affiliated = options.affiliated ?? members.map((one) => (one.length ? one : Object.keys(one)[0]));
  }

  edit(members, group = {}) {
    this.document = groupDocumentSchema.parse({
      id: GROUP,
      kind: 'prearranged',
      supportsSpeech: true,
      members: members
        .flatMap((one) => (one.length ? [[one, {}]] : Object.entries(one)))
        .map(([name, options]) => ({ id: uri(name), ...options })),
      rules: [{ allMembers: true, rights: groupRightSchema.options }],
      ...group,
    });
  }

  facts(only?: string) {
    const { calls, sip, service, facts } = this.options;
    const users = new Map<string, string[]>();
    for (const client of this.affiliated) users.set(uri(client), [...(users.get(uri(client)) ?? []), client]);
    return {
      group: this.document,
      service: { ...DEFAULT_SERVICE_CONFIGURATION, ...service },
      affiliated: [...users]
        .filter(([user]) => (only ?? user) === user)
        .map(([user, clients]) => ({ user, clients })),
      settings: {
        calls: {
          ringSeconds: RING_MS / 1000,
          unconfirmedAnswer: true,
          priorityExceptions: { overload: true },
          ...calls,
        },
        sip: { tolerate: {}, ...sip },
      },
      mediaReplica: 'media-1',
      ...facts,
    };
  }

  inviteFrom(client: string, info = {}, more = {}) {
    const leg = `${client}-${++this.count}`;
    return {
      type: 'invite',
      leg,
      replyTo: { kind: 'served-user', id: uri(client) },
      info: { sessionType: this.document.kind, callingUserId: uri(client), clientId: client, ...info },
      media: mediaWith(),
      featureTags: { mcptt: true, icsi: true },
      rights: ALL_RIGHTS,
      ...more,
    };
  }

  call(client: string, info = {}, more = {}) {
    const invite = this.inviteFrom(client, info, more);
    this.legs.set(invite.leg, client);
    return this.receive(invite);
  }

  /** The first calls, and the others accept. */
  connect([caller, ...members]: string[], info = {}, more = {}) {
    this.call(caller, info, { resourcePriority: info.emergency && ['mcpttp.15'], ...more });
    for (const member of members) this.accept(member);
    return this;
  }

  legOf = (client: string) => [...this.legs].findLast(([, owner]) => owner === client)[0];
  on = (client: string, event) => this.receive({ leg: this.legOf(client), ...event });
  accept = (client: string, more = {}) => this.on(client, { type: 'accept', media: mediaWith(), ...more });
  refuse = (client: string, status = 486, warnings?) =>
    this.on(client, { type: 'reject', refusal: { status, warnings } });
  hangUp = (client: string) => this.on(client, { type: 'release', by: 'client' });
  unconfirmed = (client: string) =>
    this.on(client, { type: 'progress', ringing: false, answerState: 'unconfirmed' });
  report = (type: string, more = {}) => this.receive({ type, call: this.record.state.id, ...more });

  modify(client: string, info, more = {}) {
    const replyTo = { kind: 'served-user', id: uri(client) };
    return this.on(client, {
      type: 'modify',
      replyTo,
      media: mediaWith(),
      info,
      rights: ALL_RIGHTS,
      ...more,
    });
  }

  /** A MESSAGE. Its refusal, if any, is the first line. */
  message(client: string, info, more = {}) {
    const featureTags = { mcptt: true, icsi: true };
    const message = { user: uri(client), clientId: client, info, featureTags, rights: ALL_RIGHTS, ...more };
    const outcome = this.record.apply((step) => answerNotification(step, message, this.facts()));
    const { result: refusal } = outcome;
    if (refusal)
      outcome.letters.unshift({ to: { kind: 'served-user' }, type: 'reject', clientId: client, refusal });
    return this.settle(outcome);
  }

  affiliationChange(joined: string[], left: string[]) {
    this.affiliated = [...this.affiliated.filter((one) => ![...joined, ...left].includes(one)), ...joined];
    const affiliated = new Set(this.affiliated.map(uri)).size;
    return { type: 'affiliation-changed', user: uri(joined[0] ?? left[0]), joined, left, affiliated };
  }

  affiliate = (client: string) => this.receive(this.affiliationChange([client], []));
  deaffiliate = (client: string) => this.receive(this.affiliationChange([], [client]));
  receive = (event) => this.settle(this.record.receive(event));
  advance = (ms: number) => this.settle(this.record.advance(ms));

  /** The latest letter of this type to a client, or to the media service. */
  last = (type: string, client?: string) =>
    this.letters.findLast((letter) => letter.type === type && letter.client === client);

  private settle({ letters, effects }): string[] {
    this.effects.push(...effects);
    const lines = letters.flatMap((letter) => this.note(letter));
    return [...lines, ...letters.flatMap((letter) => this.answer(letter))];
  }

  private note(letter) {
    const { to, type, leg, refusal, warnings, invitedClient, clientId } = letter;
    if (type === 'invite') this.legs.set(leg, invitedClient);
    const client = to.kind === 'served-user' ? (clientId ?? this.legs.get(leg)) : undefined;
    this.letters.push({ ...letter, client });
    const outcome = [...(refusal ? [refusal.status] : []), ...codes(refusal?.warnings ?? warnings)].join('/');
    return client ? `${client} ${type} ${outcome}`.trim() : [];
  }

  private answer({ to, type, legs, participants }) {
    if (type === 'priority-expired') return this.receive({ type });
    if (to.kind !== 'media-session' || to.id !== this.record.state?.id) return [];
    if (type === 'reserve-ports') {
      const { parts } = this.record;
      const portsFor = (leg) =>
        this.withoutPorts.has(parts.get(`leg ${leg}`)?.clientId) ? undefined : { speech: 2, floor: 4 };
      return this.report('ports-reserved', {
        address: '127.0.0.1',
        legs: legs.map((leg) => ({ leg, ports: portsFor(leg) })),
      });
    }
    return (type === 'connect' ? participants : [])
      .filter(({ awaitsAnswer }) => awaitsAnswer)
      .flatMap(({ leg, implicitRequest }) =>
        this.report('media-connected', {
          leg,
          floorGranted: implicitRequest,
          talkerSsrc: 9,
          ...this.options.floor,
        }),
      );
  }
}
