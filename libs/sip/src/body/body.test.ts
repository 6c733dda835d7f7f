import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { body, damaged, extensionHeaders, SEED } from '../../test/arbitraries';
import { request } from '../../test/samples';
import { header, headerLines } from '../header/access';
import { SipLimits } from '../limits';
import { SipParseError } from '../message/parse-error';
import { encodeBody, withBody } from './build';
import { bodyParts } from './parts';

function read(body: string, type = 'multipart/mixed;boundary=b', limits?: SipLimits): string[][] {
  const parts = bodyParts({ headers: [['Content-Type', type]], body: Buffer.from(body) }, limits);
  return parts.map((part) => [part.contentType, part.body.toString()]);
}

const TWO =
  '--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n\r\n--b\r\nContent-Type: text/xml\r\n\r\n<a/>\r\n--b--\r\n';

describe('bodyParts', () => {
  it('finds no part in an empty body', () => {
    expect(read('')).toEqual([]);
  });

  it("gives a plain body as one part, with the message's Content-* headers", () => {
    const headers = [
      ['c', 'Application/SDP;charset=utf-8'],
      ['Content-ID', '<1>'],
      ['Subject', 's'],
    ] as const;
    const body = Buffer.from('v=0');
    expect(bodyParts({ headers, body })).toEqual([
      { contentType: 'application/sdp', headers: headers.slice(0, 2), body },
    ]);
  });

  it.each([
    ['a bare boundary', TWO, undefined],
    ['a quoted boundary after a space', TWO, 'Multipart/Related; boundary="b"'],
    ['a preamble and an epilogue', `before\r\n${TWO}after`, undefined],
    ['padding after a delimiter', TWO.replaceAll('--b\r', '--b \t\r'), undefined],
    ['no line end after the last delimiter', TWO.trimEnd(), undefined],
    ['a wrong Content-Length in a part', TWO.replace('sdp', 'sdp\r\nContent-Length: 1'), undefined],
    [
      'part headers in any case, with parameters',
      TWO.replace('Content-Type: text/xml', 'content-type:TEXT/XML; a=b'),
      undefined,
    ],
  ])('reads a multipart with %s', (_, body, type) => {
    expect(read(body, type)).toEqual([
      ['application/sdp', 'v=0\r\n'],
      ['text/xml', '<a/>'],
    ]);
  });

  it('reads a multipart with bare line feeds', () => {
    expect(read(TWO.replaceAll('\r\n', '\n')).map(([, body]) => body)).toEqual(['v=0\n', '<a/>']);
  });

  it('ends a part neither at an empty line nor at text that resembles the delimiter', () => {
    const body = 'a\n\nb --b\r\n--bb\r\n--b-';
    expect(read(`--b\r\n\r\n${body}\r\n--b--`)).toEqual([['text/plain', body]]);
  });

  it('reads parts with no body, or nothing at all', () => {
    expect(read('--b\r\nContent-Type: a/b\r\n\r\n--b\r\n--b--')).toEqual([
      ['a/b', ''],
      ['text/plain', ''],
    ]);
  });

  const nested = `--o\r\nContent-Type: multipart/mixed;boundary=b\r\n\r\n${TWO}\r\n--o\r\n\r\nlast\r\n--o--`;

  it('flattens nested multiparts in order', () => {
    expect(read(nested, 'multipart/mixed;boundary=o').map(([, body]) => body)).toEqual([
      'v=0\r\n',
      '<a/>',
      'last',
    ]);
  });

  it('counts containers towards the limit on parts', () => {
    expect(read(nested, 'multipart/mixed;boundary=o', { ...SipLimits, bodyParts: 4 })).toHaveLength(3);
    expect(() => read(nested, 'multipart/mixed;boundary=o', { ...SipLimits, bodyParts: 3 })).toThrow(
      'Too many body parts',
    );
  });

  it.each([
    ['Malformed Content-Type header', TWO, 'multipart'],
    ['Multipart body without a usable boundary', TWO, 'multipart/mixed'],
    ['Multipart boundary not found in the body', TWO, 'multipart/mixed;boundary=B'],
    ['Multipart body is not closed', TWO.replace('--b--', ''), undefined],
    ['Malformed header line of a body part', '--b\r\nv=0\r\n--b--', undefined],
  ])('throws "%s"', (cause, body, type) => {
    expect(() => read(body, type)).toThrow(new SipParseError(cause));
  });

  it('throws for a body with no Content-Type', () => {
    expect(() => bodyParts({ headers: [], body: Buffer.from('x') })).toThrow('Body without Content-Type');
  });
});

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

  it('has a reader that throws only its own error for a damaged body, and whose parts can be written again', () => {
    const inner = '--i\r\nContent-Type: a/b\r\n\r\none\r\n--i\r\n\r\ntwo\r\n--i--';
    const whole = `--o\r\nContent-Type: multipart/related;boundary="i"\r\n\r\n${inner}\r\n--o\r\n\r\nthree\r\n--o--\r\n`;
    const outcomes = new Set();
    const contents = (parts) => parts.map(({ contentType, body }) => [contentType, body]);
    const property = fc.property(damaged(whole), (bytes) => {
      let parts;
      try {
        parts = bodyParts({ headers: [['Content-Type', 'multipart/mixed;boundary=o']], body: bytes });
      } catch (error) {
        expect(error).toBeInstanceOf(SipParseError);
      }
      outcomes.add(parts ? 'read' : 'refused');
      if (parts?.length > 1) expect(contents(bodyParts(encodeBody(parts)))).toEqual(contents(parts));
    });
    fc.assert(property, { seed: SEED, numRuns: 2000 });
    expect(outcomes.size).toBe(2);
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
