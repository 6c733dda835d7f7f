import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { WARNING_CODES } from '@wilco/mcptt';
import { expect, test } from 'vitest';
import { Program } from '../support/programs';

const ROOT = new URL('../../', import.meta.url);
const PAGES = ['README.md', ...readdirSync(new URL('docs', ROOT)).map((name) => `docs/${name}`)];
const read = (path) => readFileSync(new URL(path, ROOT), 'utf8');

const anchorsIn = (text) =>
  [...text.matchAll(/^#+ (.*)/gm)].map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-')}`,
  );

test.each(PAGES)('every link in %s leads somewhere', (page) => {
  const targets = [...read(page).matchAll(/\]\(([^)]+)\)|^\[.*\]: (.*)/gm)].map(
    ([, inline, named]) => inline ?? named,
  );
  const broken = targets.filter((target) => {
    const url = new URL(target, new URL(page, ROOT));
    if (url.protocol !== 'file:') return false;
    return !existsSync(url) || (url.hash !== '' && !anchorsIn(read(url)).includes(url.hash));
  });
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

test('the conformance page has each warning code, with a test that mentions it if it is supported', () => {
  const page = read('docs/conformance.md');
  const rows = [...page.matchAll(/^\| (1\d\d) +\|.*\| (.+?) *\| (?:\[(.*)\])? *\|$/gm)];
  expect(rows.map(([, code]) => Number(code))).toEqual(WARNING_CODES);
  for (const [, code, , name] of rows.filter(([, , status]) => status !== 'Not supported')) {
    const [, file] = new RegExp(`^\\[${name}\\]: \\.\\./(.*)`, 'm').exec(page);
    expect(read(file).includes(code), `${code} in ${file}`).toBe(true);
  }
});

test('the page on the server has every flag', async () => {
  const help = Program.wilco(['serve', '--help']);
  await help.exited;
  const flags = help.output.match(/(?<=^ +)--[\w-]+/gm);
  expect(flags).toContain('--site');
  expect(flags.filter((flag) => !read('docs/server.md').includes(`\`${flag} `))).toEqual([]);
});

test('the docs have every metric', () => {
  const sources = ['libs', 'services'].flatMap((folder) =>
    readdirSync(new URL(folder, ROOT), { recursive: true })
      .filter((file) => /(?<!\.test)\.ts$/.test(file))
      .map((file) => read(`${folder}/${file}`)),
  );
  const metrics = sources.join().match(/(?<=')wilco_\w+/g);
  const docs = PAGES.map(read).join();
  expect(metrics.filter((name) => !docs.includes(name))).toEqual([]);
});
