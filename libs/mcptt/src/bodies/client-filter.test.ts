import { describe, expect, it } from 'vitest';
import { toClientId } from '../identity';
import { readClientFilter, writeClientFilter } from './client-filter';

const filter = (what: string, attributes = ''): string =>
  `<filter-set><filter id="1" ${attributes}><what>${what}</what></filter></filter-set>`;

describe('the client filter', () => {
  it('reads back the clients that it writes', () => {
    const clients = ['urn:uuid:AB', "sip:o'hara&co@[::1]"].map(toClientId);
    expect(readClientFilter(writeClientFilter(clients))).toEqual(clients);
  });

  it('takes any prefix, either kind of quote, and alternatives', () => {
    const text = filter(
      `<include>/p:presence/p:tuple[ @id = 'a' or @id="b" ]</include><include>//tuple[@id="a"]</include>`,
    );
    expect(readClientFilter(text)).toEqual(['a', 'b']);
  });

  it.each([
    filter('<include>//presence/note[@id="a"]</include>'),
    filter('<exclude>//tuple[@id="a"]</exclude>'),
    filter('<include>//tuple[@id="a"]</include>', 'enabled="false"'),
    filter('<include>//tuple[@id="a"]</include>', 'remove="true"'),
  ])('finds no client singled out by %s', (text) => {
    expect(readClientFilter(text)).toEqual([]);
  });

  it('refuses an empty client ID', () => {
    expect(() => readClientFilter(filter('<include>//tuple[@id=""]</include>'))).toThrow('not a client ID');
  });
});
