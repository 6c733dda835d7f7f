import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import { booleanOf, childAt, childrenNamed, MAX_XML_DEPTH, readXml } from './read';

describe('reading XML', () => {
  it('gives local names, namespaces, trimmed text and lines', () => {
    const root = readXml('<a xmlns:n="urn:n">\n<n:b> x &amp; <![CDATA[<y>]]> </n:b></a>');
    expect(root.children).toMatchObject([{ name: 'b', namespace: 'urn:n', text: 'x & <y>', line: 2 }]);
  });

  it('does not count namespace declarations as attributes', () => {
    expect([...readXml('<a xmlns="urn:a" xmlns:n="urn:n" n:b="1"/>').attributes]).toEqual([['b', '1']]);
  });

  it.each(['type="own" n:type="other"', 'n:type="other" type="own"'])(
    'prefers the unprefixed of %s',
    (pair) => {
      expect(readXml(`<a xmlns:n="urn:n" ${pair}/>`).attributes.get('type')).toBe('own');
    },
  );

  it('takes a byte-order mark and blank lines before the declaration, and counts those lines', () => {
    expect(readXml('\ufeff\r\n\r\n<?xml version="1.0"?>\n<a/>').line).toBe(4);
  });

  it.each(['', 'words', '<a>', '<a></b>', '<a/><b/>', '<a>&nbsp;</a>', '<a>\0</a>', '<n:a/>'])(
    'refuses %j',
    (text) => {
      expect(() => readXml(text)).toThrow(FormatError);
    },
  );

  it('says on which line the fault is', () => {
    expect(() => readXml('<a>\n<b>\n</a>')).toThrow(expect.objectContaining({ line: 3 }));
  });

  it('refuses a DOCTYPE', () => {
    expect(() => readXml('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>')).toThrow('DOCTYPE');
  });

  it('limits the depth', () => {
    const nested = (depth: number): string => '<a>'.repeat(depth) + '</a>'.repeat(depth);
    expect(readXml(nested(MAX_XML_DEPTH)).name).toBe('a');
    expect(() => readXml(nested(MAX_XML_DEPTH + 1))).toThrow('nested deeper');
  });

  it('finds children by name and by path', () => {
    const root = readXml('<a><b><c>1</c></b><b><c>2</c></b></a>');
    expect(childrenNamed(root, 'b')).toHaveLength(2);
    expect(childAt(root, 'b', 'c')?.text).toBe('1');
    expect(childrenNamed(childAt(root, 'x', 'y'), 'b')).toEqual([]);
  });

  it('reads booleans as words or digits', () => {
    const values = ['true', 'True', '1', 'false', '0'].map((text) => booleanOf(readXml(`<a>${text}</a>`)));
    expect(values).toEqual([true, true, true, false, false]);
    expect(() => booleanOf(readXml('<a>yes</a>'))).toThrow('<a> must be true or false');
  });
});
