import { withoutUndefined } from '../bodies/without-undefined';
import { FormatError } from '../format-error';
import type { Protection } from './media-description';
import type { MediaSection, SdpLine } from './sections';

const SECURE_PROFILES = ['RTP/SAVP', 'RTP/SAVPF'] as const;
const KEY_MANAGEMENT = 'key-mgmt:';
const PRINTABLE = /^[ -~]+$/;

const secureProfileOf = ({ protocol }: MediaSection): Protection['profile'] =>
  SECURE_PROFILES.find((profile) => profile === protocol.toUpperCase());

const attributes = (lines: readonly SdpLine[], start: string): SdpLine[] =>
  lines.filter(({ type, value }) => type === 'a' && value.slice(0, start.length).toLowerCase() === start);

function keysIn(lines: readonly SdpLine[]): string[] | undefined {
  const keys = attributes(lines, KEY_MANAGEMENT).map(({ value, number }) => {
    const key = value.slice(KEY_MANAGEMENT.length).trim();
    if (!PRINTABLE.test(key)) throw new FormatError('an SDP key-mgmt attribute must be ASCII text', number);
    return key;
  });
  return keys.length > 0 ? keys : undefined;
}

export function protectionOf(section: MediaSection, session: readonly SdpLine[]): Protection | undefined {
  const protection = withoutUndefined({
    profile: secureProfileOf(section),
    streamKeys: keysIn(section.lines),
    sessionKeys: keysIn(session),
  });
  return Object.keys(protection).length > 0 ? protection : undefined;
}

/** SRTP keyed by `a=crypto` (RFC 4568) would end at the server, which holds no keys. */
export const isKeyedHopByHop = (section: MediaSection, session: readonly SdpLine[]): boolean =>
  secureProfileOf(section) !== undefined &&
  attributes(section.lines, 'crypto:').length > 0 &&
  attributes([...section.lines, ...session], KEY_MANAGEMENT).length === 0;

export const keyLines = (keys: readonly string[] = []): string[] =>
  keys.map((key) => `a=${KEY_MANAGEMENT}${key}`);
