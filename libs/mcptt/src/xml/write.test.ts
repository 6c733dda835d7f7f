import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readXml } from './read';
import { writeXml, xmlNode } from './write';

describe('writing XML', () => {
  it('leaves out undefined attributes and children', () => {
    expect(writeXml(xmlNode('a', [undefined, xmlNode('b')], { c: undefined, d: '' }))).toBe(
      '<?xml version="1.0" encoding="UTF-8"?>\r\n<a d=""><b/></a>',
    );
  });

  it('keeps markup and line breaks in text as text', () => {
    const text = '"/><b>&amp;]]>\r\n\r\n--boundary\t🚒';
    const root = readXml(writeXml(xmlNode('a', text, { value: text })));
    expect([root.text, root.attributes.get('value'), root.children]).toEqual([text, text, []]);
  });

  it('replaces characters that XML cannot hold', () => {
    expect(readXml(writeXml(xmlNode('a', 'x\0\x1b\ud800\uffffy'))).text).toBe(`x${'\ufffd'.repeat(4)}y`);
  });

  it('writes two lines of well-formed XML whatever the text', () => {
    const codeUnit = fc.oneof(fc.nat(0x7f), fc.nat(0xffff)).map((code) => String.fromCharCode(code));
    fc.assert(
      fc.property(fc.string({ unit: codeUnit, maxLength: 40 }), (text) => {
        const written = writeXml(xmlNode('a', text, { value: text }));
        expect(written.split(/\r\n|\r|\n/)).toHaveLength(2);
        expect(readXml(written).children).toEqual([]);
      }),
      { seed: 11, numRuns: 500 },
    );
  });
});
