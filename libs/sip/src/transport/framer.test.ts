import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { damaged, message, SEED } from '../../test/arbitraries';
import { datagram, INVITE_LINES } from '../../test/samples';
import { SipLimits } from '../limits';
import { serialiseMessage } from '../message/serialise';
import { Framer, type Frame } from './framer';

const SMALL = { ...SipLimits, messageBytes: 400 };
const invite = (body = 'hello'): string => datagram([...INVITE_LINES, `l: ${body.length}`], body).toString();

function summary(frame: Frame): string {
  if (frame.type === 'ping') return 'ping';
  if (frame.type === 'message') return `message ${frame.message.body.toString('latin1')}`;
  return `${frame.fatal ? 'fatal ' : ''}${frame.error.status} ${frame.error.cause}`;
}

function frames(chunks: readonly (string | Buffer)[], limits: SipLimits = SMALL): Frame[] {
  const framer = new Framer(limits);
  return chunks.flatMap((chunk) => framer.push(Buffer.from(chunk)));
}

const read = (...chunks: string[]): string[] => frames(chunks).map(summary);

function split(bytes: Buffer, sizes: readonly number[]): Buffer[] {
  const chunks: Buffer[] = [];
  for (let start = 0; start < bytes.length; start += chunks.at(-1)?.length ?? 0) {
    chunks.push(bytes.subarray(start, start + (sizes[chunks.length % sizes.length] ?? 1)));
  }
  return chunks;
}

const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });

describe('the TCP framer', () => {
  it('ends a message at its Content-Length, whatever the body holds', () => {
    expect(read(invite('a\r\n\r\nb') + invite())).toEqual(['message a\r\n\r\nb', 'message hello']);
  });

  it('reads nothing more after a CR that a proxy could take for the end of the headers', () => {
    const smuggler = invite().replace('\r\n\r\n', '\r\n\r\r\n more\r\n\r\n');
    expect(read(smuggler + invite())).toEqual(['fatal 400 Control character in a header']);
  });

  it.each(['P-Asserted-Identity\u00a0: x', 'P-Asserted-Identity\v: x', 'P-Asserted-Identity\r\n : x'])(
    'does not take %j for a header that a proxy would have removed',
    (line) => {
      expect(read(invite().replace('\r\n', `\r\n${line}\r\n`))).toEqual(['400 Malformed header line']);
    },
  );

  it('reads a message that comes one byte at a time', () => {
    expect(read(...invite())).toEqual(['message hello']);
  });

  it('takes two CRLFs between messages for a ping, and ignores one', () => {
    expect(read('\r\n', invite(''), '\r\n', invite(''), '\r\n\r', '\n\r\n\r\n')).toEqual([
      'message ',
      'message ',
      'ping',
      'ping',
    ]);
  });

  it('accepts a message of just the limit, and skips one a byte longer', () => {
    const body = 'x'.repeat(400 - invite('x'.repeat(100)).length + 100);
    expect(read(invite(body), invite(`${body}x`), invite())).toEqual([
      `message ${body}`,
      '413 Message too large',
      'message hello',
    ]);
  });

  it('goes on after a malformed message whose length is known', () => {
    expect(read(invite().replace('CSeq: 7', 'CSeq: x'), invite())).toEqual([
      '400 Malformed CSeq header',
      'message hello',
    ]);
  });

  it.each([
    ['X: 5', 'fatal 400 Missing Content-Length header'],
    ['l: -5', 'fatal 400 Malformed Content-Length header'],
    ['l: 5\r\nContent-Length: 6', 'fatal 400 Malformed Content-Length header'],
    [`X: ${'x'.repeat(400)}`, 'fatal 413 Message too large'],
  ])('reads nothing more once it cannot find the end of a message (%#)', (line, expected) => {
    expect(read(invite().replace('l: 5', line), invite())).toEqual([expected]);
  });

  it('says which message is unfinished', () => {
    const framer = new Framer(SMALL);
    const seen = ['\r\n', invite().slice(0, -1), `o${invite().slice(0, 9)}`, invite().slice(9)].map(
      (chunk) => {
        framer.push(Buffer.from(chunk));
        return framer.unfinished;
      },
    );
    expect(seen).toEqual([undefined, 1, 2, undefined]);
  });

  it('gives back the messages that were sent, however the bytes are split', () => {
    const property = fc.property(fc.array(message, { maxLength: 4 }), sizes, (messages, chunkSizes) => {
      const chunks = split(Buffer.concat(messages.map(serialiseMessage)), chunkSizes);
      expect(frames(chunks, SipLimits)).toEqual(
        messages.map((each) => ({ type: 'message', message: each, bytes: serialiseMessage(each) })),
      );
    });
    fc.assert(property, { seed: SEED });
  });

  it('makes the same of a damaged stream, however the bytes are split', () => {
    const stream = damaged(`${invite()}\r\n\r\n${invite('x'.repeat(300))}${invite('')}\r\n${invite()}`);
    const property = fc.property(stream, sizes, (bytes, chunkSizes) => {
      expect(frames(split(bytes, chunkSizes)).map(summary)).toEqual(frames([bytes]).map(summary));
    });
    fc.assert(property, { seed: SEED, numRuns: 500 });
  });
});
