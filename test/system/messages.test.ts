// MESSAGE and INFO between hand-written clients: negotiated affiliation, location, and what is refused.
import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse, stringify } from 'yaml';
import { fieldOf, HandRadio, setUpIdle } from '../support/hand-radio';
import { infoPart } from '../support/raw-bodies';
import { connectRaw, ICSI, PSI, RawClient, rawCrew } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const ICSI_TAG = `+g.3gpp.icsi-ref="${encodeURIComponent(ICSI)}"`;
const LOCATION = 'application/vnd.3gpp.mcptt-location-info+xml';
const DISPATCHER = { rights: { 'allow-recommend-to-affiliate-other-users': true } };
const CAST = { users: { ann: DISPATCHER, cat: {} }, groups: { fire: ['ann', 'ben'], medics: ['ben'] } };

/** TS 24.379 F.4. */
const commandPart = (join, leave?) => [
  'application/vnd.3gpp.mcptt-affiliation-command+xml',
  `<command-list><affiliate><group>${join}</group></affiliate>
${leave ? `<de-affiliate><group>${leave}</group></de-affiliate>` : ''}</command-list>`,
];

/** F.3, with a blank line. */
const locationPart = (latitude) => [
  LOCATION,
  `<location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0"><Report ReportType="NonEmergency">

<CurrentLocation><CurrentCoordinate><longitude><threebytes>77</threebytes></longitude>
<latitude><threebytes>${latitude}</threebytes></latitude></CurrentCoordinate></CurrentLocation></Report></location-info>`,
];

/** As the Release 13 SDK writes it, with a semicolon missing. */
function message(client, parts, uri = PSI) {
  const headers = { 'Accept-Contact': `*;+g.3gpp.mcptt;require;explicit${ICSI_TAG};require;explicit` };
  return client.peer.exchange(client.compose('MESSAGE', { headers, parts }, {}, uri));
}

async function nextMessage({ peer }, status = 200) {
  const request = await peer.nextRequest('MESSAGE');
  if (status) peer.respond(request, status);
  return request;
}

