import { generateKeyPairSync, sign } from 'node:crypto';
import { describe, expect } from 'vitest';
import { answerModesIn, infoPart, settingsPart } from '../support/raw-bodies';
import { connectRaw, FOR_EVER, openPeer, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const CORE = '127.0.0.2';
const ISSUER = 'https://id.example.org';
const newKeys = () => ({
  RS256: generateKeyPairSync('rsa', { modulusLength: 2048 }),
  ES256: generateKeyPairSync('ec', { namedCurve: 'P-256' }),
});
const [KEYS, FOREIGN_KEYS] = [newKeys(), newKeys()];
const jwks = { keys: Object.values(KEYS).map(({ publicKey }) => publicKey.export({ format: 'jwk' })) };

function jwt(user, { alg = 'ES256', keys = KEYS, ...claims } = {}) {
  const usual = { iss: ISSUER, exp: Date.now() / 1000 + 3600, scope: 'openid 3gpp:mc:ptt_service' };
  const signed = [{ alg }, { ...usual, mcptt_id: user, client_id: 'radio', ...claims }]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  if (alg === 'none') return `${signed}.`;
  const key = { key: keys[alg].privateKey, dsaEncoding: 'ieee-p1363' } as const;
  return `${signed}.${sign('sha256', Buffer.from(signed), key).toString('base64url')}`;
}

const start = (world, name, options = {}) =>
  RawClient.start(world, name, { token: jwt(world.uri(name)), ...options });
const ready = (world, name, groups = [], options = {}) =>
  RawClient.ready(world, name, groups, { token: jwt(world.uri(name)), ...options });

/** Each way to present a token, and to take it back. */
const WAYS = {
  PUBLISH: {
    start,
    logOn: (client, headers?) => client.logOn({ headers }),
    logOff: (client) => client.logOff(),
  },
  REGISTER: {
    start,
    logOn: (client, headers?) => client.register({ headers }),
    logOff: (client) => client.register({ headers: { Expires: 0 }, parts: [] }),
  },
  'third-party REGISTER': {
    start: async (world, name, options = {}) =>
      start(world, name, { core: await openPeer(world, { address: CORE }), ...options }),
    logOn: (client, headers?) => client.registerByThirdParty({ headers }),
    logOff: (client) => client.registerByThirdParty({ headers: { Expires: 0 }, parts: [] }),
  },
};

const lone = { users: { ann: {} } };
const pair = { groups: { fire: ['ann', 'ben'] } };
const PATIENTLY = { timeout: 20_000 };
const modesOf = async (client) => answerModesIn(await client.fetch('poc-settings'));
const quoting = (response) => ({ 'SIP-If-Match': response.header('SIP-ETag') });

async function expectNothingLeftOf(world, ...names) {
  const { deployment } = world;
  if (!deployment.redis) return;
  const isTheirs = (record) => names.some((name) => record.includes(world.uri(name)));
  await expect.poll(async () => (await deployment.livingRecords()).filter(isTheirs), PATIENTLY).toEqual([]);
}

const options = {
  site: { auth: { issuer: ISSUER, jwks: 'jwks.json' }, sip: { trustedPeers: [CORE] } },
  files: { 'jwks.json': JSON.stringify(jwks) },
};

onEachDeployment(options, (scenario, shape) => {
  if (shape === 'separate processes') {
    scenario(
      'log-off ends calls and subscriptions, and leaves nothing living in Redis',
      pair,
      async (world) => {
        const [ann, ben] = await Promise.all(['ann', 'ben'].map((name) => ready(world, name, ['fire'])));
        await ann.register();
        const subscriptions = [await ann.subscribe('presence'), await ann.subscribe('poc-settings')];
        for (const subscription of subscriptions) await subscription.accept('NOTIFY');
        const { calling, called } = await connectRaw('fire', [ann, ben]);
        expect(await world.deployment.livingRecords()).toContain(`served-user ${ann.user}`);

        await WAYS.REGISTER.logOff(ann);
        await Promise.all([calling.accept('BYE'), called.accept('BYE')]);
        for (const subscription of subscriptions) {
          while (
            !(await subscription.accept('NOTIFY')).header('Subscription-State').startsWith('terminated')
          );
        }
        await ben.logOff();
        await expect.poll(() => world.deployment.livingRecords(), PATIENTLY).toEqual([]);
      },
    );
  }

  for (const [name, way] of Object.entries(WAYS)) {
    describe(`service authorisation by ${name} (7.3)`, () => {
      scenario('binds with an RS256 or ES256 token, until log-off', lone, async (world) => {
        for (const alg of ['RS256', 'ES256']) {
          const ann = await way.start(world, 'ann', { token: jwt(world.uri('ann'), { alg }) });
          expect(await ann.isLoggedOn()).toBe(false);
          expect((await way.logOn(ann)).outcome).toBe('200');
          expect(await ann.isLoggedOn()).toBe(true);
          expect((await way.logOff(ann)).outcome).toBe('200');
          expect(await ann.isLoggedOn()).toBe(false);
        }
        await expectNothingLeftOf(world, 'ann');
      });

      scenario('refuses a bad token with 403/101, and logs no token', lone, async (world) => {
        const user = world.uri('ann');
        const bad = {
          expired: jwt(user, { exp: Date.now() / 1000 - 5 }),
          endless: jwt(user, { exp: undefined }),
          unsigned: jwt(user, { alg: 'none' }),
          'foreign RSA key': jwt(user, { alg: 'RS256', keys: FOREIGN_KEYS }),
          'foreign EC key': jwt(user, { keys: FOREIGN_KEYS }),
          'wrong issuer': jwt(user, { iss: 'https://id.elsewhere.example' }),
          'wrong scope': jwt(user, { scope: '3gpp:mc:data_service' }),
          'unknown user': jwt(world.uri('nobody')),
          'no JWT': 'an-opaque-secret',
        };
        for (const [fault, token] of Object.entries(bad)) {
          const ann = await way.start(world, 'ann', { token });
          const { status, warning } = await way.logOn(ann);
          expect([status, warning], fault).toEqual([403, '101 service authorisation failed']);
          expect(await ann.isLoggedOn(), fault).toBe(false);
        }
        await expectNothingLeftOf(world, 'ann', 'nobody');

        const good = await way.start(world, 'ann');
        const garbled = [good.credentials[0], good.credentials[1].replace(good.token, `<${good.token}`)];
        expect((await good.logOn({ parts: [garbled] })).status).toBe(400);
        await way.logOn(good);
        const output = () => world.deployment.replicas.map(({ program }) => program.output).join('\n');
        await expect.poll(output, PATIENTLY).toContain(good.clientId);
        const pieces = [...Object.values(bad), good.token]
          .flatMap((token) => token.split('.'))
          .filter(Boolean);
        expect(pieces.filter((piece) => output().includes(piece.slice(0, 24)))).toEqual([]);
      });

      scenario(
        'tells of other devices, and refuses one too many with 486/164',
        { users: { ann: { maxAuthorisations: 2 } } },
        async (world) => {
          const device = (number) => way.start(world, 'ann', { identity: world.uri(`radio${number}`) });
          const [first, second, third] = await Promise.all([1, 2, 3].map(device));
          expect((await way.logOn(first)).body).toBe('');
          expect((await way.logOn(second)).element('multiple-devices-ind')).toBe('true');
          expect((await way.logOn(third)).outcome).toBe('486/164');
          await expectNothingLeftOf(world, 'radio3');
          expect((await way.logOn(first)).outcome).toBe('200');
          await way.logOff(second);
          expect((await way.logOn(third)).outcome).toBe('200');
          expect(await Promise.all([first, second].map((one) => one.isLoggedOn()))).toEqual([true, false]);
        },
      );

      scenario(
        'ends the binding and its affiliations on expiry',
        { ...pair, users: { ann: { implicitAffiliations: ['fire'] } } },
        async (world) => {
          const ann = await way.start(world, 'ann');
          expect((await way.logOn(ann, { Expires: 1 })).header('Expires')).toBe('1');
          await expect.poll(() => ann.isLoggedOn(), PATIENTLY).toBe(false);
          await expectNothingLeftOf(world, 'ann', 'fire');
        },
      );
    });
  }

  describe('service settings (7.3.3 to 7.3.6, RFC 3903)', () => {
    scenario(
      'are refreshed, changed and removed by entity tag, and a stale tag gets 412',
      lone,
      async (world) => {
        const ann = await start(world, 'ann');
        const first = await ann.logOn();
        expect(first.header('Expires')).toBe(`${FOR_EVER}`);
        const refreshed = await ann.logOn({ headers: quoting(first), parts: [] });
        expect(await modesOf(ann)).toEqual({ [ann.clientId]: 'automatic' });
        const changed = await ann.publishSettings('manual', quoting(refreshed));
        expect(new Set([first, refreshed, changed].map((one) => one.header('SIP-ETag'))).size).toBe(3);

        expect((await ann.publishSettings('automatic', quoting(first))).outcome).toBe('412');
        expect((await ann.logOn({ headers: quoting(first) })).outcome).toBe('412');
        expect((await ann.logOff(quoting(refreshed))).outcome).toBe('412');
        expect(await modesOf(ann)).toEqual({ [ann.clientId]: 'manual' });
        expect((await ann.logOff(quoting(changed))).header('Expires')).toBe('0');
        expect((await ann.logOn({ headers: quoting(changed), parts: [] })).outcome).toBe('412');
      },
    );

    scenario('outlast a PUBLISH that only renews the token', lone, async (world) => {
      const ann = await start(world, 'ann');
      const headers = quoting(await ann.logOn());
      expect((await ann.logOn({ headers, parts: [ann.credentials] })).outcome).toBe('200');
      expect(await modesOf(ann)).toEqual({ [ann.clientId]: 'automatic' });
    });

    scenario(
      "need a binding (404/141) and a body (400), and must be one's own (403)",
      pair,
      async (world) => {
        const ann = await start(world, 'ann');
        expect((await ann.publishSettings('manual')).outcome).toBe('404/141');
        await ann.register();
        expect((await ann.logOn({ parts: [] })).outcome).toBe('400');
        const aboutBen = ann.about(world.uri('ben'));
        expect((await ann.logOn({ parts: [aboutBen, settingsPart(ann.clientId)] })).outcome).toBe('403');
        expect((await ann.subscribe('poc-settings', { parts: [aboutBen] })).response.outcome).toBe('403');
        expect(await modesOf(ann)).toEqual({});
      },
    );

    scenario('are notified for each client as they come, change and go', lone, async (world) => {
      const ann = await ready(world, 'ann');
      const subscription = await ann.subscribe('poc-settings');
      const first = await subscription.accept('NOTIFY');
      expect(first.header('Event')).toBe('poc-settings');
      expect(first.header('Content-Type')).toBe('application/poc-settings+xml');
      const own = { [ann.clientId]: 'automatic' };
      expect(answerModesIn(first)).toEqual(own);

      const notified = async () => answerModesIn(await subscription.accept('NOTIFY'));
      const second = await ready(world, 'ann');
      expect(await notified()).toEqual({ ...own, [second.clientId]: 'automatic' });
      await second.publishSettings('manual');
      expect(await notified()).toEqual({ ...own, [second.clientId]: 'manual' });
      await second.logOff();
      expect(await notified()).toEqual(own);
    });

    scenario('expire alone when the token came in a REGISTER', lone, async (world) => {
      const ann = await start(world, 'ann');
      await ann.register();
      expect((await ann.publishSettings('manual', { Expires: 1 })).outcome).toBe('200');
      await expect.poll(() => modesOf(ann), PATIENTLY).toEqual({});
    });

    scenario('that are encrypted get 403/140', lone, async (world) => {
      const ann = await start(world, 'ann');
      const [type, text] = infoPart({ 'mcptt-access-token': 'x' });
      expect((await ann.logOn({ parts: [[type, text.replace('Normal', 'Encrypted')]] })).outcome).toBe(
        '403/140',
      );
    });
  });

  describe('the registrar (RFC 3261 10.3)', () => {
    const bare = (client, headers) => client.register({ headers, parts: [] });
    const bindingsOf = async (client) => (await bare(client, { Contact: undefined })).headers('Contact');

    scenario('authorises nobody without a token', lone, async (world) => {
      const [direct, relayed] = [
        await start(world, 'ann'),
        await WAYS['third-party REGISTER'].start(world, 'ann'),
      ];
      expect((await bare(direct, {})).outcome).toBe('200');
      const parts = [['message/sip', relayed.composeRegister({ parts: [] }).text]];
      expect((await relayed.registerByThirdParty({ parts })).outcome).toBe('200');
      expect([await direct.isLoggedOn(), await relayed.isLoggedOn()]).toEqual([false, false]);
    });

    scenario("finds the client's REGISTER beside its response in a multipart body", lone, async (world) => {
      const ann = await WAYS['third-party REGISTER'].start(world, 'ann');
      const { text } = ann.composeRegister();
      const response = ann.composeRegister({ parts: [] }).text.replace(/.*/, 'SIP/2.0 200 OK');
      const parts = [response, text].map((message) => ['message/sip', message]);
      expect((await ann.registerByThirdParty({ parts })).outcome).toBe('200');
      expect(await ann.isLoggedOn()).toBe(true);
    });

    scenario(
      "grants at most an hour, by the Contact's own expiry first, and lists it",
      lone,
      async (world) => {
        const ann = await start(world, 'ann');
        const granted = async (headers) => (await bare(ann, headers)).header('Contact');
        expect(await bindingsOf(ann)).toEqual([]);
        expect(await granted({ Expires: 600000 })).toBe(`<${ann.contact}>;expires=3600`);
        expect(await granted({ Expires: undefined })).toBe(`<${ann.contact}>;expires=3600`);
        expect(await granted({ Contact: `<${ann.contact}>;expires=300` })).toBe(
          `<${ann.contact}>;expires=300`,
        );
        expect(await bindingsOf(ann)).toEqual([expect.stringMatching(/;expires=(300|2\d\d)$/)]);
        expect((await bare(ann, { Contact: '*' })).status).toBe(400);
        expect(await granted({ Contact: '*', Expires: 0 })).toBeUndefined();
        expect(await bindingsOf(ann)).toEqual([]);
      },
    );

    scenario('does not let a late REGISTER undo a later one', lone, async (world) => {
      const ann = await start(world, 'ann');
      const late = ann.composeRegister({ headers: { Expires: 0 } });
      await ann.register();
      expect((await ann.peer.exchange(late)).status).toBe(500);
      expect(await ann.isLoggedOn()).toBe(true);
    });

    scenario(
      'invites a client at its new contact, which the removal of the old one leaves',
      pair,
      async (world) => {
        const [ann, ben] = await Promise.all(['ann', 'ben'].map((name) => ready(world, name, ['fire'])));
        const moved = `sip:moved@${ben.peer.hostPort}`;
        await bare(ben, {});
        await bare(ben, { Contact: `<${moved}>` });
        expect((await bare(ben, { Expires: 0 })).uriIn('Contact')).toBe(moved);
        expect((await connectRaw('fire', [ann, ben])).called.request.requestUri).toBe(moved);
      },
    );
  });
});
