import { FormatError } from '../format-error';

export interface SdpLine {
  readonly type: string;
  readonly value: string;
  readonly number: number;
}

/** An `m=` line and the lines up to the next one. */
export interface MediaSection {
  readonly media: string;
  readonly port: number;
  readonly protocol: string;
  readonly formats: readonly string[];
  readonly lineNumber: number;
  readonly lines: SdpLine[];
}

export interface Sections {
  readonly session: readonly SdpLine[];
  readonly media: readonly MediaSection[];
}

const MAX_MEDIA_SECTIONS = 16;
const TOKEN = /^[!-~]+$/;

function linesOf(text: string): SdpLine[] {
  return text.split(/\r\n|[\r\n]/).flatMap((raw, index) => {
    const line = raw.trim();
    if (line === '') return [];
    if (!/^[a-z]=/.test(line)) throw new FormatError('an SDP line is not of the form x=value', index + 1);
    return [{ type: line.charAt(0), value: line.slice(2).trim(), number: index + 1 }];
  });
}

function openSection({ value, number }: SdpLine): MediaSection {
  const words = value.split(/[ \t]+/);
  const [media = '', ports = '', protocol = '', ...formats] = words;
  if (formats.length === 0 || !words.every((word) => TOKEN.test(word))) {
    throw new FormatError('an SDP m= line needs a media type, a port, a protocol and a format', number);
  }
  const port = Number(/^(\d{1,5})(?:\/\d+)?$/.exec(ports)?.[1]);
  if (!(port <= 65535)) throw new FormatError('the port of an SDP m= line must be 0 to 65535', number);
  return { media, port, protocol, formats, lineNumber: number, lines: [] };
}

/** RFC 8866 5. The order of the lines within a section is not checked: real clients get it wrong. */
export function splitSdp(text: string): Sections {
  const lines = linesOf(text);
  const [first] = lines;
  if (first?.type !== 'v' || first.value !== '0') {
    throw new FormatError('SDP must begin with v=0', first?.number);
  }
  const session: SdpLine[] = [];
  const media: MediaSection[] = [];
  for (const line of lines) {
    if (line.type !== 'm') (media.at(-1)?.lines ?? session).push(line);
    else if (media.push(openSection(line)) > MAX_MEDIA_SECTIONS) {
      throw new FormatError(`SDP has more than ${MAX_MEDIA_SECTIONS} m= lines`, line.number);
    }
  }
  return { session, media };
}

/** What follows `a=NAME:FORMAT`, in lower case, by format. Repeated attributes are joined. */
export function attributesByFormat({ lines }: MediaSection, name: string): Map<string, string> {
  const values = new Map<string, string>();
  for (const { type, value } of lines) {
    const [, found, format = '', rest = ''] = /^(\w+):\s*(\S+)(.*)$/s.exec(value.toLowerCase()) ?? [];
    if (type !== 'a' || found !== name) continue;
    const earlier = values.get(format);
    values.set(format, earlier === undefined ? rest.trim() : `${earlier};${rest.trim()}`);
  }
  return values;
}

/** `a=1; b` as a map, in which a parameter with no value has the empty one. */
export function formatParameters(text: string, separator: RegExp): Map<string, string> {
  const pairs = text.split(separator).map((parameter): [string, string] => {
    const [name = '', value = ''] = parameter.split('=');
    return [name.trim(), value.trim()];
  });
  return new Map(pairs);
}
