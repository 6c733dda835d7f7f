import { createPrivateKey, generateKeyPairSync, randomUUID, type KeyObject } from 'node:crypto';
import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode } from './error-code';

const KEY_FILE = 'token-key.pem';

/** Linking a finished file is atomic and never overwrites, so racing processes all end with one key. */
async function createKeyFile(dataDir: string, file: string): Promise<void> {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const draft = `${file}.${randomUUID()}`;
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  try {
    await writeFile(draft, privateKey.export({ type: 'pkcs8', format: 'pem' }), { mode: 0o600, flush: true });
    await link(draft, file);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft, { force: true });
  }
}

/** The ES256 private key in `dataDir`, created on first use. */
export async function generatedKey(dataDir: string): Promise<KeyObject> {
  const file = join(dataDir, KEY_FILE);
  const pem = await readFile(file).catch(async (error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw error;
    await createKeyFile(dataDir, file);
    return readFile(file);
  });
  try {
    return createPrivateKey(pem);
  } catch (cause) {
    throw new Error(`${file} holds no private key: delete it to have a new one generated`, { cause });
  }
}
