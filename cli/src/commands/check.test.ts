import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { check } from './check';

const SETTINGS = 'domain: rail.example\nauth: { issuer: rail, jwks: generated }\n';
const FAULTY = 'user: [ida]\nsip: { strict: maybe }';

async function checked(yaml: string, json = false): Promise<{ code: number; output: string }> {
  const folder = await mkdtemp(join(tmpdir(), 'wilco-check-'));
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  onTestFinished(async () => {
    log.mockRestore();
    await rm(folder, { recursive: true });
  });
  await writeFile(join(folder, 'site.yaml'), SETTINGS + yaml);
  const code = await check(folder, { json });
  return { code, output: log.mock.calls.join('\n').replaceAll(folder, 'DIR') };
}

describe('wilco check', () => {
  it('sums a good site up in one line and returns 0', async () => {
    expect(await checked('users: [ida, jon]\ngroups: { yard: [ida] }')).toEqual({
      code: 0,
      output: 'DIR: 2 users, 1 group, 0 warnings',
    });
  });

  it('prints a warning without failing', async () => {
    expect(await checked('groups: { yard: [ida] }')).toEqual({
      code: 0,
      output: 'DIR/site.yaml:3: warning: there is no user "ida"\nDIR: 0 users, 1 group, 1 warning',
    });
  });

  it('prints each fault with its file and line and returns 1', async () => {
    const { code, output } = await checked(FAULTY);
    expect(code).toBe(1);
    expect(output.split('\n')).toEqual([
      'DIR/site.yaml:3: unknown key "user": did you mean "users"?',
      'DIR/site.yaml:4: sip.strict: must be true or false, not "maybe"',
      'DIR: 2 faults, 0 warnings',
    ]);
  });

  it('prints the site as JSON when asked', async () => {
    const { code, output } = await checked('users: [ida]', true);
    expect(code).toBe(0);
    expect(JSON.parse(output)).toMatchObject({ users: [{ id: 'sip:ida@rail.example' }], warnings: [] });
  });

  it('prints the faults as JSON when asked', async () => {
    const { code, output } = await checked(FAULTY, true);
    expect(code).toBe(1);
    expect(JSON.parse(output)).toMatchObject({ faults: [{ file: 'DIR/site.yaml', line: 3 }, { line: 4 }] });
  });
});
