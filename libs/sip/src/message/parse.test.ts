import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { damaged, message, SEED } from '../../test/arbitraries';
import { datagram, INVITE_LINES } from '../../test/samples';
import { bodyParts } from '../body/parts';
import { header } from '../header/access';
import { cseqOf, fromTagOf, topViaOf, toTagOf } from '../header/mandatory';
import { SipLimits } from '../limits';
import { isRequest } from './message';
import { parseEmbeddedMessage, parseMessage } from './parse';
import { SipParseError } from './parse-error';
import { responseTo } from './response';
import { serialiseMessage } from './serialise';

const INVITE = datagram([...INVITE_LINES, 'Content-Length: 4'], 'body').toString();
const HEADERS = INVITE_LINES.slice(1);

function attempt<Value>(read: () => Value): Value | SipParseError {
  try {
    return read();
  } catch (error) {
    if (error instanceof SipParseError) return error;
    throw error;
  }
}

const parse = (text: string | Buffer, limits?: SipLimits) =>
  attempt(() => parseMessage(Buffer.from(text), limits));

describe('parseMessage', () => {
  it('reads a request, and keeps its headers in order', () => {
    expect(parse(INVITE)).toEqual({
      method: 'INVITE',
      uri: 'sip:bob@b.invalid',
      headers: [...HEADERS.map((line) => line.split(': ')), ['Content-Length', '4']],
      body: Buffer.from('body'),
    });
  });

  it.each([
    ['SIP/2.0 486 Très occupé', 486, 'Très occupé'],
    ['SIP/2.0 200 ', 200, ''],
    ['SIP/2.0 200', 200, ''],
  ])('reads the status line "%s"', (line, status, reason) => {
    expect(parse(datagram([line, ...HEADERS]))).toMatchObject({ status, reason });
  });

  it('reads compact names, any case, odd spacing and folded lines', () => {
    const parsed = parseMessage(
      datagram([
        'INVITE sip:bob@b.invalid SIP/2.0',
        'v : SIP / 2.0',
        ' / udp',
        '\ta.invalid ; branch = z9hG4bK-1',
        'F:sip:alice@a.invalid;TAG=alice',
        't:',
        ' sip:bob@b.invalid',
        'call-id: call',
        'cSeQ: 0007',
        '  INVITE',
        'Subject: one  ',
        '   two',
      ]),
    );
    expect(topViaOf(parsed)).toEqual({
      transport: 'UDP',
      host: 'a.invalid',
      parameters: { branch: 'z9hG4bK-1' },
    });
    expect([fromTagOf(parsed), cseqOf(parsed).number, header(parsed, 's')]).toEqual(['alice', 7, 'one two']);
  });

  it.each([
    ['bare line feeds', INVITE.replaceAll('\r\n', '\n')],
    ['line ends before the start line', `\r\n\r\n${INVITE}`],
    ['bytes past Content-Length', `${INVITE}padding`],
    ['no Content-Length', INVITE.replace('Content-Length: 4\r\n', '')],
    ['the same Content-Length twice', INVITE.replace('Call-ID', 'l: 04\r\nCall-ID')],
  ])('tolerates %s', (_, text) => {
    expect(parse(text)).toMatchObject({ method: 'INVITE', body: Buffer.from('body') });
  });

  it.each([
    ['Malformed request line', 'sip:bob@b.invalid SIP', '<sip:bob@b.invalid> SIP'],
    ['Malformed request line', 'sip:bob@b.invalid SIP', 'sip:bob @b.invalid SIP'],
    ['Malformed header line', 'Call-ID', 'Bad Name: x\r\nCall-ID'],
    ['Control character in a header', 'Call-ID', 'Subject: a\rb\r\nCall-ID'],
    ['Control character in a header', 'Call-ID', 'Subject: a\0b\r\nCall-ID'],
    ['Missing From header', 'From:', 'X:'],
    ['Malformed From header', '"Alice"', '"Alice'],
    ['Malformed To header', '<sip:bob@b.invalid>', '<sip:bob@b.invalid'],
    ['Malformed To header', '<sip:bob@b.invalid>', '<sip:bob@b.invalid>;x="open'],
    ['Malformed Call-ID header', 'call', 'two words'],
    ['Malformed CSeq header', '7 INVITE', '4294967296 INVITE'],
    ['CSeq names another method', '7 INVITE', '7 invite'],
    ['Repeated To header', 'Call-ID', 't: <sip:c@c.invalid>\r\nCall-ID'],
    ['Malformed Content-Length header', 'Length: 4', 'Length: -4'],
    ['Malformed Content-Length header', 'Length: 4', 'Length: 4\r\nl: 3'],
    ['Body shorter than Content-Length', 'Length: 4', 'Length: 5'],
    ['No empty line after the headers', '\r\n\r\nbody', '\r\n'],
  ])('refuses with 400 "%s" (%#)', (cause, from, to) => {
    expect(parse(INVITE.replace(from, to))).toMatchObject({
      status: 400,
      cause,
      request: { method: 'INVITE' },
    });
  });

  it('refuses another version with 505', () => {
    expect(parse(INVITE.replaceAll('SIP/2.0', 'SIP/7.0'))).toMatchObject({
      status: 505,
      request: { method: 'INVITE' },
    });
  });

  it('accepts a message at each limit, and refuses one above', () => {
    const limits = { ...SipLimits, messageBytes: INVITE.length, headers: 6 };
    expect(parse(INVITE, limits)).toMatchObject({ method: 'INVITE' });
    expect(parse(`${INVITE}x`, limits)).toMatchObject({ status: 413 });
    expect(parse(INVITE, { ...limits, headers: 5 })).toMatchObject({ cause: 'Too many headers' });
  });

  it.each([
    ['nothing', ''],
    ['a status out of range', datagram(['SIP/2.0 700 Odd', ...HEADERS])],
    ['a malformed response', datagram(['SIP/2.0 200 OK', ...HEADERS.slice(0, -1)])],
    ['a malformed ACK', INVITE.replace('INVITE', 'ACK')],
    ['a request with an unreadable Via', INVITE.replace('SIP/2.0/UDP', 'UDP')],
  ])('offers no request to answer for %s', (_, text) => {
    expect(parse(text)).toMatchObject({ name: 'SipParseError', request: undefined });
  });

  it.each([' ', '"', '<', ';', ',', '\\', '/', '\r\n '])('reads 400 kB of %j in linear time', (filler) => {
    const started = performance.now();
    for (const before of [' SIP/2.0\r\n', '/UDP', 'a.invalid;branch', '<sip:alice', ' INVITE\r\n']) {
      parse(INVITE.replace(before, `${filler.repeat(400_000 / filler.length)}x ${before}`));
    }
    // Quadratic work at this size takes minutes.
    expect(performance.now() - started).toBeLessThan(10_000);
  });

  it('reads back whatever was serialised', () => {
    fc.assert(
      fc.property(message, (each) => void expect(parseMessage(serialiseMessage(each))).toEqual(each)),
      { seed: SEED, numRuns: 300 },
    );
  });

  const multipart = datagram(
    [...INVITE_LINES, 'c: multipart/mixed;boundary="b"'],
    '--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b\r\n\r\ntext\r\n--b--\r\n',
  ).toString();
  const input = fc.oneof(
    { arbitrary: damaged(multipart), weight: 9 },
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );

  it('throws nothing but a SipParseError, and what it accepts can be answered', () => {
    const property = fc.property(input, (bytes) => {
      attempt(() => parseEmbeddedMessage(bytes));
      const parsed = parse(bytes);
      if (parsed instanceof SipParseError) {
        const { request, status } = parsed;
        if (request)
          expect(String(serialiseMessage(responseTo(request, status)))).toMatch(/^SIP\/2\.0 .*\r\nVia: /);
      } else if (isRequest(parsed)) {
        attempt(() => bodyParts(parsed));
        expect(toTagOf(parseMessage(serialiseMessage(responseTo(parsed, 200))))).toBeDefined();
      }
    });
    fc.assert(property, { seed: SEED, numRuns: 3000 });
  });
});

describe('parseEmbeddedMessage', () => {
  it('reads a fragment that is only a status line', () => {
    expect(parseEmbeddedMessage(Buffer.from('SIP/2.0 180 Ringing\r\n'))).toMatchObject({
      status: 180,
      headers: [],
    });
  });

  it('skips unreadable lines, and takes the body that is there', () => {
    const bytes = datagram(['REGISTER sip:b.invalid SIP/2.0', 'no colon', 'Content-Length: 99'], 'body');
    expect(parseEmbeddedMessage(bytes)).toMatchObject({
      headers: [['Content-Length', '99']],
      body: Buffer.from('body'),
    });
  });

  it('refuses text with no start line', () => {
    expect(() => parseEmbeddedMessage(Buffer.from('hello world\r\n'))).toThrow(SipParseError);
  });
});
