import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { body, extensionHeaders, SEED } from '../../test/arbitraries';
import { request } from '../../test/samples';
import { header, headerLines } from '../header/access';
import { encodeBody, withBody } from './build';
import { bodyParts } from './parts';

const sdp = { contentType: 'Application/SDP;charset=utf-8', body: 'v=0\r\n' };
const xml = {
  contentType: 'text/xml',
  headers: [
    ['content-type', 'x/y'],
    ['Content-ID', '<1>'],
  ] as const,
  body: '<a>\n</a>',
};

describe('encodeBody', () => {
  it('writes a boundary that needs no quotes, and has none', () => {
    expect(header(encodeBody([sdp, xml]), 'Content-Type')).toMatch(/^multipart\/mixed;boundary=[\w-]{1,70}$/);
  });

  it('writes the Content-Type of a part first, in canonical case and with no parameters', () => {
    expect(
      encodeBody([sdp, xml])
        .body.toString()
        .match(/^--.*\r\n.*|^content-type.*/gim)
        ?.map((text) => text.split('\r\n').at(-1)),
    ).toEqual(['Content-Type: application/sdp', 'Content-Type: text/xml', '']);
  });

  it('puts no empty line before or inside the content of a part', () => {
    expect(
      encodeBody([sdp, xml])
        .body.toString()
        .replace(/part-\w+/g, 'b'),
    ).toBe(
      '--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n\r\n' +
        '--b\r\nContent-Type: text/xml\r\nContent-ID: <1>\r\n\r\n<a>\n</a>\r\n--b--\r\n',
    );
  });

  it('writes one part as a plain body', () => {
    expect(encodeBody([xml])).toEqual({
      headers: [
        ['Content-Type', 'text/xml'],
        ['Content-ID', '<1>'],
      ],
      body: Buffer.from(xml.body),
    });
  });

  it('throws for a part whose type is not a media type', () => {
    expect(() => encodeBody([sdp, { contentType: 'xml', body: '' }])).toThrow(TypeError);
  });

  it('gives back any parts byte for byte', () => {
    const part = fc.record({
      contentType: fc.constantFrom('a/b', 'text/xml'),
      headers: extensionHeaders,
      body,
    });
    const property = fc.property(fc.array(part, { minLength: 2, maxLength: 5 }), (parts) => {
      const expected = parts.map((each) => ({
        ...each,
        headers: [['Content-Type', each.contentType], ...each.headers],
      }));
      expect(bodyParts(encodeBody(parts))).toEqual(expected);
    });
    fc.assert(property, { seed: SEED });
  });
});

describe('withBody', () => {
  it('replaces the body and its Content-Type', () => {
    const replaced = withBody(withBody(request(), [sdp]), [xml]);
    expect([headerLines(replaced, 'Content-Type'), replaced.body.toString()]).toEqual([
      ['text/xml'],
      xml.body,
    ]);
  });

  it('removes the body when given no parts', () => {
    expect(withBody(withBody(request(), [sdp]), [])).toEqual(request());
  });
});