onEachDeployment({ shapes: ['one process'], site: { media: { newerFloorFields: 'always' } } }, (scenario) => {
  scenario('a recommendation reaches every client of its target, which then decides', CAST, async (world) => {
    const { uri } = world;
    const ann = await RawClient.ready(world, 'ann');
    const radio = await RawClient.ready(world, 'ben', ['medics']);
    const phone = await RawClient.ready(world, 'ben', [], { transport: 'tcp' });
    const info = infoPart({
      'mcptt-request-uri': uri('ben'),
      'mcptt-calling-user-id': uri('cat'),
      'alert-ind': false,
    });
    expect((await message(ann, [info, commandPart(uri('fire'), uri('medics'))])).outcome).toBe('200');

    for (const client of [radio, phone]) {
      const asked = await nextMessage(client);
      const elements = ['mcptt-request-uri', 'mcptt-calling-user-id', 'affiliate', 'de-affiliate'];
      expect(elements.map((name) => asked.element(name))).toEqual(['ben', 'ann', 'fire', 'medics'].map(uri));
      expect([asked.header('P-Asserted-Service'), asked.values('Accept-Contact').length]).toEqual([ICSI, 2]);
      expect(asked.header('Content-Type')).toMatch(/^multipart\/mixed;boundary=[\w-]+$/);
    }
    await radio.expectAffiliations(['medics']);
    await radio.affiliate(['fire']);
    await radio.expectAffiliations(['fire']);
  });

  scenario('messages keep their order, and follow a client to its new flow', CAST, async (world) => {
    const { uri } = world;
    const [ann, ben] = await Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name)));
    for (const group of ['fire', 'medics'])
      await message(ann, [ann.about(uri('ben')), commandPart(uri(group))]);
    expect((await nextMessage(ben, 0)).element('affiliate')).toBe(uri('fire'));

    const moved = await RawClient.ready(world, 'ben', [], { clientId: ben.clientId, transport: 'tcp' });
    for (const group of ['fire', 'medics'])
      expect((await nextMessage(moved)).element('affiliate')).toBe(uri(group));
    expect(ben.peer.unread).toEqual([]);
  });

  scenario('a MESSAGE that cannot be served is told why', CAST, async (world) => {
    const { uri } = world;
    const [ann, ben] = await Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name)));
    const stranger = await RawClient.start(world, 'cat');
    const recommending = (name) => [ann.about(uri(name)), commandPart(uri('fire'))];
    const alert = infoPart({ 'mcptt-request-uri': uri('fire'), 'alert-ind': true });
    const cases = [
      [stranger, recommending('ben'), '404/141', /unknown/],
      [stranger, [locationPart(1)], '404/141', /unknown/],
      [stranger, [alert], '404/141', /unknown/],
      [ben, recommending('ann'), '403', /may not recommend/],
      [ann, recommending('cat'), '404', /not logged on/],
      [ann, [ann.about(uri('ben')), commandPart('no uri')], '400', /<group> is not a URI/],
      [ann, [[LOCATION, '<location-info>']], '400', /malformed XML/],
      [ann, [ann.about()], '400', /needs an emergency indicator/],
      [
        ann,
        [infoPart({ 'mcptt-request-uri': 'sip:fire@elsewhere.invalid', 'alert-ind': true })],
        '404/142',
        /controlling/,
      ],
    ];
    for (const [client, parts, outcome, cause] of cases) {
      const response = await message(client, parts);
      expect([response.outcome, response.warning]).toEqual([outcome, expect.stringMatching(cause)]);
    }
    const text = await message(ann, [['text/plain', 'hello']]);
    expect([text.status, text.values('Accept')]).toEqual([415, expect.arrayContaining([LOCATION])]);
    expect((await message(ann, [locationPart(1)], 'sip:nobody@example.org')).outcome).toBe('404');
    expect([ann.peer.unread, ben.peer.unread]).toEqual([[], []]);
  });

  scenario(
    'an alert carries its own location, or the last report if its own is broken',
    CAST,
    async (world) => {
      const [ann, ben] = await Promise.all(
        ['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])),
      );
      const alert = (raised) => infoPart({ 'mcptt-request-uri': world.uri('fire'), 'alert-ind': raised });
      async function latitudeTold(parts) {
        const response = await message(ann, parts);
        expect([response.outcome, response.uriIn('P-Asserted-Identity')]).toEqual([
          '200',
          'sip:controlling@example.org',
        ]);
        const [told] = await Promise.all([nextMessage(ben), nextMessage(ann)]);
        expect(told.body).not.toMatch(/<Report[^>]*>\s*\n\s*\n/);
        return told.element('latitude');
      }
      expect((await message(ann, [locationPart(11)])).outcome).toBe('200');
      expect(await latitudeTold([alert(true), [LOCATION, '<location-info']])).toBe('11');
      expect(await latitudeTold([alert(false)])).toBeUndefined();
      expect(await latitudeTold([alert(true), locationPart(22)])).toBe('22');
    },
  );

  scenario(
    "a talker's latest position reaches the others only as its profile permits",
    {
      users: {
        ann: { rights: { 'allow-location-info-when-talking': true } },
        ben: { rights: { 'allow-location-info-when-talking': true } },
        cat: { rights: { 'allow-location-info-when-talking': false } },
      },
      groups: { fire: ['ann', 'ben', 'cat', 'dan'] },
    },
    async (world) => {
      const [ann, ben, cat, dan] = await HandRadio.crew(world, 'ann', 'ben', 'cat', 'dan');
      const report = async ({ client }, latitude) =>
        expect((await message(client, [locationPart(latitude)])).outcome).toBe('200');
      /** The Location field of Floor Taken (TS 24.380 8.2.3.21). */
      async function locationOf(talker) {
        await talker.takeFloor();
        const taken = await dan.gets('taken');
        talker.signal('84');
        await dan.gets('idle');
        return fieldOf(taken, 19);
      }
      await Promise.all([report(ann, 0x11), report(ben, 0x22), report(cat, 0x33)]);
      await setUpIdle(ann, ben, cat, dan);
      expect(await locationOf(ann)).toBe('0600001100004d');
      await expect.poll(() => locationOf(ben)).toBe('0600002200004d');
      expect(await locationOf(cat)).toBeUndefined();
      await report(ann, 0x44);
      await expect.poll(() => locationOf(ann)).toBe('0600004400004d');
    },
  );

  scenario("a client's INFO is answered by its package, and the call goes on", CAST, async (world) => {
    const crew = await Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])));
    const { calling, called } = await connectRaw('fire', crew);
    expect([calling.response, called.request].map((each) => each.header('Recv-Info'))).toEqual([
      'g.3gpp.mcptt-info',
      'g.3gpp.mcptt-info',
    ]);
    const inPackage = (name) => ({ headers: { 'Info-Package': name }, parts: [crew[0].about()] });
    expect((await calling.send('INFO', inPackage('g.3gpp.mcptt-info'))).outcome).toBe('200');
    expect((await calling.send('MESSAGE', { parts: [locationPart(1)] })).outcome).toBe('403');
    expect((await crew[0].peer.exchange(crew[0].compose('INFO', {}))).outcome).toBe('481');
    expect((await calling.send('UPDATE')).outcome).toBe('200');
  });

  scenario('an INFO of an unknown package gets 469', CAST, async (world) => {
    const crew = await rawCrew(world, ['ann', 'ben'], ['fire']);
    const { called } = await connectRaw('fire', crew);
    const unknown = await called.send('INFO', {
      headers: { 'Info-Package': 'dtmf' },
      parts: [crew[0].about()],
    });
    expect([unknown.status, unknown.header('Recv-Info')]).toEqual([469, 'g.3gpp.mcptt-info']);
    expect((await called.send('UPDATE')).outcome).toBe('200');
  });

  scenario(
    'a user who is removed from the site is logged off, and can be sent nothing',
    CAST,
    async (world) => {
      const [ann, cat] = await Promise.all(['ann', 'cat'].map((name) => RawClient.ready(world, name)));
      const settings = await cat.subscribe('poc-settings');
      await settings.accept('NOTIFY');
      const file = join(world.deployment.siteDir, 'site.yaml');
      const site = parse(await readFile(file, 'utf8'));
      delete site.users[/:(.*)@/.exec(cat.user)[1]];
      await writeFile(`${file}.new`, stringify(site));
      await rename(`${file}.new`, file);

      expect((await settings.accept('NOTIFY')).header('Subscription-State')).toMatch(/^terminated/);
      expect((await message(ann, [ann.about(cat.user), commandPart(world.uri('fire'))])).outcome).toBe('404');
      expect(await ann.isLoggedOn()).toBe(true);
    },
  );
});
