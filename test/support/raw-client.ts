import { randomUUID } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { expect } from 'vitest';
import { DOMAIN } from './deployment';
import { affiliationsIn, infoPart, pidfPart, sdpPart, settingsPart, type SdpOptions } from './raw-bodies';
import type { World } from './scenarios';
import type { Content, Headers, Message } from './sip-message';
import { PeerDialog, SipPeer, type PeerOptions } from './sip-peer';

export const PSI = `sip:participating@${DOMAIN}`;
export const ICSI = 'urn:urn-7:3gpp-service.ims.icsi.mcptt';
export const FOR_EVER = 4294967295;
const FEATURE_TAGS = ['+g.3gpp.mcptt', `+g.3gpp.icsi-ref="${encodeURIComponent(ICSI)}"`];

export interface RawClientOptions extends PeerOptions {
  /** By default the user's MCPTT ID. */
  identity?: string;
  clientId?: string;
  /** By default one minted for the user. */
  token?: string;
  /** Its requests leave from this peer as an IMS core relays them: a second Via, and P-Asserted-Identity. */
  core?: SipPeer;
}

/** `info` adds elements to the usual mcptt-info, and `uri` replaces the Request-URI. */
export type GroupContent = Content & { info?: Parameters<typeof infoPart>[0]; uri?: string };

/** Sockets of a test's own, towards the next edge. */
export async function openPeer(world: World, options: PeerOptions = {}) {
  const peer = await SipPeer.open({ serverPort: world.deployment.nextSipPort(), ...options });
  world.onEnd(() => peer.close());
  return peer;
}

export async function openMediaPort(world: World, address = '127.0.0.1') {
  const socket = createSocket('udp4');
  await once(socket.bind(0, address), 'listening');
  world.onEnd(() => socket.close());
  return socket;
}

/**
 * An MCPTT client of hand-written messages. A procedure gives its final response, whatever that is, and takes
 * `content` whose headers and parts replace the usual ones. Users and groups go by their names in the cast.
 */
export class RawClient {
  readonly user: string;
  readonly identity: string;
  readonly clientId: string;
  private readonly registration = { callId: randomUUID(), cseq: 0 };

  private constructor(
    private readonly world: World,
    name: string,
    private readonly options: RawClientOptions,
    readonly peer: SipPeer,
    readonly token: string,
    readonly media: { speech: Socket; floor: Socket },
  ) {
    this.user = world.uri(name);
    this.identity = options.identity ?? this.user;
    this.clientId = options.clientId ?? `urn:uuid:${randomUUID()}`;
  }

  /** It has sent nothing yet. */
  static async start(world: World, name: string, options: RawClientOptions = {}) {
    const peer = options.core ?? (await openPeer(world, options));
    const [speech, floor] = await Promise.all([1, 2].map(() => openMediaPort(world, peer.address)));
    const token = options.token ?? (await world.token(name));
    return new RawClient(world, name, options, peer, token, { speech, floor });
  }

  /** It is logged on, and affiliated to these groups. */
  static async ready(world: World, name: string, groups: string[] = [], options?: RawClientOptions) {
    const client = await RawClient.start(world, name, options);
    expect((await client.logOn()).outcome).toBe('200');
    if (groups.length === 0) return client;
    expect((await client.affiliate(groups)).outcome).toBe('200');
    await client.expectAffiliations(groups);
    return client;
  }

  get contact() {
    return `sip:radio@${this.peer.hostPort};transport=${this.peer.transport}`;
  }

  get credentials() {
    return infoPart({ 'mcptt-access-token': this.token, 'mcptt-client-id': this.clientId });
  }

  about = (user = this.user) => infoPart({ 'mcptt-request-uri': user });

  sdp(options: Partial<SdpOptions> = {}) {
    const [speechPort, floorPort] = [this.media.speech.address().port, this.media.floor.address().port];
    return sdpPart({ address: this.peer.address, speechPort, floorPort, ...options });
  }

