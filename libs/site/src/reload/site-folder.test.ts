import { once } from 'node:events';
import { mkdir, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { folderWith, groupXml, profileXml, siteYaml, type Files } from '../test-site';
import { differingSettings } from './site-change';
import { SiteFolder } from './site-folder';

const [IDA, JON, YARD, LINE] = ['ida', 'jon', 'yard', 'line'].map((name) => `sip:${name}@rail.example`);
const YAML = siteYaml('users: [ida, jon]\ngroups:\n  line:\n    - ida\n    - jon');
const FILES = { 'site.yaml': YAML, 'groups/yard.xml': groupXml(YARD, [IDA, JON]) };
const PACE = { pollMs: 5, settleMs: 20, doubtMs: 20, retryMs: 20 };

async function following(files: Files = FILES, pace = {}, prepare?) {
  const directory = await folderWith(files);
  const at = (name) => join(directory, name);
  await prepare?.(at);
  const folder = await SiteFolder.open(directory, { ...PACE, ...pace });
  onTestFinished(() => folder.close());
  const events = [];
  folder.on('loaded', (change) => events.push(change)).on('refused', (faults) => events.push(faults));
  void folder.follow();
  const after = async (event, edit) => (await Promise.all([once(folder, event), edit()]))[0][0];
  const membersOf = (id) => folder.site.groups.find((group) => group.id === id).members.map(({ id }) => id);
  return { folder, at, events, after, membersOf };
}

describe('a site folder that is followed', () => {
  it('names the groups and users that an edit in place changes', async () => {
    const { at, after, membersOf } = await following();
    const change = await after('loaded', () => writeFile(at('groups/yard.xml'), groupXml(YARD, [IDA])));
    expect(change).toMatchObject({ groups: [YARD], users: [JON], serviceConfiguration: false });
    expect(membersOf(YARD)).toEqual([IDA]);
  });

  it("takes an editor's rename over site.yaml", async () => {
    const { at, after } = await following();
    await writeFile(at('.site.yaml.swp'), `${YAML}floor: { t2Seconds: 5 }\n`);
    const change = await after('loaded', () => rename(at('.site.yaml.swp'), at('site.yaml')));
    expect(change).toMatchObject({ groups: [], users: [], serviceConfiguration: true });
  });

  it('takes a new folder, a new file in it and a removed file', async () => {
    const { at, after } = await following();
    const addProfile = (user) => async () => {
      await mkdir(at('profiles'), { recursive: true });
      await writeFile(at(`profiles/${user}.xml`), profileXml(`sip:${user}@rail.example`));
    };
    expect((await after('loaded', addProfile('kim'))).users).toEqual(['sip:kim@rail.example']);
    expect((await after('loaded', addProfile('lee'))).users).toEqual(['sip:lee@rail.example']);
    const { groups, site } = await after('loaded', () => rm(at('groups/yard.xml')));
    expect([groups, site.groups.map(({ id }) => id)]).toEqual([[YARD], [LINE]]);
  });

  it("takes a ConfigMap's swap of its link, and goes on following", async () => {
    const files = {
      '..1/site.yaml': YAML,
      '..1/groups/yard.xml': groupXml(YARD, [IDA]),
      '..2/site.yaml': YAML,
      '..2/groups/yard.xml': groupXml(YARD, [JON]),
    };
    const { at, after, membersOf } = await following(files, {}, async (at) => {
      await symlink('..1', at('..data'));
      for (const name of ['site.yaml', 'groups']) await symlink(`..data/${name}`, at(name));
    });
    await symlink('..2', at('..data_tmp'));
    await after('loaded', () => rename(at('..data_tmp'), at('..data')));
    expect(membersOf(YARD)).toEqual([JON]);
    await after('loaded', () => writeFile(at('..2/groups/yard.xml'), groupXml(YARD, [])));
    expect(membersOf(YARD)).toEqual([]);
  });

  it('finds, among many, an edit behind a link, which no watcher sees', async () => {
    const others = Array.from({ length: 100 }, (_, n) => [
      `groups/${n}.xml`,
      groupXml(`sip:${n}@rail.example`, []),
    ]);
    const files = {
      'site.yaml': YAML,
      '.far/yard.xml': groupXml(YARD, [IDA]),
      ...Object.fromEntries(others),
    };
    const { at, after } = await following(files, {}, (at) =>
      symlink('../.far/yard.xml', at('groups/yard.xml')),
    );
    await after('loaded', () => writeFile(at('site.yaml'), `${YAML}# settled\n`));
    expect((await after('loaded', () => writeFile(at('.far/yard.xml'), groupXml(YARD, [])))).groups).toEqual([
      YARD,
    ]);
  });

  it.each([
    ['an empty site.yaml', 'site.yaml', '', 1, 'domain: must be set'],
    ['a site.yaml that stops in a name', 'site.yaml', YAML.slice(0, -2), 7, 'seems cut off'],
    ['another domain', 'site.yaml', YAML.replace('rail.example', 'port.example'), 1, 'needs a restart'],
    ['an empty document', 'groups/yard.xml', '', 1, ''],
    ['half a document', 'groups/yard.xml', FILES['groups/yard.xml'].slice(0, 150), 4, ''],
  ])('keeps the last good site through %s, and says so once', async (_, name, text, line, cause) => {
    const { folder, at, after, events } = await following();
    const good = folder.site;
    const faults = await after('refused', () => writeFile(at(name), text));
    expect(faults[0]).toEqual({ file: at(name), line, cause: expect.stringContaining(cause) });
    await delay(4 * PACE.retryMs);
    expect(folder.site).toBe(good);
    expect([folder.faults, events]).toEqual([faults, [faults]]);
    expect(await after('loaded', () => writeFile(at(name), FILES[name]))).toMatchObject({
      groups: [],
      users: [],
    });
    expect(folder.faults).toEqual([]);
  });

  it('keeps the last good site while the folder is gone', async () => {
    const { at, after } = await following();
    const [here, away] = [at(''), `${at('')}-away`];
    expect(await after('refused', () => rename(here, away))).toMatchObject([
      { cause: 'cannot be read: it does not exist' },
    ]);
    expect((await after('loaded', () => rename(away, here))).groups).toEqual([]);
  });

  it('passes over a site.yaml whose writer pauses after a line', async () => {
    const { at, after, events } = await following(FILES, { doubtMs: 1000 });
    await writeFile(at('site.yaml'), YAML.replace('    - jon\n', ''));
    await delay(5 * PACE.settleMs);
    await after('loaded', () => writeFile(at('site.yaml'), YAML));
    expect(events).toMatchObject([{ groups: [], users: [] }]);
  });

  it('takes the removal of the last line once it has stayed', async () => {
    const { at, after, membersOf } = await following();
    await after('loaded', () => writeFile(at('site.yaml'), YAML.replace('    - jon\n', '')));
    expect(membersOf(LINE)).toEqual([IDA]);
  });

  it('tries again when the fault lies in a file that it does not follow', async () => {
    const { folder, at, after } = await following({ ...FILES, '.far/keep': '' });
    const { settings } = folder.site;
    await after('refused', () =>
      writeFile(at('site.yaml'), `${YAML}sip: { digest: { passwords: .far/passwords } }\n`),
    );
    const { site } = await after('loaded', () => writeFile(at('.far/passwords'), 'ida: secret\n'));
    expect(differingSettings(settings, site.settings)).toEqual(['sip']);
  });
});
