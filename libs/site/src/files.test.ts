import { describe, expect, it } from 'vitest';
import { faultsOf, groupXml, profileXml, siteOf, siteYaml, type Files } from './test-site';

const IDA = 'sip:ida@rail.example';
const YARD = 'sip:yard@rail.example';
const CLEAN = {
  'site.yaml': siteYaml('users:\n  jon: { displayName: Стрелочник 🚂 }'),
  'groups/yard.xml': groupXml(YARD, [IDA], '操車場'),
  'profiles/ida.xml': profileXml(IDA),
};

async function contentOf(files: Files): Promise<unknown> {
  const { directory, ...content } = await siteOf(files);
  return content;
}

const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
/** Each character stands for one byte. */
const bytes = (text: string): Buffer => Buffer.from(text, 'latin1');
const declaring = (encoding: string, name: string): Files => ({
  'site.yaml': siteYaml(),
  'groups/yard.xml': bytes(`<?xml version="1.0" encoding="${encoding}"?>${groupXml(YARD, [], name)}`),
});

describe('site files as people save them', () => {
  it.each<[string, (text: string) => string | Buffer]>([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['UTF-16LE', (text) => utf16(`\ufeff${text}`)],
    ['UTF-16BE', (text) => utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 without a mark', utf16],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['CR', (text) => text.replaceAll('\n', '\r')],
    ['spaces around URIs', (text) => text.replace(/sip:\w+@rail.example/g, ' $&\u00a0')],
  ])('read the same with %s', async (_, save) => {
    const saved = Object.fromEntries(Object.entries(CLEAN).map(([name, text]) => [name, save(text)]));
    expect(await contentOf(saved)).toEqual(await contentOf(CLEAN));
  });

  it('read the same with no-break spaces in site.yaml', async () => {
    const pasted = { ...CLEAN, 'site.yaml': CLEAN['site.yaml'].replaceAll(' ', '\u00a0') };
    expect(await contentOf(pasted)).toEqual(await contentOf(CLEAN));
  });

  it('read the same under upper-case names', async () => {
    const renamed = Object.fromEntries(
      Object.entries(CLEAN).map(([name, text]) => [name.toUpperCase(), text]),
    );
    expect(await contentOf(renamed)).toEqual(await contentOf(CLEAN));
  });

  it.each([
    ['ISO-8859-1', 'G\xfcter', 'Güter'],
    ['windows-1252', '\x8aibenik \x96 \x80', 'Šibenik – €'],
    ['windows-1251', '\xc4\xe5\xef\xee', 'Депо'],
    ['Shift_JIS', '\x89\x77', '駅'],
  ])('are read in a declared %s', async (encoding, written, name) => {
    expect((await siteOf(declaring(encoding, written))).groups[0]?.displayName).toBe(name);
  });

  it('name an encoding that is not known', async () => {
    expect(await faultsOf(declaring('morse', 'Yard'))).toEqual([
      'groups/yard.xml:1: the encoding morse is not known',
    ]);
  });

  it('name the line of a legacy encoding that is not declared', async () => {
    expect(await faultsOf({ 'site.yaml': bytes(siteYaml('users: [j\xf6rg]')) })).toEqual([
      'site.yaml:3: the text is not valid UTF-8: save it as UTF-8',
    ]);
  });

  it('count lines alike with CRLF', async () => {
    const text = siteYaml('\nsip: on').replaceAll('\n', '\r\n');
    expect(await faultsOf({ 'site.yaml': text })).toEqual([expect.stringMatching(/^site.yaml:4: /)]);
  });

  it.each(['jörg', '田中', 'علی\u200cرضا'])(
    'take the name %s as the same user in YAML and in XML',
    async (name) => {
      const site = await siteOf({
        'site.yaml': siteYaml(`users: [${name}]`),
        'groups/yard.xml': groupXml(YARD, [`sip:${name}@rail.example`]),
      });
      const id = `sip:${encodeURIComponent(name)}@rail.example`;
      expect(site).toMatchObject({ users: [{ id }], groups: [{ members: [{ id }] }], warnings: [] });
    },
  );
});