  compose(method: string, usual: Content, content: Content = {}, uri = PSI) {
    const { peer } = this;
    const relayed: Headers = this.options.core && {
      Via: [peer.newVia(), peer.newVia()],
      'P-Asserted-Identity': `<${this.identity}>`,
      'P-Preferred-Service': undefined,
      'P-Asserted-Service': ICSI,
    };
    const headers = {
      From: `<${this.identity}>;tag=${randomUUID()}`,
      Contact: [`<${this.contact}>`, ...FEATURE_TAGS].join(';'),
      'P-Preferred-Service': ICSI,
      ...relayed,
      ...usual.headers,
      ...content.headers,
    };
    return peer.compose(method, uri, { headers, parts: content.parts ?? usual.parts });
  }

  composeRegister(content?: Content) {
    const { registration } = this;
    const headers = {
      To: `<${this.identity}>`,
      'Call-ID': registration.callId,
      CSeq: `${++registration.cseq} REGISTER`,
      Expires: 600,
    };
    return this.compose('REGISTER', { headers, parts: [this.credentials] }, content, `sip:${DOMAIN}`);
  }

  /** With the token, unless `parts` says otherwise. */
  register(content?: Content) {
    return this.peer.exchange(this.composeRegister(content));
  }

  /** TS 24.229 5.4.1.7: the core tells of this client's REGISTER. */
  registerByThirdParty({ headers, parts }: Content = {}) {
    const core = `<sip:scscf.${DOMAIN}>`;
    const request = this.peer.compose('REGISTER', PSI, {
      headers: {
        From: `${core};tag=core`,
        To: `<${this.identity}>`,
        Contact: core,
        Expires: 600000,
        ...headers,
      },
      parts: parts ?? [['message/sip', this.composeRegister().text]],
    });
    return this.peer.exchange(request);
  }

  composeLogOn(content?: Content) {
    const headers = { Event: 'poc-settings', Expires: FOR_EVER };
    return this.compose(
      'PUBLISH',
      { headers, parts: [this.credentials, settingsPart(this.clientId)] },
      content,
    );
  }

  /** TS 24.379 7.2.2. */
  logOn(content?: Content) {
    return this.peer.exchange(this.composeLogOn(content));
  }

  /** 7.2.3: settings without a token. */
  publishSettings(answerMode: string, headers?: Headers) {
    return this.logOn({ headers, parts: [this.about(), settingsPart(this.clientId, answerMode)] });
  }

  logOff(headers?: Headers) {
    return this.logOn({ headers: { Expires: 0, ...headers }, parts: [this.about()] });
  }

  composeAffiliation(groups: string[], { pId, ...content }: Content & { pId?: string } = {}) {
    const parts = [this.about(), pidfPart(this.user, this.clientId, groups.map(this.world.uri), pId)];
    return this.compose('PUBLISH', { headers: { Event: 'presence', Expires: FOR_EVER }, parts }, content);
  }

  /** 9.2.1.2. */
  affiliate(groups: string[], content?: Content & { pId?: string }) {
    return this.peer.exchange(this.composeAffiliation(groups, content));
  }

  composeSubscribe(event: string, content?: Content) {
    const headers = { Event: event, Expires: FOR_EVER };
    return this.compose('SUBSCRIBE', { headers, parts: [this.about()] }, content);
  }

  /** Its `response` may be a refusal. */
  async subscribe(event: string, content?: Content) {
    const request = this.composeSubscribe(event, content);
    return PeerDialog.asCaller(this.peer, request, await this.peer.exchange(request));
  }

  /** The NOTIFY of a subscription that asks for the state once. */
  async fetch(event: string, parts?: Content['parts']) {
    const subscription = await this.subscribe(event, { headers: { Expires: 0 }, parts });
    expect(subscription.response.outcome).toBe('200');
    return subscription.accept('NOTIFY');
  }

  /** Whether the server takes this client's requests for its user's. */
  async isLoggedOn() {
    const subscription = await this.subscribe('poc-settings', { headers: { Expires: 0 } });
    if (subscription.response.status === 200) return Boolean(await subscription.accept('NOTIFY'));
    expect(subscription.response.outcome).toBe('404/141');
    return false;
  }

