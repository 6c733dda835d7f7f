import fc from 'fast-check';
import type { SipHeader, SipMessage } from '../src/index';

export const SEED = 3261;

export const token = fc.stringMatching(/^[A-Za-z0-9.!%*_+~-]{1,12}$/);

/** Any text that a header can carry unchanged. */
export const lineOfText = fc
  .string({
    unit: fc.oneof(fc.constantFrom(...' \t"\\<>;,:=@'), fc.string({ unit: 'grapheme', maxLength: 1 })),
  })
  .map((text) => text.trim());

/** Rich in what could be taken for framing. */
export const body = fc
  .array(
    fc.oneof(
      fc.uint8Array({ maxLength: 20 }),
      fc
        .constantFrom('\r\n', '\r\n\r\n', '\n', '\r', '--', 'Content-Length: 1\r\n')
        .map((text) => Buffer.from(text)),
    ),
    { maxLength: 6 },
  )
  .map((pieces) => Buffer.concat(pieces));

export const extensionHeaders = fc.array(
  fc.tuple(token, lineOfText).map(([name, value]): SipHeader => [`X-${name}`, value]),
  { maxLength: 5 },
);

export const message: fc.Arbitrary<SipMessage> = fc
  .record({
    method: token,
    word: token,
    status: fc.option(fc.integer({ min: 100, max: 699 }), { freq: 2 }),
    reason: lineOfText,
    cseq: fc.nat(),
    extensionHeaders,
    body,
  })
  .map(({ method, word, status, reason, cseq, extensionHeaders, body }) => {
    const headers: SipHeader[] = [
      ['Via', `SIP/2.0/TCP a.invalid;branch=z9hG4bK${word}`],
      ['From', `<sip:a@a.invalid>;tag=${word}`],
      ['To', '<sip:b@b.invalid>'],
      ['Call-ID', word],
      ['CSeq', `${cseq} ${method}`],
      ...extensionHeaders,
      ['Content-Length', String(body.length)],
    ];
    return status === null
      ? { method, uri: `sip:${word}@b.invalid`, headers, body }
      : { status, reason, headers, body };
  });

const SPLINTERS = [
  ...'\r\n\0 \t:;,"<>\\=@[]%-9\xff',
  '',
  '\r\n',
  '\r\n\r\n',
  '\r\n ',
  '99999999999',
  '__proto__',
];

/** The text with a few stretches cut out or replaced. */
export function damaged(original: string): fc.Arbitrary<Buffer> {
  const edit = fc.tuple(fc.noBias(fc.nat(original.length)), fc.nat(6), fc.constantFrom(...SPLINTERS));
  return fc.array(edit, { minLength: 1, maxLength: 5 }).map((edits) => {
    const edited = edits.reduce(
      (text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut),
      original,
    );
    return Buffer.from(edited, 'latin1');
  });
}
