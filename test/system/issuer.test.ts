import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { SignJWT } from 'jose';
import { afterAll, expect } from 'vitest';
import { RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const issuer = 'https://id.example.org';
const pairs = Object.fromEntries(
  ['first', 'second', 'third'].map((kid) => [kid, generateKeyPairSync('ec', { namedCurve: 'P-256' })]),
);

let published = 'first';
const server = createServer((_, response) => {
  const key = { ...pairs[published].publicKey.export({ format: 'jwk' }), kid: published };
  response.end(JSON.stringify({ keys: [key] }));
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const stopIssuer = () => server.close().closeAllConnections();
afterAll(stopIssuer);

const auth = { issuer, jwks: `http://127.0.0.1:${server.address().port}/keys` };

onEachDeployment({ shapes: ['separate processes'], site: { auth } }, (scenario) => {
  scenario(
    'follows a key rotation, and logs users on while the issuer is down, even at a replica that starts then',
    { users: { ann: {} } },
    async (world) => {
      const { deployment } = world;
      const logOn = async (kid) => {
        const token = await new SignJWT({ mcptt_id: world.uri('ann'), scope: '3gpp:mc:ptt_service' })
          .setProtectedHeader({ alg: 'ES256', kid })
          .setIssuer(issuer)
          .setExpirationTime('1h')
          .sign(pairs[kid].privateKey);
        return (await RawClient.start(world, 'ann', { token })).logOn();
      };
      expect((await logOn('first')).outcome).toBe('200');
      published = 'second';
      expect((await logOn('second')).outcome).toBe('200');
      expect((await logOn('first')).outcome).toBe('403/101');

      stopIssuer();
      expect((await logOn('second')).outcome).toBe('200');
      const unknown = await logOn('third');
      expect([unknown.status, unknown.header('Retry-After')]).toEqual([500, '2']);

      await Promise.all(deployment.running('participating-function').map(({ program }) => program.kill()));
      const { program } = await deployment.launch(['participating-function']);
      await program.prints(/the issuer's keys were not renewed/);
      expect((await logOn('second')).outcome).toBe('200');
    },
  );
});