  /** Waits until this client is affiliated to these groups and has no other entry. */
  async expectAffiliations(groups: string[]) {
    const wanted = Object.fromEntries(groups.map((group) => [this.world.uri(group), 'affiliated']));
    const fetched = async () => affiliationsIn(await this.fetch('presence'))[this.clientId] ?? {};
    await expect.poll(fetched, { timeout: 20_000 }).toEqual(wanted);
  }

  /** 10.1.1.2.1.1. */
  composeInvite(group: string, { info: more, uri, ...content }: GroupContent = {}) {
    const headers = {
      'Accept-Contact': FEATURE_TAGS.map((tag) => `*;${tag};require;explicit`),
      Supported: 'timer',
    };
    const info = infoPart({
      'session-type': 'prearranged',
      'mcptt-request-uri': this.world.uri(group),
      ...more,
      'mcptt-client-id': this.clientId,
    });
    return this.compose('INVITE', { headers, parts: [this.sdp(), info] }, content, uri);
  }

  /** 12.1.1: a MESSAGE about a group, with these elements in its mcptt-info and any further parts. */
  message(group: string, info: GroupContent['info'], parts: Content['parts'] = []) {
    const headers = { 'Accept-Contact': `*;${FEATURE_TAGS[1]};require;explicit` };
    const about = infoPart({
      'mcptt-request-uri': this.world.uri(group),
      ...info,
      'mcptt-client-id': this.clientId,
    });
    return this.peer.exchange(this.compose('MESSAGE', { headers, parts: [about, ...parts] }));
  }

  /** Waits for a MESSAGE, answers it with 200 and gives it. */
  async nextMessage() {
    const request = await this.peer.nextRequest('MESSAGE');
    this.peer.respond(request, 200);
    return request;
  }

  /** Calls, and acknowledges the final response. The dialog's `response` may be a refusal. */
  async call(group: string, content?: GroupContent) {
    const request = this.composeInvite(group, content);
    const dialog = PeerDialog.asCaller(this.peer, request, await this.peer.exchange(request));
    if (dialog.response.status < 300) dialog.ack();
    return dialog;
  }

  nextInvite() {
    return this.peer.nextRequest('INVITE', (one) => one.uriIn('To') === this.identity && !one.tag('To'));
  }

  /** Sends 200. The ACK is left for the test to take. */
  answer(invite: Message, { headers, parts = [this.sdp()] }: Content = {}, toTag?: string) {
    return PeerDialog.asCallee(this.peer, invite, this.peer.respond(invite, 200, { headers, parts }, toTag));
  }
}

/** One client calls and the other answers. Gives their dialogs, both acknowledged. */
export async function connectRaw(
  group: string,
  [caller, member]: RawClient[],
  { invite, answer }: { invite?: Content; answer?: Content } = {},
) {
  const [calling, called] = await Promise.all([
    caller.call(group, invite),
    member.nextInvite().then((request) => member.answer(request, answer)),
  ]);
  expect(calling.response.outcome).toBe('200');
  return { calling, called, ack: await called.next('ACK') };
}

/** Several clients that are logged on and affiliated. They come a few at a time, so that a crowd is no overload. */
export async function rawCrew(world: World, names: string[], groups: string[]) {
  const clients = [];
  for (let from = 0; from < names.length; from += 4) {
    const some = names.slice(from, from + 4).map((name) => RawClient.ready(world, name, groups));
    clients.push(...(await Promise.all(some)));
  }
  return clients;
}

/** The first client calls and the others answer. Gives their dialogs, all acknowledged. */
export function connectAll(group: string, [caller, ...members]: RawClient[], content?: GroupContent) {
  const answering = members.map(async (member) => {
    const dialog = member.answer(await member.nextInvite());
    await dialog.next('ACK');
    return dialog;
  });
  return Promise.all([caller.call(group, content), ...answering]);
}
