// The signalling habits of the clients and cores in docs/real-clients.md, in hand-written text.
import { describe, expect } from 'vitest';
import { affiliationsIn, infoPart, pidfPart, settingsPart } from '../support/raw-bodies';
import { connectRaw, FOR_EVER, ICSI, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const pair = { groups: { fire: ['ann', 'ben'] } };
const INFO = 'application/vnd.3gpp.mcptt-info+xml';
const ICSI_TAG = `+g.3gpp.icsi-ref="${encodeURIComponent(ICSI)}"`;

const crewOf = (world) => Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])));
const withoutNamespace = ([type, text]) => [type, text.replace(/ xmlns="[^"]*"/, '')];
const flag = (name, value) => `<${name} type="Normal"><mcpttBoolean>${value}</mcpttBoolean></${name}>`;
const withElements = ([type, text], elements) => [type, text.replace('<mcptt-Params>', `$&${elements}`)];
const callInfo = (world, more = {}) =>
  infoPart({ 'session-type': 'prearranged', 'mcptt-request-uri': world.uri('fire'), ...more });

onEachDeployment({ shapes: ['one process'] }, (scenario) => {
  describe('a Release 13 client', () => {
    scenario('gets an invitation that its parser can read', pair, async (world) => {
      const { called, calling } = await connectRaw('fire', await crewOf(world));
      const invite = called.request;
      const [, boundary] = /^multipart\/mixed;boundary=([\w-]+)$/.exec(invite.header('Content-Type'));
      const parts = invite.body.split(`--${boundary}`).slice(1, -1);
      expect(parts.map((part) => part.split('\r\n\r\n')[0])).toEqual([
        '\r\nContent-Type: application/sdp',
        `\r\nContent-Type: ${INFO}`,
      ]);
      for (const part of parts) expect(part.trim().split(/\r?\n\r?\n/)).toHaveLength(2);
      expect(
        ['session-type', 'mcptt-request-uri', 'mcptt-calling-user-id', 'mcptt-calling-group-id'].map((name) =>
          invite.element(name),
        ),
      ).toEqual(['prearranged', ...['ben', 'ann', 'fire'].map(world.uri)]);
      expect(invite.header('Answer-Mode')).toBe('Auto');
      expect(invite.values('Require')).toEqual([]);
      expect(invite.uriIn('From')).toBe(world.uri('fire'));
      expect(calling.response.header('Content-Type')).toBe('application/sdp');
    });

    scenario('gets indicators as the word true, and an entity tag that is a token', pair, async (world) => {
      await RawClient.ready(world, 'ann');
      const response = await (await RawClient.start(world, 'ann')).logOn();
      expect(response.body).toMatch(/<multiple-devices-ind[^>]*><mcpttBoolean>true</);
      expect(response.header('SIP-ETag')).toMatch(/^[\w-]+$/);
    });

    scenario(
      'subscribes first, and gets its own spelling back with the full list',
      {
        groups: { fire: ['ann'], medics: ['ann'] },
      },
      async (world) => {
        const written = world.uri('ann').replace('example.org', 'Example.ORG');
        const ann = await RawClient.start(world, 'ann', { clientId: written });
        await ann.logOn({
          parts: [ann.credentials, settingsPart('4f1c7a52-9d3e-4b6a-8c20-1e5f7a9b3d64', 'manual')],
        });
        const about = withoutNamespace(ann.about(written));
        const subscription = await ann.subscribe('presence', { parts: [about] });
        await subscription.accept('NOTIFY');

        for (const groups of [['fire'], ['fire', 'medics']].map((names) => names.map(world.uri))) {
          const pidf = pidfPart(written, written, groups, `${written}1700000000000`);
          expect((await ann.affiliate([], { parts: [pidf, about] })).status).toBe(200);
          let notify;
          do notify = await subscription.accept('NOTIFY');
          while (affiliationsIn(notify)[written]?.[groups.at(-1)] !== 'affiliated');
          expect(notify.body).toContain(` entity="${written}"`);
          expect(Object.keys(affiliationsIn(notify)[written])).toEqual(groups);
        }
        expect((await ann.affiliate([], { headers: { Expires: 0 }, parts: [about] })).status).toBe(200);
        await ann.expectAffiliations([]);
      },
    );

    scenario('is slowed, and not logged off, when it refreshes in a loop', pair, async (world) => {
      const ann = await RawClient.start(world, 'ann');
      let response = await ann.logOn();
      const started = performance.now();
      for (let count = 0; count < 12; count++) {
        response = await ann.logOn({ headers: { 'SIP-If-Match': response.header('SIP-ETag') }, parts: [] });
        expect([response.status, response.header('Expires')]).toEqual([200, `${FOR_EVER}`]);
      }
      expect(performance.now() - started).toBeGreaterThan(1900);
    });

    scenario('registers with all its Contact tags, and a bare body', pair, async (world) => {
      const ann = await RawClient.start(world, 'ann');
      const Contact = `<${ann.contact}>;expires=1700;audio;+g.3gpp.cs-voice;${ICSI_TAG};+g.3gpp.mcptt`;
      const response = await ann.register({ headers: { Contact, Expires: undefined } });
      expect([response.status, response.header('Expires')]).toEqual([200, '1700']);
      expect(await ann.isLoggedOn()).toBe(true);
    });
  });

  describe('a call connects', () => {
    const withHeaders = (headers) => () => ({ headers });
    const withInfo = (change) => (world, ann) => ({ parts: [ann.sdp(), change(callInfo(world))] });
    const variants = {
      'with a false alert and no emergency indicator': withInfo((info) =>
        withElements(info, flag('alert-ind', false)),
      ),
      'with repeated indicators out of order': withInfo((info) =>
        withElements(info, flag('imminentperil-ind', true) + flag('alert-ind', false).repeat(2)),
      ),
      'without a client ID or a namespace': withInfo(withoutNamespace),
      'with both tags in one Accept-Contact, and a semicolon missing': withHeaders({
        'Accept-Contact': `*;+g.3gpp.mcptt;require;explicit${ICSI_TAG};require;explicit`,
      }),
      'with an ICSI that is not escaped': withHeaders({
        'Accept-Contact': [
          `*;+g.3gpp.icsi-ref="${ICSI}";require;explicit`,
          '*;+g.3gpp.mcptt;require;explicit',
        ],
      }),
      'with a bare To, and headers that are of no use': withHeaders({
        To: 'sip:participating@example.org',
        'P-Preferred-Identity': '<sip:ann>',
        'P-Access-Network-Info': 'ADSL;utran-cell-id-3gpp=00000000',
        'Resource-Priority': ['mcptt.4', 'mcptt.4', 'mcpttq.0'],
      }),
      'with a leading line break, a quoted boundary and padded part lengths': (world, ann) => {
        const sections = [ann.sdp(), callInfo(world)].map(
          ([type, text]) =>
            `\r\n--a b\r\nContent-Type: ${type}\r\nContent-Length:   ${text.length}\r\n\r\n${text}`,
        );
        return { parts: [['multipart/mixed; boundary="a b"', `${sections.join('')}\r\n--a b--`]] };
      },
    };
    for (const [title, variant] of Object.entries(variants)) {
      scenario(title, pair, async (world) => {
        const crew = await crewOf(world);
        const { called } = await connectRaw('fire', crew, { invite: variant(world, crew[0]) });
        expect(called.request.element('mcptt-calling-user-id')).toBe(world.uri('ann'));
      });
    }

    scenario('when the member answers with a multipart body', pair, async (world) => {
      const [ann, ben] = await crewOf(world);
      const answer = { parts: [withoutNamespace(ben.about()), ben.sdp()] };
      const { calling } = await connectRaw('fire', [ann, ben], { answer });
      expect(calling.response.body).toContain('AMR-WB');
    });
  });

  scenario('a member that declines with 486 is busy to the caller', pair, async (world) => {
    const [ann, ben] = await crewOf(world);
    // For a member that answers by itself, the caller does not wait.
    await ben.publishSettings('manual');
    const call = ann.call('fire');
    ben.peer.respond(await ben.nextInvite(), 486);
    expect((await call).response.status).toBe(486);
  });

  scenario('a group call that calls itself private is refused', pair, async (world) => {
    const [ann] = await crewOf(world);
    const list = `<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists" xmlns:cc="urn:ietf:params:xml:ns:copycontrol">
<list><entry uri="${world.uri('fire')}" cc:copyControl="to"/></list></resource-lists>`;
    const parts = [
      ann.sdp(),
      infoPart({ 'session-type': 'private' }),
      ['application/resource-lists+xml', list],
    ];
    expect((await ann.call('fire', { parts })).response.outcome).toBe('403/100');
  });

  scenario('an affiliation in an event package of its own gets 489', pair, async (world) => {
    const ann = await RawClient.ready(world, 'ann');
    expect((await ann.affiliate(['fire'], { headers: { Event: 'mcptt' } })).status).toBe(489);
  });
});

describe('a fleet that needs every tolerance', () => {
  const tolerate = {
    missingFeatureTags: true,
    wrongGroupKind: true,
    shortExpires: true,
    missingSettings: true,
  };
  onEachDeployment({ shapes: ['one process'], site: { sip: { tolerate } } }, (scenario) => {
    scenario('calls the group directly, with no settings, tags or long Expires', pair, async (world) => {
      const [ann, ben] = await Promise.all(['ann', 'ben'].map((name) => RawClient.start(world, name)));
      for (const [client, Expires] of [
        [ann, 3600],
        [ben, 423197357],
      ]) {
        await client.register();
        expect((await client.affiliate(['fire'], { headers: { Expires } })).status).toBe(200);
        await client.expectAffiliations(['fire']);
      }
      const info = infoPart({ 'session-type': 'prearranged', 'mcptt-calling-user-id': world.uri('ben') });
      const headers = { 'P-Preferred-Service': undefined, Contact: `<${ann.contact}>` };
      const request = ann.compose('INVITE', { headers, parts: [ann.sdp(), info] }, {}, world.uri('fire'));
      const response = ann.peer.exchange(request);
      const invite = await ben.nextInvite();
      expect([invite.header('Answer-Mode'), invite.element('mcptt-calling-user-id')]).toEqual([
        'Auto',
        world.uri('ann'),
      ]);
      ben.answer(invite);
      expect((await response).status).toBe(200);
    });
  });
});

describe('a site of tel URIs, with a service identity that has no user', () => {
  const [ANN, BEN, PSI] = ['tel:+15550100', 'tel:7042;phone-context=rail.example', 'sip:ptt.rail.example'];
  const site = {
    psi: { participating: PSI },
    users: { [ANN]: {}, [BEN]: {} },
    groups: { 'tel:g102': [ANN, BEN] },
  };
  onEachDeployment({ shapes: ['one process'], site }, (scenario) => {
    scenario('serves them however they are spelt', {}, async (world) => {
      const logOn = async (id, spelt, group) => {
        const client = await RawClient.start(world, 'any', {
          identity: spelt,
          token: await world.deployment.token(id),
        });
        const send = (method, headers, parts) =>
          client.peer.exchange(
            client.compose(method, { headers, parts }, {}, 'SIP:PTT.rail.example;transport=udp'),
          );
        const settings = [client.credentials, settingsPart(client.clientId)];
        expect((await send('PUBLISH', { Event: 'poc-settings' }, settings)).status).toBe(200);
        const wanted = [client.about(spelt), pidfPart(spelt, client.clientId, [group])];
        expect((await send('PUBLISH', { Event: 'presence', Expires: FOR_EVER }, wanted)).status).toBe(200);
        await send('SUBSCRIBE', { Event: 'presence' }, [client.about(spelt)]);
        for (let notify; !notify?.body.includes('"affiliated"'); client.peer.respond(notify, 200)) {
          notify = await client.peer.nextRequest('NOTIFY');
        }
        return { client, send };
      };
      const ann = await logOn(ANN, 'tel:+1-555-(01.00)', 'tel:G102');
      const ben = await logOn(BEN, 'TEL:70-42;Phone-Context=RAIL.example', 'tel:g102');
      const info = infoPart({ 'session-type': 'prearranged', 'mcptt-request-uri': 'tel:G102' });
      const tags = { 'Accept-Contact': `*;+g.3gpp.mcptt;${ICSI_TAG};require;explicit` };
      const response = ann.send('INVITE', tags, [ann.client.sdp(), info]);
      const invite = await ben.client.peer.nextRequest('INVITE');
      expect([invite.requestUri, invite.element('mcptt-calling-user-id')]).toEqual([BEN, ANN]);
      ben.client.answer(invite);
      expect((await response).status).toBe(200);
    });
  });
});
