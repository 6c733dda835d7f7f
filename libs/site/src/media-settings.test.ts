import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { loadSite } from '.';

async function mediaOf(yaml: string) {
  const folder = await mkdtemp(join(tmpdir(), 'wilco-site-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const head = 'domain: example.org\nauth: { issuer: "https://id.example.org", jwks: generated }';
  await writeFile(join(folder, 'site.yaml'), `${head}\nmedia: ${yaml}\n`);
  return (await loadSite(folder)).settings.media;
}

it('reads the pinning of ports, and who gets newer floor fields', async () => {
  expect(await mediaOf('{ pinPorts: true, newerFloorFields: never }')).toMatchObject({
    pinPorts: true,
    newerFloorFields: 'never',
  });
  expect((await mediaOf('{ newerFloorFields: auto }')).newerFloorFields).toBeUndefined();
});

it('names the choices for newer floor fields', async () => {
  await expect(mediaOf('{ newerFloorFields: yes }')).rejects.toThrow('one of auto, always, never');
});
