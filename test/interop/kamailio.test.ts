import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { McpttClient } from '@wilco/client';
import { header, headerValues, serialiseMessage, withHeader } from '@wilco/sip';
import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFailed,
  onTestFinished,
  test,
} from 'vitest';
import { connect, expectToBeHeard, refusalOf, speech } from '../support/calls';
import { Deployment, DOMAIN } from '../support/deployment';
import { CORE_ADDRESS, startKamailio } from '../support/kamailio';
import { freePort } from '../support/programs';
import { SipPeer } from '../support/sip-peer';

const NAMES = ['ann', 'ben', 'cat', 'dan'];
const uri = (name) => `sip:${name}@${DOMAIN}`;
/** The core's name for a subscriber is not its MCPTT ID. */
const subscriber = (name) => `radio-${name}`;
const digestOf = (name) => ({ username: subscriber(name), password: `secret of ${name}` });

describe.each([
  ['one process', 'udp'],
  ['separate processes', 'tcp'],
])('behind Kamailio, as %s over %s', (shape, transport) => {
  let deployment: Deployment, core, port;

  beforeAll(async () => {
    port = await freePort();
    const sip = {
      trustedPeers: [CORE_ADDRESS],
      outboundProxy: `sip:${CORE_ADDRESS}:${port};transport=${transport}`,
    };
    const users = { ann: {}, ben: {}, cat: {}, dan: { rights: { 'allow-activate-emergency-alert': false } } };
    deployment = await Deployment.start({
      shape,
      site: { sip, users, groups: { fire: NAMES, medics: NAMES } },
    });
    const passwords = Object.fromEntries(NAMES.map((name) => [subscriber(name), digestOf(name).password]));
    core = await startKamailio({ port, wilcoPort: deployment.nextSipPort(), transport, passwords });
  });
  afterAll(() => Promise.all([core?.stop(), deployment?.stop()]));

  beforeEach(() => onTestFailed(() => console.error(core.program.output)));

  async function handset(name, options = {}) {
    const client = await McpttClient.start({
      server: { host: CORE_ADDRESS, port },
      localAddress: '127.0.0.3',
      domain: DOMAIN,
      publicIdentity: subscriber(name),
      token: await deployment.token(uri(name)),
      ...options,
    });
    onTestFinished(() => client.logOff().finally(() => client.close()));
    return client;
  }

  async function ready(name, options = {}, by = 'publish') {
    const client = await handset(name, options);
    await client.logOn({ by, digest: digestOf(name) });
    expect(await client.affiliate(['fire'])).toEqual({ fire: 'affiliated' });
    return client;
  }

  test('handsets on UDP and TCP log on both ways, affiliate, talk and hang up', async () => {
    const crew = await Promise.all([
      ready('ann'),
      ready('ben', { transport: 'tcp' }, 'register'),
      ready('cat', {}, 'register'),
    ]);
    const [ann, ben, cat] = await connect('fire', crew);
    expect(ben.info).toMatchObject({ callingUserId: uri('ann'), callingGroupId: uri('fire') });
    for (const message of [ann.response, cat.invite]) {
      expect(header(message, 'Record-Route')).toContain(`${CORE_ADDRESS}:${port}`);
    }
    expect(headerValues(cat.invite, 'Via')).toHaveLength(2);
    await expectToBeHeard(ann, [ben, cat]);
    await cat.nextFloor('idle');
    await expectToBeHeard(cat, [ann, ben], speech(5, 20));

    await ben.hangUp();
    await ann.hangUp();
    expect(await cat.ended).toMatchObject({ reason: 'released' });
    const logOns = deployment.logs.filter(({ msg }) => msg === 'logged on');
    expect(new Set(logOns.map(({ via }) => via))).toEqual(new Set(['core']));
  });

  test("a member rings through the core until the caller's CANCEL", async () => {
    const [ann, ben] = await Promise.all([ready('ann'), ready('ben', { answerMode: 'manual' })]);
    const call = ann.call('fire');
    const invited = await ben.nextCall();
    await call.hangUp();
    expect(await invited.ended).toMatchObject({ reason: 'cancelled' });
  });

  test('an alert, an emergency and the INFO after warning 149 pass the core', async () => {
    const [dan, ben] = await Promise.all([ready('dan'), ready('ben', { transport: 'tcp' })]);
    for (const client of [dan, ben])
      expect(await client.affiliate(['medics'])).toEqual({ medics: 'affiliated' });
    await ben.raiseAlert('medics');
    const { info, request } = await dan.nextNotice();
    expect([info, headerValues(request, 'Via').length]).toMatchObject([
      { alert: true, callingUserId: uri('ben') },
      2,
    ]);
    await ben.nextNotice((notice) => notice.info.alertReceived);

    const [calling, called] = await connect('medics', [dan, ben]);
    const { partly } = await calling.upgrade('emergency', { alert: true });
    expect(partly).toMatchObject({ emergency: true, alert: false });
    expect(await called.nextInfo()).toMatchObject({ emergency: true, callingUserId: uri('dan') });
  });

  test('a wrong password or token registers nobody', async () => {
    const digest = { ...digestOf('ann'), password: 'guess' };
    expect(await refusalOf((await handset('ann')).logOn({ digest }))).toBe('401');
    const forger = await handset('ann', { token: 'not.a.token' });
    expect(await refusalOf(forger.logOn({ by: 'register', digest: digestOf('ann') }))).toBe('403');
    expect(await refusalOf(forger.call('fire').answered)).toBe('403');
  });

  test("a subscriber cannot speak under another's identity, or use the core as a relay", async () => {
    const [ann, ben] = await Promise.all([ready('ann'), ready('ben'), ready('cat')]);
    const as = (name) => (request) => withHeader(request, name, `<${uri(subscriber('cat'))}>;tag=forged`);
    expect(await refusalOf(ann.call('fire', { tamper: as('From') }).answered)).toBe('403');
    const call = await ann.call('fire', { tamper: as('P-Asserted-Identity') }).answered;
    const invited = await (await ben.nextCall()).answered;
    expect(invited.info.callingUserId).toBe(uri('ann'));

    const bystander = await SipPeer.open();
    onTestFinished(() => bystander.close());
    const elsewhere = (request) =>
      withHeader({ ...request, uri: bystander.uri }, 'Route', `<${bystander.uri};lr>`);
    expect((await call.refresh('UPDATE', { tamper: elsewhere })).status).toBe(200);
    expect(bystander.received).toEqual([]);
  });

  test('a subscriber cannot smuggle an identity past the core', async () => {
    await ready('cat');
    const dan = await handset('dan');
    await dan.logOn({ digest: digestOf('dan') });
    const own = Number(/:(\d+)/.exec(dan.link.contactUri)[1]);
    const headers = [['Event', 'poc-settings'], ['Expires', '0'], dan.link.contact];
    const request = () =>
      `${serialiseMessage(dan.createRequest('SUBSCRIBE', { headers }))}`.replace('Content-Length: 0\r\n', '');
    const victim = `<${uri(subscriber('cat'))}>`;
    // From now on, this socket is the registered one.
    await dan.close();
    const socket = createSocket('udp4').bind(own, '127.0.0.3');
    onTestFinished(() => void socket.close());
    await once(socket, 'listening');
    const received = [];
    socket.on('message', (bytes) => received.push(`${bytes}`));

    const endings = [
      `\r\n\r\r\n ,${victim}\r\n\r\n`,
      `\r\nP-Asserted-Identity\u00a0: ${victim}\r\n\r\n`,
      `\r\nP-Asserted-Identity\r\n : ${victim}\r\n\r\n`,
      `\r\nP-Asserted-Identity : ${victim}\r\n\r\n`,
      '\r\nCall-Info: last\r\n\r\n',
    ];
    for (const [index, ending] of endings.entries()) {
      const text = request()
        .replace('\r\n', `\r\nVia: SIP/2.0/UDP 127.0.0.3:${own};branch=z9hG4bK${index}\r\n`)
        .replace(/Call-ID: .*/, `Call-ID: try-${index}-${port}`)
        .replace('\r\n\r\n', ending);
      socket.send(text, port, CORE_ADDRESS);
    }
    const notifies = () => received.filter((text) => text.startsWith('NOTIFY'));
    await expect.poll(() => notifies().some((text) => text.includes('Call-ID: try-4'))).toBe(true);
    for (const notify of notifies()) expect(notify).toContain(dan.clientId);
  });

  test('deregistering at the core logs the user off', async () => {
    const ann = await ready('ann', {}, 'register');
    const logOffs = () => deployment.logs.filter(({ cause }) => cause === 'deregistered').length;
    const before = logOffs();
    await ann.logOff({ only: 'register' });
    await expect.poll(logOffs).toBe(before + 1);
  });
});
