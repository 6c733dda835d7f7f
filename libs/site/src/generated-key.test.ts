import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generatedKey } from './generated-key';
import { folderWith } from './test-site';

describe('the generated key', () => {
  it('is the same for all who race to create it, and for those who come later', async () => {
    const dataDir = join(await folderWith(), 'new', 'data');
    const racers = await Promise.all(Array.from({ length: 16 }, () => generatedKey(dataDir)));
    const later = await generatedKey(dataDir);
    expect(racers.filter((key) => key.equals(later))).toHaveLength(16);
    expect(await readdir(dataDir)).toEqual(['token-key.pem']);
  });

  it('differs between data folders', async () => {
    const key = await generatedKey(await folderWith());
    expect(key.equals(await generatedKey(await folderWith()))).toBe(false);
  });

  it('is readable only by its owner', async () => {
    const dataDir = await folderWith();
    await generatedKey(dataDir);
    expect((await stat(join(dataDir, 'token-key.pem'))).mode & 0o077).toBe(0);
  });

  it('says what to do about a damaged file', async () => {
    await expect(generatedKey(await folderWith({ 'token-key.pem': 'oops' }))).rejects.toThrow('delete it');
  });
});
