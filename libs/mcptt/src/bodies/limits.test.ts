import { describe, expect, it } from 'vitest';
import { readAffiliationPidf } from './affiliation-pidf';
import { readClientFilter } from './client-filter';
import { readPocSettings } from './poc-settings';
import { readMcpttInfo } from './read-mcptt-info';

const times = (count, entry) => Array.from({ length: count }, (_, n) => entry(n)).join('');
const presence = (content) => `<presence entity="sip:ann@example.org">${content}</presence>`;

describe('a list in a body', () => {
  it.each([
    [
      'affiliation',
      (count) =>
        readAffiliationPidf(
          presence(`<tuple id="a">${times(count, (n) => `<affiliation group="sip:g${n}@x"/>`)}</tuple>`),
        ).clients[0].groups,
    ],
    ['tuple', (count) => readAffiliationPidf(presence(times(count, (n) => `<tuple id="c${n}"/>`))).clients],
    [
      'entity',
      (count) =>
        readPocSettings(`<poc-settings>${times(count, (n) => `<entity id="${n}"/>`)}</poc-settings>`),
    ],
    [
      'include',
      (count) =>
        readClientFilter(
          `<filter-set><filter>${times(count, (n) => `<include>tuple[@id="${n}"]</include>`)}</filter></filter-set>`,
        ),
    ],
  ])('holds 1,000 <%s> entries, and no more', (name, read) => {
    expect(read(1000)).toHaveLength(1000);
    expect(() => read(1001)).toThrow(`a list has more than 1000 <${name}> entries`);
  });
});

describe('a body', () => {
  it('holds 10,000 elements, and no more', () => {
    const read = (count) => readMcpttInfo(`<mcpttinfo>${'<x/>'.repeat(count - 1)}</mcpttinfo>`);
    expect(read(10_000)).toEqual({});
    expect(() => read(10_001)).toThrow('XML has more than 10000 elements');
  });

  it('holds values of 32,768 characters, and no longer', () => {
    const withText = (length) => readAffiliationPidf(presence(`<p-id>${'7'.repeat(length)}</p-id>`));
    expect(withText(32_768).pId).toHaveLength(32_768);
    expect(() => withText(32_769)).toThrow('a value of <p-id> is longer than 32768 characters');
    expect(() =>
      readPocSettings(`<poc-settings><entity id="${'7'.repeat(32_769)}"/></poc-settings>`),
    ).toThrow('a value of <entity>');
  });
});
