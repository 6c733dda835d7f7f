import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { connect, expectToBeHeard, refusalOf } from '../support/calls';
import { Program } from '../support/programs';
import { openPeer, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const PASSWORDS = `
driver: third secret
handset: "open: sesame"
sip:+15550100@ims.example: { username: 001010000000001@ims.example, password: second secret }
`;
const HANDSET = { identity: 'sip:handset@example.org' };
const ann = { users: { ann: {} } };

/** RFC 3261 22.4, worked out here and not by Wilco's library. */
function authorization(challenge: string, method: string, uri: string, password = 'open: sesame') {
  const [, algorithm] = /algorithm=([\w-]+)/.exec(challenge);
  const [, nonce] = /nonce="(.*?)"/.exec(challenge);
  const hash = (text) => createHash(algorithm.replace('-', '')).update(text).digest('hex');
  const response = hash(
    `${hash(`handset:example.org:${password}`)}:${nonce}:00000001:abc:auth:${hash(`${method}:${uri}`)}`,
  );
  return {
    Authorization: `Digest username="handset",realm="example.org",nonce="${nonce}",uri="${uri}",response="${response}",algorithm=${algorithm},cnonce="abc",qop=auth,nc=00000001`,
  };
}

const registering = (challenge, password?) => ({
  headers: authorization(challenge, 'REGISTER', 'sip:example.org', password),
});

onEachDeployment(
  {
    shapes: ['one process'],
    site: {
      users: { driver: {} },
      groups: { yard: ['driver'] },
      sip: { trustedPeers: ['127.0.0.9'], digest: { passwords: 'sip.yaml', algorithms: ['SHA-256', 'MD5'] } },
    },
    files: { 'sip.yaml': PASSWORDS },
  },
  (scenario) => {
    scenario('challenges a REGISTER, and takes either algorithm', ann, async (world) => {
      const client = await RawClient.start(world, 'ann', HANDSET);
      const refused = await client.register();
      const challenges = refused.headers('WWW-Authenticate');
      expect(refused.status).toBe(401);
      expect(challenges.map((text) => /algorithm=([\w-]+)/.exec(text)[1])).toEqual(['SHA-256', 'MD5']);
      expect(await client.isLoggedOn()).toBe(false);
      for (const challenge of challenges)
        expect((await client.register(registering(challenge))).status).toBe(200);
      expect(await client.isLoggedOn()).toBe(true);
      expect((await client.publishSettings('manual')).status).toBe(200);

      expect((await client.register({ headers: { Expires: 0 } })).status).toBe(401);
      expect(await client.isLoggedOn()).toBe(true);
      await client.logOff();
    });

    scenario('challenges a log-on by PUBLISH on a flow that has not registered', ann, async (world) => {
      const client = await RawClient.start(world, 'ann', HANDSET);
      const refused = await client.logOn();
      expect(refused.status).toBe(401);
      const headers = authorization(
        refused.header('WWW-Authenticate'),
        'PUBLISH',
        'sip:participating@example.org',
      );
      expect((await client.logOn({ headers })).status).toBe(200);
      expect((await client.logOff(headers)).status).toBe(401);
      const challenge = (await client.logOff()).header('WWW-Authenticate');
      await client.logOff(authorization(challenge, 'PUBLISH', 'sip:participating@example.org'));
    });

    scenario('answers a wrong password and an unknown identity alike', ann, async (world) => {
      for (const [identity, password] of [
        [HANDSET.identity, 'guess'],
        ['sip:stranger@example.org', 'open: sesame'],
        ['sip:+15550100@ims.example', 'open: sesame'],
      ]) {
        const client = await RawClient.start(world, 'ann', { identity });
        const challenge = (await client.register()).header('WWW-Authenticate');
        expect((await client.register(registering(challenge, password))).outcome).toBe('403');
        expect(await client.isLoggedOn()).toBe(false);
      }
    });

    scenario('does not take overheard credentials on another flow', ann, async (world) => {
      const [client, listener] = await Promise.all([1, 2].map(() => RawClient.start(world, 'ann', HANDSET)));
      const challenge = (await client.register()).header('WWW-Authenticate');
      const refused = await listener.register(registering(challenge));
      expect([refused.status, refused.header('WWW-Authenticate')]).toEqual([
        401,
        expect.stringContaining('stale=true'),
      ]);
    });

    scenario('still asks for a good token', ann, async (world) => {
      const client = await RawClient.start(world, 'ann', { ...HANDSET, token: 'not.a.token' });
      const challenge = (await client.register()).header('WWW-Authenticate');
      expect((await client.register(registering(challenge))).outcome).toBe('403/101');
    });

    scenario("leaves the core's users to the core", ann, async (world) => {
      const client = await RawClient.start(world, 'ann', {
        core: await openPeer(world, { address: '127.0.0.9' }),
      });
      expect((await client.registerByThirdParty()).status).toBe(200);
      expect((await client.logOn()).status).toBe(200);
    });

    scenario('lets `wilco client` in with its password', {}, async ({ deployment, onEnd }) => {
      const { siteDir, dataDir } = deployment;
      const server = `127.0.0.1:${deployment.nextSipPort()}`;
      const args = ['client', 'driver', '--server', server, '--site', siteDir, '--data-dir', dataDir];
      const without = Program.wilco(args);
      const client = Program.wilco(args, { env: { WILCO_SIP_PASSWORD: 'third secret' } });
      onEnd(() => client.kill());
      expect([await without.exited, without.output]).toEqual([1, expect.stringContaining('401')]);
      await client.prints(/Logged on/);
    });

    scenario('carries a call, and logs no password', { groups: { fire: ['ann', 'ben'] } }, async (world) => {
      const crew = await Promise.all([
        world.client('ann', { publicIdentity: 'handset' }),
        world.client('ben', { publicIdentity: 'sip:+15550100@ims.example', transport: 'tcp' }),
      ]);
      expect(await refusalOf(crew[0].logOn())).toBe('401');
      await crew[0].logOn({ digest: { password: 'open: sesame' } });
      await crew[1].logOn({ digest: { username: '001010000000001@ims.example', password: 'second secret' } });
      for (const client of crew) await client.affiliate([world.uri('fire')]);
      const [talker, listener] = await connect(world.uri('fire'), crew);
      await expectToBeHeard(talker, [listener]);
      expect(JSON.stringify(world.deployment.logs)).not.toMatch(/sesame|second secret/);
    });
  },
);
