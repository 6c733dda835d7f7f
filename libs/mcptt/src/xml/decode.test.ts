import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import { decodeText } from './decode';

const TEXT = '<a>Tromsø</a>';
const declared = (encoding: string): string => `<?xml version="1.0" encoding="${encoding}"?>${TEXT}`;

describe('decoding text', () => {
  it.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['marked UTF-8', Buffer.from(`\ufeff${TEXT}`)],
    ['marked UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['marked UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['unmarked UTF-16LE', Buffer.from(TEXT, 'utf16le')],
    ['unmarked UTF-16BE', Buffer.from(TEXT, 'utf16le').swap16()],
  ])('reads %s', (_, bytes) => {
    expect(decodeText(bytes)).toBe(TEXT);
  });

  it('follows the XML declaration', () => {
    expect(decodeText(Buffer.from(declared('ISO-8859-1'), 'latin1'))).toBe(declared('ISO-8859-1'));
  });

  it('does not believe a declaration of UTF-16 that is written in single bytes', () => {
    expect(decodeText(Buffer.from(declared('UTF-16')))).toBe(declared('UTF-16'));
  });

  it('reads no bytes as no text', () => {
    expect(decodeText(new Uint8Array())).toBe('');
  });

  it('names an unknown encoding', () => {
    expect(() => decodeText(Buffer.from(declared('runes')))).toThrow('the encoding runes is not known');
  });

  it('says on which line the bytes are not valid', () => {
    expect(() => decodeText(Buffer.from(`\n\n${TEXT}`, 'latin1'))).toThrow(
      new FormatError('the text is not valid UTF-8: save it as UTF-8', 3),
    );
  });
});
